"""Several years of load, with wind and solar, against enumeration that shares no code with the product."""

from datetime import datetime
from functools import cache
from itertools import product
from math import prod

import numpy as np
import polars as pl
import pytest

from rcm_core.generation import optimal
from tests.stages.generation.studies import HEADER, hours, run, summary

SEVEN_STEPS = dict(zip(range(-3, 4), (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006), strict=True))
YEARS = (2023, 2024)


class Case:
    """Three units, and a leap year and another with part of a third. Output often exceeds the load."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.units = [
            (
                name,
                int(random.integers(30, 70)),
                float(random.choice([0.04, 0.1])),
                int(random.integers(1, 4)),
            )
            for name in "ABC"
        ]
        count = 24 * (365 + 366 + 20)
        season = np.repeat(random.uniform(0.2, 0.5, count // 240 + 1), 240)[:count]
        self.load = hours(count, datetime(2023, 1, 1)).with_columns(
            load_mw=(season * random.uniform(0.5, 1, count) * sum(unit[1] for unit in self.units)).round(2),
            wind_mw=(60 * random.beta(2, 3, count)).round(2),
            solar_mw=np.where(abs(np.arange(count) % 24 - 12) < 6, random.uniform(0, 30, count), -0.2).round(
                2
            ),
        )
        self.scale, self.growth, self.deviation = 1.1, 0.02, 0.05 * (seed % 2)
        self.settings = f"load_scale = 1.1\nload_growth = 0.02\nload_uncertainty = {self.deviation}\n"
        self.generators = HEADER + "".join("\n" + ",".join(map(str, unit)) for unit in self.units)
        self.figures = cache(self._figures)

    def _figures(self, out):
        """Year × week × (days short, hours short, MWh, days healthy, net peak), with these units out."""
        serving = [unit for unit in self.units if unit[0] not in out]
        found = np.zeros((len(YEARS), 52, 5))
        for row, year in zip(found, YEARS, strict=True):
            own = self.load.filter(pl.col("timestamp").str.starts_with(str(year)))
            load, wind, solar = (own[name].to_numpy().reshape(-1, 24) for name in own.columns[1:])
            load = load * self.scale * (1 + self.growth) ** (2027 - year)
            week = np.minimum(np.arange(len(load)) // 7, 51)
            np.maximum.at(row[:, 4], week, (load - wind - solar).max(axis=1))
            for step, weight in SEVEN_STEPS.items() if self.deviation else [(0, 1)]:
                net = load * (1 + step * self.deviation) - wind - solar
                for works in product((0, 1), repeat=len(serving)):
                    outputs = [unit[1] * up for unit, up in zip(serving, works, strict=True)]
                    chance = prod(
                        1 - unit[2] if up else unit[2] for unit, up in zip(serving, works, strict=True)
                    )
                    short = np.maximum(net - sum(outputs), 0)
                    is_short = short > 1e-7
                    is_healthy = sum(outputs) - max(outputs, default=0) >= net.max(axis=1)
                    daily = [is_short.any(axis=1), is_short.sum(axis=1), short.sum(axis=1), is_healthy]
                    np.add.at(row[:, :4], week, weight * chance * np.column_stack(daily))
        return found

    def evaluate(self, starts):
        out = [
            frozenset(u[0] for u in self.units if u[0] in starts and 0 <= week - starts[u[0]] < u[3])
            for week in range(1, 53)
        ]
        return np.stack([self.figures(units)[:, week] for week, units in enumerate(out)], axis=1)

    def least_lole_days(self, most_weekly_days):
        """Over every schedule."""
        names, weeks = [unit[0] for unit in self.units], np.arange(52)
        sets = [frozenset(name for bit, name in enumerate(names) if code >> bit & 1) for code in range(8)]
        weekly = np.array([self.figures(units)[..., 0].mean(axis=0) for units in sets])
        weekly[1:][weekly[1:] > most_weekly_days] = np.inf
        first, second, third = (
            np.array([(weeks >= s) & (weeks < s + unit[3]) for s in range(53 - unit[3])])
            for unit in self.units
        )
        return min(weekly[a + 2 * second[:, None] + 4 * third, weeks].sum(axis=-1).min() for a in first)


def starts_of(results, method):
    return dict(results["generator_schedule"].filter(method=method).select("unit_id", "start_week").rows())


@pytest.mark.parametrize("seed", range(4))
def test_indices_and_the_optimum_equal_enumeration(tmp_path, seed, monkeypatch):
    if is_as_large := seed >= 2:
        monkeypatch.setattr(optimal, "_SET_WORK", 0)
    case = Case(seed)
    settings = (
        f'{case.settings}methods = ["optimal", "risk"]\nsensitivity = false\nmax_weekly_lole_days = 0.4'
    )
    results = run(tmp_path, settings, case.generators, case.load)
    for method in ("none", "risk", "optimal"):
        expected, row = case.evaluate(starts_of(results, method)), summary(results, method)
        weeks, years = (results[view].filter(method=method) for view in ("weekly_adequacy", "weather_years"))
        for index, name in enumerate(("lole_days", "lole_hours", "eens_mwh")):
            assert weeks[name].to_numpy() == pytest.approx(expected[..., index].mean(axis=0))
            assert years[name].to_numpy() == pytest.approx(expected[..., index].sum(axis=1))
            assert row[name] == pytest.approx(expected[..., index].sum() / 2)
        assert years["p_health"].to_numpy() == pytest.approx(expected[..., 3].sum(axis=1) / [365, 366])
        assert row["p_health"] == pytest.approx(expected[..., 3].sum() / 731)
        assert weeks["peak_mw"].to_numpy() == pytest.approx(expected[..., 4].mean(axis=0))
        assert weeks["highest_peak_mw"].to_numpy() == pytest.approx(expected[..., 4].max(axis=0))
    least = case.least_lole_days(0.4)
    assert row["lole_days"] == pytest.approx(least, rel=1e-9)
    assert row["proven_optimal"] or is_as_large
    assert summary(results, "none")["lole_days"] < row["objective_bound"] <= least * (1 + 1e-9)
