"""The register's reasons for retirement, against its dates and the failure log."""

import polars as pl

from rcm_core.study.checks.status import note_unknown_words
from rcm_core.study.reading.rows import Rows

_REASON = pl.col("retire_reason")


def check_reasons(assets: Rows, failed: pl.Series) -> None:
    """Blank the reasons that cannot be used. `failed` marks the assets whose life the log ends."""
    note_unknown_words(assets, "retire_reason", "blank")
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
        'The failure stands, and the reason is not used. If it was repaired, give it the outcome "repaired".',
    )
    assets.frame = assets.frame.with_columns(retire_reason=pl.when(~undated, ~contradicted).then(_REASON))
