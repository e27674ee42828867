"""Retirements that the register shows by a status, and cells of the register that stand for a blank."""

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.faults import fault_of
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.several import text_of

_RETIRED, _LEFT = pl.col("status") == "retired", pl.col("retire_date")
# Not overhaul_cost, where 0 rules an overhaul out.
_PRICES = ("replacement_cost", "failure_cost", "repair_cost", "inspection_cost", "defect_repair_cost")


def note_unknown_words(assets: Rows, name: str, taken_as: str, *, warn: bool = False) -> None:
    unknown = pl.col(fault_of(name))
    if not assets.frame.select(unknown.any()).item():
        return
    words = assets.frame.filter(unknown).group_by(word=assets.text(name)).len()
    commonest = words.sort("len", "word", descending=(True, False))["word"].to_list()
    choices = assets.job.columns[name].choices
    assets.note(
        unknown,
        f"{name}_unknown",
        name,
        f"is not one of {', '.join(choices)}. The words not known are {quoted(commonest, 12)}.",
        f"Taken as {taken_as}. To say what each word means, {assets.job.advise(f'values.{name}.WORD', *choices)}.",
        warn=warn,
    )


def retire_by_status(assets: Rows) -> None:
    note_unknown_words(assets, "status", "in service, unless it has a retire_date", warn=True)
    if assets.frame["status"].is_null().all():
        return
    assets.note(
        (pl.col("status") == "in_service") & (assets.job.settings.study.as_of >= _LEFT),
        "status_disagrees",
        "status",
        "says that the asset is in service, but it has a retire_date.",
        "Taken as retired on that date. If it is in service, blank the date.",
        warn=True,
    )
    dated = _RETIRED & _LEFT.is_null() & pl.col("status_date").is_not_null()
    assets.note(
        dated, "retired_by_status", "status", "is read as retired.", "It left service on its status_date."
    )
    assets.frame = assets.frame.with_columns(
        pl.when(dated)
        .then(assets.text("status_date"))
        .otherwise(assets.text("retire_date"))
        .alias(text_of("retire_date")),
        retire_date=pl.when(dated).then("status_date").otherwise(_LEFT),
    )


def retire_undated(assets: Rows, records: list[pl.DataFrame]) -> None:
    """A retired asset with no date is censored when it was last seen. `records` have asset_id and day."""
    undated = _RETIRED & _LEFT.is_null()
    if assets.frame.filter(undated).is_empty():
        return
    assets.note(
        undated,
        "retired_undated",
        "status",
        "is read as retired, but the asset has no retire_date or status_date.",
        "Taken as retired on the day of its last record, or left out if it has none, so lives may be misjudged. "
        "Give the date; a year is enough.",
        warn=True,
    )
    none = pl.DataFrame(schema={"asset_id": pl.String, "day": pl.Date})
    last = pl.concat([none, *records]).group_by("asset_id").agg(pl.col("day").max())
    day = pl.col("asset_id").replace_strict(last["asset_id"], last["day"], default=None, return_dtype=pl.Date)
    seen = pl.when(undated, day.is_not_null()).then(pl.max_horizontal(day, "install_date"))
    assets.frame = assets.frame.with_columns(retire_date=_LEFT.fill_null(seen))
    assets.set_aside(undated, "retired_undated", "status", "Retired, with no date and no record.", "excluded")


def blank_zero_prices(assets: Rows) -> None:
    """Asset systems fill a price that nobody entered with 0."""
    for name in _PRICES:
        is_zero = pl.col(name) == 0
        if name == "replacement_cost":
            is_zero &= pl.col("replacement_cost_per_km").fill_null(0) == 0
        assets.note(
            is_zero,
            "zero_cost",
            name,
            "is a cost of nothing.",
            "Taken as blank, so the class's cost applies.",
        )
        assets.frame = assets.frame.with_columns(pl.when(~is_zero).then(name))
