"""What the values within one row of the register's tables must satisfy together."""

import polars as pl

from rcm_core.study.reading.faults import is_spared
from rcm_core.study.reading.rows import Rows

_RATES = ("rate_best", "rate_average", "rate_worst")
_SHAPE, _SCALE, _MEAN_LIFE = pl.col("shape"), pl.col("scale_years"), pl.col("mean_life_years")

_INSPECTION_LIMITS = (
    pl.col("min_inspection_years") > pl.col("max_inspection_years"),
    "min_inspection_years",
    "Above max_inspection_years. Correct one of them.",
)


def _together(*names: str) -> list[tuple[pl.Expr, str, str]]:
    some = pl.any_horizontal(pl.col(names).is_not_null())
    reason = f"Blank, but {', '.join(names[:-1])} and {names[-1]} come together. Give them all, or none."
    return [(some & pl.col(name).is_null(), name, reason) for name in names]


# For each table: when a row is bad, the column to blame, and why.
_RULES: dict[str, list[tuple[pl.Expr, str, str]]] = {
    "asset_classes": [
        (
            _SHAPE.is_null() & _SCALE.is_not_null(),
            "shape",
            "Blank, but shape and scale_years come together. Give both, or state the life as mean_life_years.",
        ),
        (
            _SHAPE.is_not_null() & _SCALE.is_null() & _MEAN_LIFE.is_null(),
            "scale_years",
            "Blank, but a shape needs scale_years or mean_life_years. Give one of them, or blank the shape.",
        ),
        *_together(*_RATES),
        *(
            (
                pl.col(worse) <= pl.col(better),
                worse,
                f"Must be above {better}: rates rise as condition worsens.",
            )
            for better, worse in (_RATES[:2], _RATES[1:])
        ),
        _INSPECTION_LIMITS,
    ],
    "assets": [
        (
            pl.col("retire_date") < pl.col("install_date"),
            "retire_date",
            "Before install_date. Correct one of them.",
        ),
        (
            (pl.col("length_km") - pl.col("length_m") / 1000).abs() > 0.01 * pl.col("length_km") + 0.005,
            "length_m",
            "Disagrees with length_km. Give only one of them.",
        ),
        _INSPECTION_LIMITS,
    ],
    "oil_tests": [
        (
            (pl.col("furan_ppm") - pl.col("furan_ppb") / 1000).abs() > 0.05 * pl.col("furan_ppm") + 0.005,
            "furan_ppb",
            "Disagrees with furan_ppm. Give only one of them.",
        )
    ],
    "gas_limits": [
        (
            pl.col("test").str.starts_with(test) & ~pl.col("band").str.starts_with(bands),
            "band",
            f"A {test} {takes}. Correct it, or leave it blank.",
        )
        for test, bands, takes in (
            ("level", "age", "goes by the unit's age, so its band starts with age_"),
            ("rate", "months", "goes by the span of its samples, so its band starts with months_"),
            ("rise", "none", "has no bands"),
        )
    ],
}


def check_rules(rows: Rows) -> None:
    for where, column, reason in _RULES.get(rows.job.table.name, ()):
        if is_spared(rows.job, rows.job.columns[column]):
            rows.blank(where, column, reason)
        else:
            rows.set_aside(where, "inconsistent_row", column, reason)
