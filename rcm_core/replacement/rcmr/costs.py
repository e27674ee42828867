"""Yearly costs and market values, and their present values along a unit's life."""

import math
from dataclasses import dataclass

import numpy as np

from rcm_core.inspection.regime import Exposure
from rcm_core.numerics.arrays import BoolArray, FloatArray, Floats, floats
from rcm_core.replacement.rcmr.assets import Assets, Units

HOURS_PER_YEAR = 8760
LONGEST_YEARS = 150
# Past the yearly steps, ever longer ones price a thousand years, so that no horizon forces a replacement.
_TAIL_YEARS = np.cumsum(2 * 1.5 ** np.arange(14))


@dataclass(frozen=True)
class Money:
    discount_rate: float
    year_end: bool = False  # whether a year's costs count at its end, and not as they fall

    @property
    def continuous_rate(self) -> float:
        return math.log1p(self.discount_rate)

    @property
    def year_end_share(self) -> float:
        """What a sum is worth at the end of a year, against the same sum spread through the year."""
        return self.continuous_rate / self.discount_rate if self.discount_rate else 1.0

    @property
    def flow_factor(self) -> float:
        return self.year_end_share if self.year_end else 1.0

    @property
    def overhaul_factor(self) -> float:
        return 1 / (1 + self.discount_rate) if self.year_end else 1.0


def cost_of_losses(
    *,
    no_load_kw: Floats,
    load_kw: Floats,
    load_factor: Floats,
    auxiliary_kw: Floats,
    auxiliary_fraction: Floats,
    price_per_kwh: float,
    demand_charge_per_kw_month: float,
) -> FloatArray:
    """Energy and demand charges for a year of losses: Aldhubaib (2013), equation 5.4."""
    mean_kw = no_load_kw + load_kw * load_factor**2 + auxiliary_kw * auxiliary_fraction
    peak_kw = no_load_kw + load_kw + auxiliary_kw
    return floats(mean_kw * HOURS_PER_YEAR * price_per_kwh + peak_kw * 12 * demand_charge_per_kw_month)


def market_value(assets: Assets, units: Units, age_years: FloatArray) -> FloatArray:
    """Book value: a straight line until wear-out, then the sum of years' digits down to zero."""
    sold = (units.resale_basis > 0) & np.isfinite(assets.physical_life_years)
    if not sold.any():
        return np.zeros(age_years.shape)
    life = np.where(sold, assets.physical_life_years, 1.0)
    wearing = np.maximum(life - assets.wear_out_years, 1e-9)
    left = np.maximum(life - age_years, 0.0)
    digits = np.minimum((left + 1) / (wearing + 1), 1.0)
    return floats(sold * units.resale_basis * left / life * digits)


def time_grid(yearly: int, needed: float) -> FloatArray:
    """Years from now, as a column: `yearly` steps of one year and then the tail, as far as is `needed`."""
    edges = np.concatenate([np.arange(yearly + 1.0), yearly + _TAIL_YEARS])
    return edges[: np.searchsorted(edges, needed) + 1, None]


@dataclass(frozen=True)
class Path:
    """A unit kept from step to step. Rows are the edges of the steps, and columns are assets."""

    failures: FloatArray  # rate of both kinds times the step's length; one row for each step
    spent: FloatArray  # cost within each step, not discounted
    weight: FloatArray  # chance that it is still in service, times the discount factor
    cost: FloatArray  # present value of its costs so far
    annuity: FloatArray  # present value of 1 at each year's end while it has served

    def excess(self, euac: FloatArray) -> FloatArray:
        """Present cost so far, above that of new units for the same time."""
        return self.cost - euac * self.annuity


def keep(
    assets: Assets,
    units: Units,
    money: Money,
    years: FloatArray,
    exposure: Exposure,
    overhauled: BoolArray | None = None,
) -> Path:
    """Follow a unit through steps of these lengths; `overhauled` marks those of the first that have one.

    A life-ending failure ends the path. It costs what it adds to a planned replacement, because the new
    unit's price is part of the EUAC that every path pays from its end. Within a step the rates are
    constant, and the present values are exact for that.
    """
    life, repairs, inspecting, correcting = exposure
    spent = life * (assets.failure_cost - assets.replacement_cost) + repairs * assets.repair_cost
    spent += units.running_cost_per_year * years
    if units.regime:
        spent += inspecting + correcting
    decay = np.maximum(life + money.continuous_rate * years, 1e-200)
    lost = np.expm1(-decay)
    weight = _running(np.multiply, 1 + lost)
    mean_weight = weight[:-1] * lost / -decay
    present = mean_weight * spent * money.flow_factor
    if overhauled is not None:
        first = slice(len(overhauled))
        fee = np.where(overhauled, assets.overhaul_cost, 0.0)
        outages = overhauled * repairs[first] * (assets.overhaul_year_repair_cost - assets.repair_cost)
        spent[first] += fee + outages
        present[first] += weight[first] * fee * money.overhaul_factor
        present[first] += mean_weight[first] * outages * money.flow_factor
    annuity = _running(np.add, mean_weight * (years * money.year_end_share))
    return Path(life + repairs, spent, weight, _running(np.add, present), annuity)


def _running(operation: np.ufunc, steps: FloatArray) -> FloatArray:
    """Running sums or products. Row by row is several times faster than numpy's own down the columns."""
    total = np.empty((len(steps) + 1, steps.shape[1]))
    total[0] = operation.identity
    for before, step, after in zip(total, steps, total[1:], strict=False):
        operation(before, step, after)
    return total


def ratio(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    """The quotient, and NaN where there is nothing to divide by."""
    return floats(
        np.divide(numerator, denominator, out=np.full(numerator.shape, np.nan), where=denominator > 0)
    )
