"""Synthetic checklists, findings and oil tests, made from a synthetic fleet's scores. All figures are invented."""

from datetime import timedelta

import numpy as np
import polars as pl

from rcm_core.examples.example import Example
from rcm_core.examples.fleet import AS_OF
from rcm_core.numerics.arrays import FloatArray, floats

TRANSFORMER, POLE = "power transformer", "wood pole"
_COLUMNS = ("asset_class", "item", "weight", "best", "worst", "grades", "thresholds", "governs")
_CHECKLISTS = (
    (TRANSFORMER, "main tank", 3, 10, 0, None, None, "no"),
    (TRANSFORMER, "bushings", 2, None, None, "A; B; C; D; E", None, "yes"),
    (TRANSFORMER, "tap changer", 2, 10, 0, None, None, "no"),
    (TRANSFORMER, "dissolved gas", 3, None, None, None, None, "yes"),
    (TRANSFORMER, "paper", 2, None, None, None, None, "yes"),
    (TRANSFORMER, "moisture", 1, None, None, None, "20; 30", "no"),
    (POLE, "remaining strength", 3, None, None, None, "92; 85; 78; 72; 66; 60; 52", "yes"),
    (POLE, "shell", 2, 10, 0, None, None, "no"),
    (POLE, "crossarm", 2, None, None, "good; fair; poor", None, "no"),
)
_USUAL_PPM = {"h2": 15.0, "ch4": 9.0, "c2h6": 7.0, "c2h4": 5.0, "co": 220.0, "co2": 2200.0}
# What each planted fault adds in a year: arcing, great heat and partial discharge.
_FAULTS = (
    {"h2": 70, "ch4": 22, "c2h4": 30, "c2h2": 38},
    {"h2": 40, "ch4": 90, "c2h6": 25, "c2h4": 170, "c2h2": 2},
    {"h2": 900, "ch4": 160},
)
_OIL_YEARS = 8


def _out_of_ten(score: FloatArray) -> FloatArray:
    return floats((10 * (1 - score)).clip(0, 10).round())


def _graded(score: FloatArray, grades: str) -> list[str]:
    """The worst grade is kept for the worst scores."""
    names = np.array(grades.split("; "))
    return list(names[(score.clip(0, 1) * (len(names) - 1) + 0.2).astype(np.int64)])


def _findings(
    visits: pl.DataFrame, items: dict[str, FloatArray | list[str]], rng: np.random.Generator
) -> pl.DataFrame:
    """One visit in ten misses each item."""
    columns = {
        name: pl.Series(values).cast(pl.String).str.strip_suffix(".0") for name, values in items.items()
    }
    rows = visits.select("asset_id", "inspection_date", **columns).unpivot(
        list(items), index=("asset_id", "inspection_date"), variable_name="item", value_name="score"
    )
    return rows.filter(rng.random(len(rows)) < 0.9).sort("asset_id", "inspection_date", maintain_order=True)


def _oil_tests(units: pl.DataFrame, visits: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """Yearly samples. The paper and the moisture follow the wear, and three units in service have a fault."""
    rows = (
        units.join(
            pl.DataFrame({"ago": range(_OIL_YEARS - 1, -1, -1)}), how="cross", maintain_order="left_right"
        )
        .with_columns(sample_date=pl.lit(AS_OF - timedelta(days=70)).dt.offset_by(pl.format("-{}y", "ago")))
        .filter(
            pl.col("sample_date").is_between("install_date", pl.col("retire_date").fill_null(AS_OF), "none")
        )
        .with_columns(unit=pl.col("asset_id").rank("dense") - 1)
        .sort("sample_date", maintain_order=True)
        .join_asof(
            visits.sort("inspection_date"),
            left_on="sample_date",
            right_on="inspection_date",
            by="asset_id",
            check_sortedness=False,
        )
        .sort("asset_id", "sample_date")
    )
    unit, wear, size = rows["unit"].to_numpy(), rows["score"].fill_null(0.05).to_numpy(), len(rows)
    gases = {
        gas: usual * (0.7 + wear) * rng.lognormal(0, 0.3, len(units))[unit] * rng.lognormal(0, 0.04, size)
        for gas, usual in _USUAL_PPM.items()
    } | {"c2h2": np.zeros(size)}
    serving = rows.filter(ago=0)["unit"].to_numpy()
    for faulty, fault in zip(rng.permutation(serving), _FAULTS, strict=False):
        for gas, rate in fault.items():
            gases[gas] = gases[gas] + rate * (unit == faulty) * (2.2 - rows["ago"].to_numpy()).clip(0)
    polymerisation = 950 - 700 * wear + rng.normal(0, 30, size)
    return rows.select(
        "asset_id",
        "sample_date",
        *(
            pl.Series(f"{gas}_ppm", ppm.round()).cast(pl.Int64).cast(pl.String).replace("0", "<1")
            for gas, ppm in gases.items()
        ),
        o2_ppm=rng.normal(2500, 400, size).round(-1),
        n2_ppm=rng.normal(60_000, 4000, size).round(-2),
        furan_ppb=(1000 * 10 ** (1.51 - 0.0035 * polymerisation)).round(),
        moisture_ppm=(7 + 22 * wear + rng.normal(0, 2.5, size)).clip(1).round(),
    )


def extend_utility(example: Example) -> Example:
    """Power transformers and wood poles get checklists in place of their scores. A crossarm foretells nothing."""
    rng, assets = np.random.default_rng(16), example.tables["assets"]
    scores = example.tables["inspections"].join(
        assets.select("asset_id", "asset_class"), on="asset_id", maintain_order="left"
    )
    units, poles = (
        scores.filter(asset_class=name)
        .group_by("asset_id", "inspection_date", maintain_order=True)
        .agg(pl.col("score").mean().round(6))
        for name in (TRANSFORMER, POLE)
    )

    def seen(visits: pl.DataFrame) -> FloatArray:
        return floats(visits["score"].to_numpy() + rng.normal(0, 0.04, len(visits)))

    findings = (
        _findings(
            units,
            {
                "main tank": _out_of_ten(seen(units)),
                "bushings": _graded(seen(units), "A; B; C; D; E"),
                "tap changer": _out_of_ten(seen(units)),
            },
            rng,
        ),
        _findings(
            poles,
            {
                "remaining strength": (100 - 50 * seen(poles)).clip(max=100).round(),
                "shell": _out_of_ten(seen(poles)),
                "crossarm": _graded(rng.beta(1, 2, len(poles)), "good; fair; poor"),
            },
            rng,
        ),
    )
    others = scores.filter(~pl.col("asset_class").is_in([TRANSFORMER, POLE]))
    others = others.select("asset_id", "inspection_date", item=None, score=pl.col("score").cast(pl.String))
    return example.extended(
        "",
        inspections=pl.concat([*findings, others], how="vertical_relaxed"),
        condition_items=pl.DataFrame(_CHECKLISTS, _COLUMNS, orient="row"),
        oil_tests=_oil_tests(assets.filter(asset_class=TRANSFORMER).drop_nulls("install_date"), units, rng),
    )
