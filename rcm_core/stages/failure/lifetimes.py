"""The `lifetimes` table and the covariates, as the mathematics takes them."""

import numpy as np
import polars as pl

from rcm_core.failure import Lifetimes, Weibull, fit_weibull
from rcm_core.hazard.history import Covariate, Events, History
from rcm_core.numerics.arrays import FloatArray, floats
from rcm_core.numerics.columns import column
from rcm_core.stages.fleet.register import table_or_empty
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES

_POINTS = 8  # the ages over which a failure within an interval is spread
# Old and retired assets are the ones with such a word, so as a value it would pass for the worst.
_UNKNOWN = r"(?i)^(unknown|unk|not known|unspecified|tbd|\?+|unbekannt|inconnue?|desconocid[oa])$"


class Covariates:
    """Those named in the settings. One with only numbers is numeric, unless it is a name such as a feeder."""

    def __init__(self, tables: Tables, settings: Settings) -> None:
        self._names, self._leaving = settings.failure.covariates, settings.failure.leaving_with_unit
        frames = [table_or_empty(tables, name).select("covariate_values") for name in ("assets", "lifetimes")]
        self._levels: list[tuple[str, ...]] = []
        names = {declared.name for declared in TABLES["assets"].columns if declared.kind in ("id", "text")}
        for name, texts in zip(self._names, self._texts(pl.concat(frames)), strict=True):
            distinct = texts.drop_nulls().unique().sort()
            is_text = (
                name in names
                or not distinct.cast(pl.Float64, strict=False).is_finite().fill_null(False).all()
            )
            self._levels.append(tuple(distinct) if is_text else ())

    def _texts(self, rows: pl.DataFrame) -> list[pl.Series]:
        texts = (rows["covariate_values"].list.get(at, null_on_oob=True) for at in range(len(self._names)))
        return [pl.select(pl.when(~text.str.contains(_UNKNOWN)).then(text)).to_series() for text in texts]

    def of(self, rows: pl.DataFrame) -> tuple[Covariate, ...]:
        found = []
        for name, levels, texts in zip(self._names, self._levels, self._texts(rows), strict=True):
            values = texts.cast(pl.Enum(levels)).to_physical() if levels else texts
            numbers = values.cast(pl.Float64).fill_null(np.nan).to_numpy()
            found.append(Covariate(name, numbers, levels, name in self._leaving))
        return tuple(found)


def numeric_covariates(frame: pl.DataFrame) -> tuple[FloatArray, list[int]]:
    """Those that some row has, nan where blank, and their places among the covariates."""
    lists = frame["covariates"]
    width = lists.list.len().fill_null(0).to_numpy().max(initial=0)
    columns = [lists.list.get(index, null_on_oob=True).fill_null(np.nan).to_numpy() for index in range(width)]
    places = [index for index, values in enumerate(columns) if np.isfinite(values).any()]
    return floats([columns[index] for index in places]).reshape(len(places), len(frame)).T, places


def lifetimes_of(rows: pl.DataFrame) -> tuple[Lifetimes, list[int]]:
    """The rows that have every numeric covariate, and the places of those."""
    matrix, places = numeric_covariates(rows)
    whole = np.isfinite(matrix).all(axis=1)
    time, entry, count, upper = (
        column(rows, name)[whole] for name in ("time", "entry", "count", "time_upper")
    )
    return Lifetimes.of(time, rows["event"].to_numpy()[whole], entry, count, upper, matrix[whole]), places


def plain_lifetimes(rows: pl.DataFrame) -> Lifetimes:
    return lifetimes_of(rows.with_columns(covariates=pl.lit(None, pl.List(pl.Float64))))[0]


def by_class(table: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return {str(name): rows for (name,), rows in table.group_by("asset_class", maintain_order=True)}


def as_history(rows: pl.DataFrame, covariates: Covariates) -> History:
    """Lifetimes have no dates, so all end today. An interval's failure is spread as the Weibull fit has it."""
    lives = plain_lifetimes(rows)
    spread = np.where(np.isnan(lives.time_upper), 1, _POINTS)
    row = np.repeat(np.arange(len(lives)), spread)
    time, upper = lives.time[row], lives.time_upper[row]
    if lives.has_intervals:
        fit = fit_weibull(lives)
        curve = fit.curve if fit.ok else Weibull(1.0, 1e3 * float(np.nanmax(upper)))
        share = (np.arange(len(row)) - (np.cumsum(spread) - spread)[row] + 0.5) / _POINTS
        hazard = curve.cumulative_hazard(time) - np.log1p(
            share * np.expm1(-curve.hazard_between(time, upper))
        )
        time = np.where(np.isnan(upper), time, curve.scale * hazard ** (1 / curve.shape))
    count, failed, zeros = (lives.count / spread)[row], np.flatnonzero(lives.event[row]), np.zeros(len(row))
    failures = Events(failed, zeros[failed], count[failed])
    return History(
        True,
        -time,
        zeros,
        zeros > 0,
        lives.entry[row] - time,
        count,
        failures,
        covariates=covariates.of(rows[row]),
    )
