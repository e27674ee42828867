"""Simulated fleets whose truth is known. None follows the fitted model exactly.

Condition here is a drifting Brownian motion with a pace of each unit's own, and the hazard a power of it.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rcm_core.stages.failure.stage import STAGE as MODELS
from rcm_core.study.settings import Settings
from tests.stages.in_memory import as_read

TODAY, YEARS_LOGGED, STEP = date(2026, 12, 31), 25, 1 / 6


def days(times):
    return pl.Series(
        np.datetime64(TODAY) + np.floor(np.asarray(times, float) * 365.25).astype("timedelta64[D]")
    )


def settings(**sections):
    study = {"as_of": TODAY, "records_start": days([-YEARS_LOGGED])[0]} | sections.pop("study", {})
    return Settings.model_validate({"study": study} | sections)


def models(tables, **sections):
    return MODELS.run(as_read(tables), settings(**sections))


@dataclass
class Fleet:
    places: int = 3000
    seed: int = 0
    shape: float = 3.5
    scale: float = 50.0
    chance: float = 0.0
    early: float = 0.0  # a year when new, falling in a straight line to none at two years
    bad_make: float = 1.0  # multiplies the wear of a third of the units
    by_condition: bool = False
    shocks: float = 0.0
    retire_from: float = np.inf
    suspects_only: bool = False

    def hazard(self, age, wear, bad):
        worn = self.shape / self.scale * (age / self.scale) ** (self.shape - 1)
        if self.by_condition:
            worn = 0.001 + 0.25 * np.minimum(wear, 1.1) ** 4
        return worn * np.where(bad, self.bad_make, 1) + self.chance + self.early * np.maximum(1 - age / 2, 0)

    def worsened(self, wear, pace, rng):
        wear = np.abs(wear + STEP * pace + 0.015 * STEP**0.5 * rng.normal(size=wear.shape))
        return np.where(rng.random(wear.shape) < self.shocks * STEP, np.maximum(wear, 0.95), wear)

    def __post_init__(self):
        rng, count = np.random.default_rng(self.seed), self.places

        def fresh(size):
            return rng.lognormal(np.log(0.013), 0.3, size), rng.random(size) < 1 / 3

        born, wear, unit = -rng.uniform(0.2, 60, count), np.zeros(count), np.arange(count)
        pace, bad = fresh(count)
        units, ends, scores = [(born.copy(), bad.copy())], [], []
        for now in np.arange(-60, -1e-9, STEP):
            live = born <= now
            when = now + STEP * rng.uniform(0.1, 0.95, count)
            failed = live & (rng.random(count) < STEP * self.hazard(np.abs(now + STEP / 2 - born), wear, bad))
            gone = failed
            if self.by_condition:
                often = np.where(wear > 0.6, 0.5, 0.015) if self.suspects_only else 0.3
                seen = live & (now > -YEARS_LOGGED) & (rng.random(count) < often * STEP)
                score = (wear + rng.normal(0, 0.05, count)).clip(0, 1).round(2)
                scores.append((unit[seen], np.full(seen.sum(), now + 0.01), score[seen]))
                gone = failed | seen & (score >= self.retire_from)
                wear = np.where(live, self.worsened(wear, pace, rng), 0)
            ends.append((unit[gone], when[gone], failed[gone]))
            unit[gone] = sum(len(part) for part, _ in units) + np.arange(gone.sum())
            born[gone], wear[gone], (pace[gone], bad[gone]) = when[gone], 0, fresh(gone.sum())
            units.append((born[gone], bad[gone]))
        self.ids, self.age, self.wear, self.pace, self.bad = [f"U{n}" for n in unit], -born, wear, pace, bad

        def joined(parts):
            return map(np.concatenate, zip(*parts, strict=True))

        def named(numbers):
            return "U" + pl.Series(numbers).cast(pl.String)

        (installed, is_bad), (left, when, failed) = joined(units), joined(ends)
        gone = pl.DataFrame({"asset_id": named(left), "retire_date": days(when), "failed": failed})
        assets = pl.DataFrame(
            {
                "asset_id": named(np.arange(len(installed))),
                "asset_class": "unit",
                "install_date": days(installed),
                "covariate_values": np.where(is_bad, "B", rng.choice(["A", "C"], len(is_bad)))[
                    :, None
                ].tolist(),
            }
        ).join(gone, on="asset_id", how="left", maintain_order="left")
        assets = assets.filter((pl.col("retire_date") > days([-YEARS_LOGGED])[0]).fill_null(True))
        self.tables = {
            "assets": assets.drop("failed"),
            "failures": assets.filter("failed").select("asset_id", failure_date="retire_date"),
        }
        if scores:
            seen, when, score = joined(scores)
            self.tables["inspections"] = pl.DataFrame(
                {"asset_id": named(seen), "inspection_date": days(when), "score": score}
            )

    def true_chances(self, years, paths=20):
        """By asset in service: that it fails within so many years, if left alone."""
        rng, spent = np.random.default_rng(1), 0.0
        wear = np.tile(self.wear, (paths if self.by_condition else 1, 1))
        for now in np.arange(0, years - 1e-9, STEP):
            spent = spent + STEP * self.hazard(self.age + now + STEP / 2, wear, self.bad)
            wear = self.worsened(wear, self.pace, rng)
        chances = -np.expm1(-spent * np.ones_like(wear)).mean(axis=0)
        return pl.DataFrame({"asset_id": self.ids, "true": chances})


def cables(seed, level=lambda time: 1.0, count=2500):
    """Repairs per km that rise with age, with a lognormal frailty. Also the true number next year."""
    rng = np.random.default_rng(seed)
    born, km, weakness = (
        -rng.uniform(1, 55, count),
        rng.lognormal(-0.5, 0.6, count),
        rng.lognormal(-0.18, 0.6, count),
    )

    def rate(time):
        return 0.12 * km * weakness * level(time) * np.sqrt(np.maximum(time - born, 0) / 30)

    steps = np.arange(-YEARS_LOGGED, -1e-9, STEP)
    step, cable = np.nonzero(rng.random((len(steps), count)) < [STEP * rate(now) for now in steps])
    ids = "C" + pl.Series(np.arange(count)).cast(pl.String)
    when = steps[step] + STEP * rng.uniform(0.02, 0.98, len(step))
    return {
        "assets": pl.DataFrame(
            {"asset_id": ids, "asset_class": "cable", "install_date": days(born), "length_km": km}
        ),
        "failures": pl.DataFrame(
            {"asset_id": ids.gather(cable), "failure_date": days(when), "outcome": "repaired"}
        ),
    }, rate(0.5).sum()
