"""Scores that seem to have been read on the wrong scale. Each case is a warning, and no row is changed."""

import math

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.item_scores import OWN_SCALE
from rcm_core.study.reading.job import toml_string
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import word_keys

_SAMPLE = 300_000
_FEWEST = 5
_PILED, _FINE_SCALE = 5, 25
_REVERSED_CORRELATION, _REVERSED_ERRORS = -0.25, 2.5
_SHORT_SCALE, _LONG_SCALE = 10, 50  # the usual scales end by the first, or at 100


def piled_at_worst(scores: pl.Series) -> int:
    """How many are 1, if on a fine scale they far outnumber the others of its worst quarter; else 0."""
    worst, near = int((scores == 1).sum()), int(scores.is_between(0.75, 1, closed="left").sum())
    return worst * (worst >= max(_FEWEST, _PILED * near) and scores.n_unique() > _FINE_SCALE)


def _note_short_files(inspections: Rows, scores: pl.DataFrame, step: int) -> None:
    """An earlier survey may have used another scale, for the same assets."""
    scale = inspections.job.settings.scores
    if len(inspections.parts) < 2 or scale.classes or max(scale.best, scale.worst) < _LONG_SCALE:
        return
    written = scale.best + pl.col("score") * (scale.worst - scale.best)
    files = scores.group_by("part", maintain_order=True)
    found = files.agg(pl.len(), top=written.max().round(6))
    short = found.filter(pl.col("top") <= _SHORT_SCALE, pl.col("len") >= _FEWEST)
    for part, rows, top in short.rows() if len(short) < len(found) else ():
        inspections.job.note(
            "scale_differs",
            rows * step,
            f"The scores of {inspections.parts[part].label} end at {top:.3g}, and those of other files go higher.",
            "Read on the one scale. If the file has its own, give it a mapping with values.score for each mark.",
            warn=True,
        )


def _sampled(frame: pl.DataFrame, where: pl.Series, register: pl.DataFrame) -> tuple[pl.DataFrame, int]:
    """About one in `step` of such rows, with their assets. Every n-th row would miss items that come in turn."""
    positions = where.arg_true()
    step = len(positions) // _SAMPLE + 1
    sample = frame[positions.filter(positions.hash(0) % step == 0)]
    return sample.join(register, on="asset_id", maintain_order="left"), step


def _trends(scores: pl.DataFrame, step: int, *groups: str) -> pl.DataFrame:
    age = (pl.col("inspection_date") - pl.col("install_date")).dt.total_days()
    return (
        scores.group_by(*groups, "asset_id")
        .agg(pl.len(), pl.col("score").mean(), age=age.mean(), low=pl.min("score"), high=pl.max("score"))
        .group_by(groups)
        .agg(
            rows=pl.col("len").sum() * step,
            dated=pl.col("age").count(),
            trend=pl.corr("age", "score", method="spearman").fill_nan(None),
            low=pl.col("low").min(),
            high=pl.col("high").max(),
        )
        .sort(groups)
    )


def _note_items(inspections: Rows, scores: pl.DataFrame, step: int) -> None:
    """The items that have scales of their own."""
    each = scores.partition_by("asset_class", "item", as_dict=True)
    for row in _trends(scores, step, "asset_class", "item").iter_rows(named=True):
        name = f"'{row['item'][:60]}' of '{row['asset_class'][:60]}'"
        if piled := piled_at_worst(each[row["asset_class"], row["item"]]["score"]):
            inspections.job.note(
                "scores_piled_at_worst",
                piled * step,
                f"{piled * step:,} findings of {name} are the worst of its scale, and hardly any is near it, so "
                "that value may stand for no inspection.",
                "Read as the worst condition. If it is a code, blank it, or list it in not_inspected under [scores].",
                warn=True,
            )
        if _improves_with_age(row["trend"], row["dated"]):
            inspections.job.note(
                "scores_improve_with_age",
                row["rows"],
                f"The older assets have the better findings of {name} (rank correlation {row['trend']:.2f}), so "
                "its scale may be upside down.",
                "Read as stated. If it is, reverse the item's ends, grades or thresholds in condition_items.",
                warn=True,
            )


def note_scales(inspections: Rows, assets: Rows) -> None:
    job, scales = inspections.job, inspections.job.settings.scores
    register = assets.frame.select("asset_id", "asset_class", "install_date")
    names = register["asset_class"].unique(maintain_order=True).to_list()
    stated = dict(zip(word_keys(list(scales.classes)), scales.classes, strict=True))
    if unknown := [name for key, name in stated.items() if key not in word_keys(names)]:
        description = f"[scores.classes] names {quoted(unknown)}, but the classes are {quoted(names, 12)}."
        job.note(
            "scale_not_used", 0, description, "Not used. Write the class as the register has it.", warn=True
        )
    own = pl.col(OWN_SCALE).fill_null(False) if OWN_SCALE in inspections.frame else pl.lit(False)
    frame = inspections.frame.select("part", "asset_id", "inspection_date", "item", "score", own=own)
    _note_items(inspections, *_sampled(frame, frame["own"], register))
    scores, step = _sampled(frame, ~frame["own"], register)
    if piled := piled_at_worst(scores["score"]):
        job.note(
            "scores_piled_at_worst",
            piled * step,
            f"{piled * step:,} scores are the worst of the scale, and hardly any is near it, so that value may "
            "stand for no inspection.",
            "Read as the worst condition. If it is a code, list it in not_inspected under [scores].",
            warn=True,
        )
    _note_short_files(inspections, scores, step)
    by_class = _trends(scores, step, "asset_class")
    for row, key in zip(
        by_class.iter_rows(named=True), word_keys(by_class["asset_class"].to_list()), strict=True
    ):
        name, scale = row["asset_class"], scales.classes[stated[key]] if key in stated else scales
        ends = sorted(scale.best + row[end] * (scale.worst - scale.best) for end in ("low", "high"))
        own_section = f"[scores.classes.{toml_string(name[:60])}]"
        if (
            max(scale.best, scale.worst) >= _LONG_SCALE
            and round(ends[1], 6) <= _SHORT_SCALE
            and row["rows"] >= _FEWEST
        ):
            job.note(
                "scale_differs",
                row["rows"],
                f"The scores of '{name[:60]}' all lie between {ends[0]:.3g} and {ends[1]:.3g}, on a scale of "
                f"{scale.best:g} (best) to {scale.worst:g} (worst).",
                f"Read on that scale. If the class has its own, give best and worst under {own_section}.",
                warn=True,
            )
        elif _improves_with_age(row["trend"], row["dated"]):
            job.note(
                "scores_improve_with_age",
                row["rows"],
                f"The older assets of '{name[:60]}' have the better scores (rank correlation {row['trend']:.2f}), "
                "so the scale may be upside down.",
                f"Read as stated. If it is, swap best and worst under {own_section if key in stated else '[scores]'}.",
                warn=True,
            )


def _improves_with_age(trend: float | None, assets: int) -> bool:
    """Without a trend, Spearman's correlation has a standard error of 1 / sqrt(n - 1)."""
    return (
        trend is not None
        and trend < _REVERSED_CORRELATION
        and -trend * math.sqrt(assets - 1) > _REVERSED_ERRORS
    )
