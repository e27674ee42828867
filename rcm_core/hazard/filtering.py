"""The forward and backward passes over the hidden states (Rabiner, 1989), for a whole class at once.

There is one row for each year of each asset. Rows are ordered by whole years of age, so that a year of the
class is one product of matrices.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from rcm_core.arrays import FloatArray, IntArray, floats
from rcm_core.hazard.chain import RESOLUTION, STATES, Chain, Tables
from rcm_core.hazard.history import Events, History, year_of

YEARS_READ = 40  # older scores say nothing more of today
_SERVED, _VISITS_DUE, _FAILURES, _VISITED = range(4)
_ONES = np.ones(STATES)


def yearly_scores(scores: Events) -> Events:
    """One score for each asset and year: half that year's mean, and half its last."""
    scores = scores.where(scores.time > -YEARS_READ + 0.01)
    year = year_of(scores.time)
    last = scores.is_latest | (np.diff(year, append=1) != 0)
    number = np.cumsum(last) - last
    mean = np.bincount(number, scores.value) / np.bincount(number)
    return Events(scores.asset[last], scores.time[last], floats((mean + scores.value[last]) / 2))


@dataclass(frozen=True)
class Rows:
    asset: IntArray
    year: IntArray
    previous: IntArray  # the asset's row of the year before; for its first, len(rows) + its age
    reading: IntArray  # the place of the year's score among the chain's levels; -1 for none
    inputs: FloatArray  # years served times size and level, inspections due, failures, whether inspected
    recorded: FloatArray  # the share of the years served in which a failure would have been recorded
    blocks: IntArray  # where each age begins
    last: IntArray  # by asset

    @classmethod
    def of(cls, history: History, chain: Chain, levels: FloatArray, visit_rates: FloatArray) -> Self:
        """`history` has yearly scores; `levels` and `visit_rates` are by year, the last being the latest."""
        scores, failures = history.scores, history.failures
        born, end = np.minimum(history.born, -1e-6), history.end
        opens = np.minimum(history.start, end - 1e-6)
        np.minimum.at(opens, scores.asset, scores.time - 0.01)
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
        recorded = np.maximum(closes - np.maximum(history.start[asset], year), 0) / served
        if not history.ending:  # lasting is evidence even where a failure would have gone unrecorded
            served, recorded = served * recorded, np.ones(len(order))
        inputs, reading = np.zeros((len(order), 4)), np.full(len(order), -1)
        inputs[:, _SERVED] = served * history.size[asset] * levels[year.clip(-len(levels))]
        inputs[:, _VISITS_DUE] = (closes - np.maximum(born[asset], year)) * visit_rates[
            year.clip(-YEARS_READ)
        ]
        failures = failures.where(failures.time > -YEARS_READ)
        np.add.at(inputs[:, _FAILURES], rows_of(failures), failures.value)
        inputs[rows_of(scores), _VISITED] = 1
        reading[rows_of(scores)] = np.searchsorted(chain.levels, np.rint(scores.value * RESOLUTION))
        blocks = np.concatenate([[0], np.cumsum(np.bincount(age))])
        return cls(asset, year, previous, reading, inputs, recorded, blocks, place[firsts + counts - 1])

    @property
    def ages(self) -> int:
        return len(self.blocks) - 1

    @property
    def age(self) -> IntArray:
        return np.repeat(np.arange(self.ages), np.diff(self.blocks))

    @property
    def served(self) -> FloatArray:
        return self.inputs[:, _SERVED]

    @property
    def failures(self) -> FloatArray:
        return self.inputs[:, _FAILURES]


