"""An asset's score on each day that something was found, from the latest finding of each of its items.

    score = Σ w·s / Σ w over the items that have a finding, and at least the s of any item that governs

An overall score takes the place of the earlier findings of the inspection items that do not govern, and has the
weight of those items until they are found again.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

DAYS = 1 << 20  # days count from a start that makes them all lie below this
_RECENT_DAYS = 360  # so that last year's round is not counted again
_UNIT = 1e12  # sums are of whole numbers, and so depend on no order and no other asset


@dataclass(frozen=True)
class Items:
    """The items of all the classes' checklists, and each class's overall score."""

    share: FloatArray  # of its class's total weight; for an overall score, that of all the inspection items
    governs: BoolArray
    is_overall: BoolArray
    is_oil: BoolArray


@dataclass(frozen=True)
class Findings:
    """In order of asset, item and day, with one for each."""

    asset: IntArray
    item: IntArray
    day: IntArray
    score: FloatArray
    weight: FloatArray  # on the scale of `Items.share`, from which it differs only where rows give their own


@dataclass(frozen=True)
class Visits:
    """The days with a finding, in order of asset and day. A finding holds from its `first` visit until `until`."""

    findings: Findings
    items: Items
    asset: IntArray
    day: IntArray
    first: IntArray
    until: IntArray

    @classmethod
    def of(cls, findings: Findings, items: Items) -> Self:
        key = findings.asset * DAYS + findings.day
        order = np.argsort(key, kind="stable")
        is_new = np.diff(key[order], prepend=-1) != 0
        first = np.empty(len(key), np.int64)
        first[order] = np.cumsum(is_new) - 1
        asset, day = np.divmod(key[order[is_new]], DAYS)
        repeated = (np.diff(findings.asset, append=-1) == 0) & (np.diff(findings.item, append=-1) == 0)
        until = np.where(repeated, np.roll(first, -1), np.cumsum(np.bincount(asset))[findings.asset])
        overall = np.append(first[items.is_overall[findings.item]], len(asset))
        at = np.flatnonzero(~(items.governs | items.is_oil | items.is_overall)[findings.item])
        until[at] = np.minimum(until[at], overall[np.searchsorted(overall, first[at], "right")])
        return cls(findings, items, asset, day, first, until)

    def _total(self, values: FloatArray, at: IntArray, until: IntArray) -> FloatArray:
        """By visit: the sum over those of these findings that hold."""
        whole, steps = np.rint(values * _UNIT).astype(np.int64), np.zeros(len(self.asset) + 1, np.int64)
        np.add.at(steps, self.first[at], whole)
        np.subtract.at(steps, until[at], whole)
        return floats(np.cumsum(steps[:-1]) / _UNIT)

    def _spans(self, at: IntArray) -> tuple[IntArray, IntArray]:
        """Each of these findings, with each visit at which it holds."""
        counts = self.until[at] - self.first[at]
        visit = np.arange(counts.sum()) + np.repeat(self.until[at] - np.cumsum(counts), counts)
        return np.repeat(at, counts), visit

    def assess(self) -> "Assessment":
        found, items, size = self.findings, self.items, len(self.asset)
        share, is_overall = items.share[found.item], items.is_overall[found.item]
        single, inspected = (
            np.flatnonzero(~is_overall),
            np.flatnonzero(~is_overall & ~items.is_oil[found.item]),
        )
        key = self.asset * DAYS + self.day
        recent = np.minimum(self.until, np.searchsorted(key, key + _RECENT_DAYS)[self.first])

        overall, visit = self._spans(np.flatnonzero(is_overall))
        rest, rest_score, is_recent = np.zeros((3, size))
        rest[visit] = (
            (share[overall] - self._total(share[inspected], inspected, self.until)[visit]).round(9).clip(0)
        )
        rest_score[visit], is_recent[visit] = found.score[overall], visit < recent[overall]
        weight = self._total(found.weight[single], single, self.until) + rest
        total = self._total((found.weight * found.score)[single], single, self.until) + rest * rest_score
        mean = (total / np.where(weight > 0, weight, np.nan)).round(10)

        governing, visit = self._spans(np.flatnonzero(items.governs[found.item]))
        floor, is_news = np.full(size, -1.0), np.zeros(size, bool)
        np.maximum.at(floor, visit, found.score[governing])
        is_news[visit[(found.score[governing] == floor[visit]) & (visit < recent[governing])]] = True
        governed = (floor > 0) & ~(floor < mean - 1e-9)
        recent_share = self._total(share[single], single, recent) + rest * is_recent
        return Assessment(
            np.where(governed | (np.isnan(mean) & (floor == 0)), floor, mean).clip(0, 1),
            (self._total(share[single], single, self.until) + rest).round(9).clip(0, 1),
            np.maximum(recent_share.round(9).clip(0, 1), np.minimum(2 * floor, 1) * (governed & is_news)),
            governed,
            rest,
        )

    def by_item(self, visits: IntArray, items: IntArray) -> FloatArray:
        """The scores that hold, by visit and item; nan for none."""
        found, count = self.findings, len(self.items.share)
        wanted = (self.asset[visits, None] * count + items) * DAYS + self.day[visits, None]
        latest = np.searchsorted(self._keys, wanted, "right") - 1
        holds = (
            (found.item[latest] == items)
            & (self.first[latest] <= visits[:, None])
            & (visits[:, None] < self.until[latest])
        )
        return floats(np.where(holds, found.score[latest], np.nan))

    @cached_property
    def _keys(self) -> IntArray:
        return (self.findings.asset * len(self.items.share) + self.findings.item) * DAYS + self.findings.day


@dataclass(frozen=True)
class Assessment:
    """By visit."""

    score: FloatArray  # nan where only items without a weight have a finding
    availability: FloatArray  # Σ w with a finding / Σ w
    recent_share: (
        FloatArray  # the same of the last year's findings; at least twice the score of one that governs
    )
    governed: BoolArray
    overall_share: FloatArray  # the weight of the overall score
