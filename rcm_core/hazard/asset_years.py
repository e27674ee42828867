"""A class's records as one row for each year of each asset.

Rows are ordered by whole years of age, so that a year of the class is one product of matrices.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from rcm_core.hazard.chain import RESOLUTION, Chain
from rcm_core.hazard.history import NO_EVENTS, Events, History, year_of
from rcm_core.hazard.overhaul_moves import on_year_boundaries
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

YEARS_READ = 40  # older scores say nothing more of today
SERVED, VISITS_DUE, FAILURES, VISITED = range(4)


def yearly_scores(scores: Events) -> Events:
    """One score for each asset and year: half that year's mean, and half its last."""
    scores = scores.where(scores.time > -YEARS_READ + 0.01)
    year = year_of(scores.time)
    last = scores.is_latest | (np.diff(year, append=1) != 0)
    number = np.cumsum(last) - last
    mean = np.bincount(number, scores.value) / np.bincount(number)
    return replace(scores.where(last), value=floats((mean + scores.value[last]) / 2))


def by_year(history: History) -> History:
    """As the chain reads it: with yearly scores, and overhauls between the years."""
    history = on_year_boundaries(history, YEARS_READ)
    return replace(history, scores=yearly_scores(history.scores))


@dataclass(frozen=True)
class AssetYears:
    asset: IntArray
    year: IntArray
    age: IntArray
    previous: IntArray  # the asset's row of the year before; for its first, len(rows) + its age
    reading: IntArray  # the place of the year's score among the chain's levels; -1 for none
    weight: FloatArray  # of that score's evidence, 0 to 1
    inputs: FloatArray  # years served times size and level, inspections due, failures, whether inspected
    recorded: FloatArray  # the share of the years served in which a failure would have been recorded
    blocks: IntArray  # where each age begins
    last: IntArray  # by asset
    overhauled: BoolArray  # at the end of the row's year

    @classmethod
    def of(cls, history: History, chain: Chain, levels: FloatArray, visit_rates: FloatArray) -> Self:
        """`history` is `by_year`; `levels` and `visit_rates` are by year, the last being the latest."""
        scores, failures = history.scores, history.failures
        born, end = np.minimum(history.born, -1e-6), history.end
        opens = np.minimum(history.start, end - 1e-6)
        np.minimum.at(opens, scores.asset, scores.time - 0.01)
        done = history.overhauls.done if history.overhauls else NO_EVENTS
        np.minimum.at(opens, done.asset, done.time - 0.5)
        born_year = np.floor(born).astype(np.int64)
        last_year = np.maximum(year_of(end), born_year)
        first_year = (
            np.floor(opens + 0.005).astype(np.int64).clip(np.maximum(born_year, -YEARS_READ), last_year)
        )
        counts = last_year - first_year + 1
        firsts = np.cumsum(counts) - counts
        asset = np.repeat(np.arange(len(history)), counts)
        year = np.arange(len(asset)) + (first_year - firsts)[asset]
        age = year - born_year[asset]
        order = np.argsort(age.astype(np.int16), kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        previous = np.roll(place, 1)
        previous[firsts] = len(order) + age[firsts]
        asset, year, previous = asset[order], year[order], previous[order]

        def rows_of(events: Events) -> IntArray:
            later = (year_of(events.time) - first_year[events.asset]).clip(0, counts[events.asset] - 1)
            return np.asarray(place[firsts[events.asset] + later])

        closes = np.minimum(end[asset], year + 1)
        served = np.maximum(closes - np.maximum(born[asset], year), 1e-4)
        recorded = (
            np.maximum(np.minimum(closes, history.recorded_until) - np.maximum(history.start[asset], year), 0)
            / served
        )
        if not history.ending:  # lasting is evidence even where a failure would have gone unrecorded
            served, recorded = served * recorded, np.ones(len(order))
        inputs, reading = np.zeros((len(order), 4)), np.full(len(order), -1)
        inputs[:, SERVED] = served * history.size[asset] * levels[year.clip(-len(levels))]
        inputs[:, VISITS_DUE] = (closes - np.maximum(born[asset], year)) * visit_rates[year.clip(-YEARS_READ)]
        failures = failures.where(failures.time > -YEARS_READ)
        np.add.at(inputs[:, FAILURES], rows_of(failures), failures.value)
        inputs[rows_of(scores), VISITED] = 1
        reading[rows_of(scores)] = np.searchsorted(chain.levels[:-1], np.rint(scores.value * RESOLUTION))
        weight = np.ones(len(order))
        if scores.weight is not None:
            weight[rows_of(scores)] = scores.weight
        overhauled = np.zeros(len(order), bool)
        overhauled[rows_of(done)] = True
        blocks = np.concatenate([[0], np.cumsum(np.bincount(age))])
        last = place[firsts + counts - 1]
        return cls(
            asset, year, age[order], previous, reading, weight, inputs, recorded, blocks, last, overhauled
        )

    def after_overhaul(self) -> BoolArray:
        done = np.append(self.overhauled, np.zeros(self.ages, bool))
        for first, after in pairwise(self.blocks):
            done[first:after] |= done[self.previous[first:after]]
        return np.asarray(done[self.previous])

    def unread_after_overhauls(self) -> Self:
        """With nothing known of the inspections that followed an overhaul, not even whether there were any."""
        later, inputs = self.after_overhaul(), self.inputs.copy()
        inputs[later, VISITS_DUE] = inputs[later, VISITED] = 0
        return replace(self, reading=np.where(later, -1, self.reading), inputs=inputs)

    def without_unrecorded_after_overhauls(self) -> Self:
        """With no exposure in the years after an overhaul in which a failure would have gone unrecorded.

        Truncation is reckoned for a cohort that is never overhauled. Against that, a fit could make such years
        ever likelier by sending the cohort to the worst state.
        """
        later, inputs = self.after_overhaul(), self.inputs.copy()
        inputs[later, SERVED] *= self.recorded[later]
        return replace(self, inputs=inputs, recorded=np.where(later, 1.0, self.recorded))

    @property
    def ages(self) -> int:
        return len(self.blocks) - 1

    @property
    def served(self) -> FloatArray:
        return self.inputs[:, SERVED]

    @property
    def failures(self) -> FloatArray:
        return self.inputs[:, FAILURES]
