"""Simulated fleets with overhauls whose effect is known.

Each unit wears at a pace of its own for life, and an overhaul undoes a share of the wear since the one before.
The fitted chain has neither.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from tests.hazard.fleets import YEARS_LOGGED, days

STEP = 0.25


@dataclass
class OverhauledFleet:
    effect: float
    places: int = 1500
    seed: int = 0
    scored: bool = False  # then the worst-looking are overhauled
    repaired: bool = False  # then those with a run of repairs are
    on_paper: bool = False  # scores start again from new, whatever was done
    eagerness: float = 1.0
    logged_at_first: float = 1.0  # share of the repairs; it rises evenly to all

    def hazard(self, worn, pace):
        if self.repaired:
            return 0.25 * pace**2 * (worn / 30) ** 1.5
        return (
            0.001 + 0.25 * np.minimum(pace * worn / 70, 1.1) ** 4
            if self.scored
            else 4 / 45 * (worn / 45) ** 3
        )

    def __post_init__(self):
        rng, count = np.random.default_rng(self.seed), self.places
        born, unit, pace = -rng.uniform(0.3, 60, count), np.arange(count), rng.lognormal(0, 0.3, count)
        credit, last_age, hidden, recent = np.zeros((4, count))
        installed, retired, failures, scores, work = list(born), {}, [], [], []
        for now in np.arange(-60, 0, STEP):
            live, age, logged = born <= now, now - born, now >= -YEARS_LOGGED
            chosen = (
                live & logged & (age - last_age > 15) & (rng.random(count) < 0.05 * STEP * self.eagerness)
            )
            if self.repaired:
                chosen = (recent > 1.5) & (rng.random(count) < STEP * self.eagerness) & logged
            if self.scored:
                seen = live & logged & (rng.random(count) < 0.35 * STEP)
                score = (pace * (age - credit - hidden) / 70 + rng.normal(0, 0.07, count)).clip(0, 1).round(2)
                scores += [(unit[i], now + 0.005, score[i]) for i in np.flatnonzero(seen)]
                chosen = seen & (score >= 0.5) & (rng.random(count) < 0.3 * self.eagerness)
            work += [(number, now + 0.005) for number in unit[chosen]]
            credit[chosen] += self.effect * (age - last_age)[chosen]
            last_age[chosen], recent[chosen] = age[chosen], 0
            hidden[chosen] = self.on_paper * (age - credit)[chosen]

            rate = live * self.hazard((age - credit + STEP / 2).clip(0), pace)
            times = rng.poisson(STEP * rate)
            recent = recent * (1 - STEP / 3) + times
            for i in np.repeat(np.arange(count), times if self.repaired else times.clip(max=1)):
                when = now + STEP * rng.uniform(0.05, 0.98)
                if logged and rng.random() < np.interp(now, [-YEARS_LOGGED, 0], [self.logged_at_first, 1]):
                    failures.append((unit[i], when))
                if not self.repaired:
                    retired[unit[i]], unit[i], born[i], pace[i] = (
                        when,
                        len(installed),
                        when,
                        rng.lognormal(0, 0.3),
                    )
                    credit[i] = last_age[i] = hidden[i] = 0
                    installed.append(when)
        self.next_year = self.hazard(0.5 - born - credit, pace)
        self.next_year = (self.next_year if self.repaired else -np.expm1(-self.next_year)).sum()

        assets = dated(list(enumerate(installed)), "install_date").with_columns(asset_class=pl.lit("unit"))
        assets = assets.join(dated(list(retired.items()), "retire_date"), on="asset_id", how="left")
        outcome = pl.lit("repaired" if self.repaired else "replaced")
        self.tables = {
            "assets": assets.filter((pl.col("retire_date") >= days([-YEARS_LOGGED])[0]).fill_null(True)),
            "failures": dated(failures, "failure_date").with_columns(outcome=outcome),
            "work_history": dated(work, "work_date"),
        }
        if scores:
            self.tables["inspections"] = dated(scores, "inspection_date").with_columns(
                score=pl.Series([score for *_, score in scores])
            )


def dated(rows, name):
    ids = pl.Series([f"U{row[0]}" for row in rows], dtype=pl.String)
    return pl.DataFrame({"asset_id": ids, name: days([row[1] for row in rows])})
