"""Measured values that seem to be on another scale than their item's, and codes that may be values."""

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.items import Item
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import word_keys

_FEWEST = 5
_SLIVER = 10  # the ratio by which a slip of the unit or the scale moves every value, at least
_PER_CENT = 50, 100  # a scale that reaches this far may be in per cent
_NUMBER = pl.col("number")


def check_range(cells: Rows, item: Item) -> None:
    """File by file. `cells` has the item's distinct cells, with their `number`, `unit`, `score` and `len`."""
    for frame in cells.frame.filter(_NUMBER.is_not_null()).partition_by("part"):
        _check_file(Rows(cells.job, cells.parts, frame), item)


def _check_file(cells: Rows, item: Item) -> None:
    def count(where: pl.Expr) -> int:
        return int(cells.frame.filter(where)["len"].sum())

    low, high = cells.frame.select(low=_NUMBER.min(), high=_NUMBER.max()).row(0)
    total, bottom, top = count(pl.lit(True)), min(item.marks), max(item.marks)
    name = f"'{item.name[:60]}' of '{item.asset_class[:60]}'"
    fraction = _NUMBER.is_between(0, 1, closed="none") & pl.col("unit").is_null()
    may_be_per_cent = _PER_CENT[0] <= top <= _PER_CENT[1] and count(fraction) > 0
    if may_be_per_cent and high <= 1 and (item.marks[0] == top or total >= _FEWEST):
        raise InputError(
            f"{cells.first('score', fraction)} is a fraction, and no finding of {name} is above 1, but in "
            f"condition_items it is {item.takes}. A spreadsheet stores 85% as 0.85: write the item's scale in "
            "fractions too, or the findings with a per cent sign."
        )
    has_ends = item.scale is not None and item.scale.best is not None
    is_sliver = 0 < high * _SLIVER <= (top if has_ends else bottom) or low >= top * _SLIVER > 0
    off = pl.col("score").is_null()
    if may_be_per_cent and item.marks[0] == top and not count(_NUMBER.is_between(1, _SLIVER, closed="right")):
        where, doubt = fraction, "may be a percentage that a spreadsheet stored as a fraction"
    elif total >= _FEWEST and 2 * count(off) > total:
        where, doubt = off, "is off the scale, as most are, so those that fit it may be misread"
    elif total >= _FEWEST and is_sliver:
        where, doubt = _NUMBER.is_not_null(), "may be in another unit, or on another scale"
    elif not has_ends and low < 0 < bottom:
        where, doubt = _NUMBER < 0, "is negative, so it may be a code"
    else:
        return
    cells.job.note(
        "scale_differs",
        count(where),
        f"{cells.first('score', where)} {doubt}. The findings of {name} there run from {low:g} to {high:g}.",
        f"Read as {item.takes}. If that is wrong, correct the findings or the item's row in condition_items.",
        warn=True,
    )


def note_codes_on_scales(inspections: Rows) -> None:
    """A code for "not inspected" holds for every item, though for some it may be a real finding."""
    codes = inspections.aside.filter(cause="not_inspected")["value"].drop_nulls()
    distinct = codes.unique().sort()
    numbers = distinct.cast(pl.Float64, strict=False).to_numpy()
    keys = pl.Series(word_keys(distinct.to_list()), dtype=pl.String)
    fitting: dict[str, list[str]] = {}
    for item in inspections.job.checklists.items if len(codes) else ():
        fits = keys.is_in(word_keys(item.grades))
        if item.scale:
            fits |= pl.Series((item.scale.scores(numbers) >= 0) & (numbers >= min(0, *item.marks)))
        for code in distinct.filter(fits) if item in inspections.job.checklists.inspected else ():
            fitting.setdefault(code, []).append(item.name)
    for code, names in fitting.items():
        inspections.job.note(
            "code_on_scale",
            int((codes == code).sum()),
            f"'{code}' is listed in scores.not_inspected, and is also on the scale of {quoted(names)}.",
            "Left out for every item. If it can be a real finding, give the uninspected rows another code.",
            warn=True,
        )
