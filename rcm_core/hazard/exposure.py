"""A history summed into a table of exposure and failures, by year, group of assets and band of age."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rcm_core.hazard.history import History, year_of
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

_BANDS = 80
_YEARS = 60  # earlier ones are counted with the first of these


@dataclass(frozen=True)
class Exposure:
    edges: FloatArray  # of the bands of age
    time: FloatArray  # years at risk times size: by year, group and band
    failures: FloatArray  # by group and band
    yearly_failures: FloatArray

    @classmethod
    def of(cls, history: History, group: IntArray) -> Self:
        born, start, end = history.born, history.start, history.stop
        groups, observed = int(group.max(initial=0)) + 1, end > start
        oldest = max(float((end - born).max(initial=0)), 0.1) * (1 + 1e-9)
        # The first bands are narrower, for early failures.
        edges = (
            oldest / _BANDS * np.concatenate([[0, 0.125, 0.25, 0.5, 0.75, 1, 1.5], np.arange(2, _BANDS + 1)])
        )
        bands, widths = len(edges) - 1, np.diff(edges)
        eighths = np.searchsorted(edges, (np.arange(8 * _BANDS) + 0.5) * edges[1], "right") - 1

        def band_of(age: FloatArray) -> IntArray:
            return np.asarray(eighths[(age / edges[1]).astype(np.int64).clip(0, len(eighths) - 1)])

        def time_below(age: FloatArray, rows: IntArray) -> FloatArray:
            """What the assets would have spent in each band, had they been observed from new to that age."""
            band, size = band_of(age), history.size[rows]
            cell = group[rows] * bands + band
            stopped, part = (
                np.bincount(cell, weights, groups * bands).reshape(groups, bands)
                for weights in (size, size * (age - edges[band]))
            )
            return floats(part + widths * (np.cumsum(stopped[:, ::-1], axis=1)[:, ::-1] - stopped))

        years = int(np.clip(np.ceil(-start[observed].min(initial=-1) - 0.01), 1, _YEARS))
        time = np.zeros((years, groups, bands))
        for index, year in enumerate(range(-years, 0)):
            opening = year if index else -np.inf
            rows = np.flatnonzero(observed & (start < year + 1) & (end > opening))
            first, last = np.maximum(start[rows], opening), np.minimum(end[rows], year + 1)
            time[index] = time_below(last - born[rows], rows) - time_below(first - born[rows], rows)
        time[time < 1e-9] = 0

        failed = history.failures
        year_index = (year_of(failed.time) + years).clip(0, years - 1)
        cell = (year_index, group[failed.asset], band_of(failed.time - born[failed.asset] - 1e-9))
        # A failure on the first day of an asset's exposure came some time during that day.
        time[cell] = np.maximum(time[cell], 0.5 / 365.25 * history.size[failed.asset])
        failures = np.bincount(cell[1] * bands + cell[2], failed.value, groups * bands)
        yearly = np.bincount(year_index, failed.value, years)
        return cls(edges, time, floats(failures.reshape(groups, bands)), floats(yearly))

    def at_levels(self, levels: FloatArray | None) -> FloatArray:
        """By group and band, with each year's exposure times that year's level."""
        return floats(self.time.sum(axis=0) if levels is None else np.tensordot(levels, self.time, 1))

    def expected_by_year(self, rates: FloatArray) -> FloatArray:
        return floats(np.tensordot(self.time, rates, 2))