class Filter:
    """The chances of the states in each row, given the asset's records up to the end of that year."""

    def __init__(self, rows: Rows, chain: Chain, tables: Tables, ratio: FloatArray) -> None:
        """`ratio` multiplies each row's hazard."""
        self.rows, self.tables, self.ending, ages = rows, tables, chain.ending, rows.ages
        self.inputs = rows.inputs.copy()
        self.inputs[:, _SERVED] *= ratio
        self.old_share = chain.old_share(ages)
        self.moves = tables.young + self.old_share[:, None, None] * (tables.old - tables.young)
        hazard, visits = tables.hazard[:ages], tables.visits[:ages]
        logs = np.stack([-hazard, -visits, np.log(hazard), np.log(visits)], axis=1)
        reading = np.vstack([tables.reading, _ONES])
        count = len(rows.asset)
        self.state, self.following = np.empty((count, STATES)), np.empty((count + ages, STATES))
        self.following[count:], self.evidence = tables.start[:ages], np.empty((count, STATES))
        self.chance = np.empty(count)
        for age, block in self._blocks():
            evidence = np.matmul(self.inputs[block], logs[age], out=self.evidence[block])
            np.exp(evidence.clip(-300, 300, out=evidence), out=evidence)
            evidence *= reading.take(rows.reading[block], axis=0)
            state = self.following.take(rows.previous[block], axis=0)
            state *= evidence
            self.chance[block] = chance = state @ _ONES + 1e-300
            np.divide(state, chance[:, None], out=self.state[block])
            np.matmul(self.state[block], self.moves[age], out=self.following[block])
        self.log_likelihood = np.log(self.chance) + rows.failures * np.log(ratio)

    def _blocks(self) -> list[tuple[int, slice]]:
        return [
            (age, slice(*ends)) for age, ends in enumerate(pairwise(self.rows.blocks)) if ends[0] < ends[1]
        ]

    def expected(self) -> FloatArray:
        """Each row's cumulative hazard, as it was foreseen at the start of its year."""
        found = np.empty(len(self.chance))
        for age, block in self._blocks():
            before, served = (
                self.following.take(self.rows.previous[block], axis=0),
                self.inputs[block, _SERVED],
            )
            if self.ending:
                before *= np.expm1(served[:, None] * -self.tables.hazard[age])
                found[block] = -np.log1p(np.maximum(before @ _ONES, -1 + 1e-12))
            else:
                found[block] = before @ self.tables.hazard[age] * served
        return found

    def slopes(self, weights: FloatArray) -> tuple[Tables, Tables, FloatArray]:
        """The weighted log-likelihood's slope in the log of each entry of the tables (Fisher's identity).

        Also the information in each entry if the states were known, and each row's slope in ln(ratio).
        """
        rows, tables, count = self.rows, self.tables, len(self.chance)
        hindsight = np.empty((count, STATES))
        passed = np.zeros((count + rows.ages, STATES))  # the slope in each row of `following`
        is_last = np.zeros(count)
        is_last[rows.last] = weights[rows.last]
        moved, sums = np.zeros_like(self.moves), np.zeros((rows.ages, 4, STATES))
        started, surplus = np.zeros((rows.ages, STATES)), np.empty(count)
        for age, block in reversed(self._blocks()):
            moved[age] = self.state[block].T @ passed[block]
            later = passed[block] @ self.moves[age].T
            later += is_last[block, None]
            np.multiply(self.state[block], later, out=hindsight[block])
            sums[age] = self.inputs[block].T @ hindsight[block]
            surplus[block] = hindsight[block] @ tables.hazard[age]
            later *= self.evidence[block]
            later /= self.chance[block, None]
            passed[rows.previous[block]] = later
            started[age] = (rows.previous[block] >= count) @ hindsight[block]
        surplus = weights * rows.failures - surplus * self.inputs[:, _SERVED]
        read = np.flatnonzero(rows.reading >= 0)
        marks = csr_array(
            (np.ones(len(read)), (rows.reading[read], read)), shape=(len(tables.reading), count)
        )
        young, old = (np.tensordot(share, moved, 1) for share in (1 - self.old_share, self.old_share))
        counts = (tables.young * young, tables.old * old, floats(marks @ hindsight))
        failing, visiting = sums[:, _SERVED] * tables.hazard, sums[:, _VISITS_DUE] * tables.visits
        unseen = np.bincount(rows.age, weights * self.inputs[:, _SERVED] * (1 - rows.recorded), rows.ages)
        slopes = (
            sums[:, _FAILURES] - failing,
            sums[:, _VISITED] - visiting,
            started,
            unseen * tables.mean_hazard,
        )
        return Tables(*counts, *slopes), Tables(*counts, failing, visiting, started, 0 * unseen), surplus
