"""The register's reasons for retirement, against its dates and the failure log."""

import polars as pl

from rcm_core.study.findings import listed
from rcm_core.study.reading.cells import fault_of
from rcm_core.study.reading.rows import Rows

_REASON = pl.col("retire_reason")


def check_reasons(assets: Rows, failed: pl.Series) -> None:
    """Blank the reasons that cannot be used. `failed` marks the assets whose life the log ends."""
    _note_unknown_words(assets)
    undated = _REASON.is_not_null() & pl.col("retire_date").is_null()
    assets.note(
        undated,
        "retire_reason_without_date",
        "retire_reason",
        "is given for an asset with no retire_date.",
        "The reason is not used. If the asset has left service, give its retire_date.",
    )
    contradicted = (_REASON != "failed") & failed & ~undated
    assets.note(
        contradicted,
        "retire_reason_disagrees",
        "retire_reason",
        "is given for an asset that has a life-ending failure in the log.",
        'The failure stands, and the reason is not used. If it was mended, give it the outcome "repaired".',
    )
    assets.frame = assets.frame.with_columns(retire_reason=pl.when(~undated, ~contradicted).then(_REASON))


def _note_unknown_words(assets: Rows) -> None:
    unknown = pl.col(fault_of("retire_reason"))
    if not assets.frame.select(unknown.any()).item():
        return
    words = assets.frame.filter(unknown).group_by(word=assets.text("retire_reason")).len()
    commonest = words.sort("len", "word", descending=(True, False))["word"].to_list()
    job = assets.job
    choices = job.columns["retire_reason"].choices
    assets.note(
        unknown,
        "retire_reason_unknown",
        "retire_reason",
        f"is not one of {', '.join(choices)}. The words not known are {listed(commonest, 12)}.",
        f"Taken as blank. To say what each word means, {job.advise('values.retire_reason.WORD', *choices)}.",
    )
