"""What numeric scores show of their scale: its top, its direction, and marks that are only codes."""

import math

import polars as pl

# Standard errors by which scores must follow age, over assets, before their direction is taken from it.
_CLEAR_TREND = 3.0
_NEAR_MARKS, _NEAR_SHARE = 2, 0.1  # the widest gap above the other values that leaves one on their scale
CODES = (99.0, 999.0, 9999.0)


def top_of(numbers: pl.Series) -> float:
    """The end of a scale that holds all but far outliers. The worst mark is rare, so rarity makes no outlier."""
    usual = numbers.drop_nulls().filter(~numbers.drop_nulls().is_in(CODES))
    high = float(usual.quantile(0.995, "higher") or 0)
    reach = high
    for value in usual.filter(usual > high).unique().sort():
        if value - reach <= max(_NEAR_MARKS, _NEAR_SHARE * reach):
            reach = value
    return max(_usual_end(reach if reach <= 10 else high), math.ceil(reach))


def _usual_end(high: float) -> int:
    if high <= 7:
        return max(math.ceil(high), 1)
    return 5 * math.ceil(high / 5) if high <= 20 else 100


def trend_with_age(scores: pl.DataFrame, value: pl.Expr) -> int:
    """1 if the value clearly rises with age within classes, -1 if it clearly falls, and otherwise 0."""
    means = scores.with_columns(value=value).drop_nulls(["value", "age"])
    means = means.group_by("key", "asset_class").agg(pl.col("value", "age").mean())
    ranks = means.select((pl.col("value", "age").rank() / (pl.len() + 1) - 0.5).over("asset_class"))
    correlation = ranks.select(pl.corr("value", "age")).item() if ranks.height > 2 else None
    if not correlation or not abs(correlation) > max(0.1, _CLEAR_TREND / math.sqrt(ranks.height)):
        return 0
    return 1 if correlation > 0 else -1


def stray_marks(scores: pl.DataFrame) -> list[float]:
    """On a short scale of whole marks: a 9 far above the rest, and a 0 whose assets are of no particular age."""
    scores = scores.filter(pl.col("number").is_between(0, 10))
    marks = set(scores["number"].unique())
    if len(marks) < 4 or any(mark % 1 for mark in marks) or max(marks - {9.0}) > 6:
        return []
    strays = [9.0] * (9 in marks)
    others = scores.filter(pl.col("number").is_between(1, 6))
    zeros, ones = (scores.filter(number=mark)["age"].drop_nulls().to_numpy() for mark in (0, 1))
    if min(len(zeros), len(ones)) >= 5 and (direction := trend_with_age(others, pl.col("number"))):
        error = math.sqrt(zeros.var() / len(zeros) + ones.var() / len(ones))
        strays += [0.0] * bool(direction * (zeros.mean() - ones.mean()) > 2 * error)
    return strays
