"""The best replacement age under each policy, for one asset or a fleet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

import numpy as np

from rcm_core.errors import InputError, did_you_mean
from rcm_core.failure import FailureModel, Weibull
from rcm_core.failure.weibull import NEVER
from rcm_core.numerics.arrays import FloatArray, Floats, IntArray, floats
from rcm_core.replacement.age import AgePolicy
from rcm_core.replacement.calendar import CalendarPolicy
from rcm_core.replacement.costs import ReplacementCosts

Policy = Literal["age", "block", "minimal-repair", "single-failure"]
POLICIES: tuple[Policy, ...] = get_args(Policy)

NEAR_BEST = 0.02

_CHUNK = 4096  # keeps the quadrature's arrays in the processor's cache


@dataclass(frozen=True)
class Replacement:
    """One value per asset. An age of inf means that running to failure is best."""

    age_years: FloatArray
    cost_per_year: FloatArray
    run_to_failure_cost_per_year: FloatArray
    reliability: (
        FloatArray  # chance of reaching that age without a failure of the kind that the policy weighs
    )
    near_best_from_years: FloatArray  # the ages that cost within 2% of the best; nan unless asked for
    near_best_to_years: FloatArray

    def __getitem__(self, index: Any) -> "Replacement":
        return Replacement(*(getattr(self, field.name)[index] for field in fields(self)))


def age_policy(
    model: FailureModel, costs: ReplacementCosts, discount_rate: float, policy: Policy
) -> AgePolicy:
    """The failures that a policy weighs, with one value per asset.

    Only `age` weighs both kinds. The others weigh the life's curve alone, or the repairs if there is none.
    """
    curves = (model.life.shape, model.life.scale, model.repairs.shape, model.repairs.scale)
    parts = (*curves, costs.preventive, costs.failure, costs.repair)
    values = np.broadcast_arrays(*(np.atleast_1d(floats(part)) for part in parts))
    life_shape, life_scale, shape, scale, preventive, failure, repair = values
    _check(values, discount_rate, policy)
    has_life = np.isfinite(life_scale)
    if policy == "minimal-repair":
        shape, scale = np.where(has_life, life_shape, shape), np.where(has_life, life_scale, scale)
        repair, life_scale = np.where(has_life, failure, repair), np.full(len(scale), NEVER.scale)
    elif policy != "age":
        scale = np.where(has_life, NEVER.scale, scale)
    return AgePolicy(
        FailureModel(Weibull(life_shape, life_scale), Weibull(shape, scale)),
        ReplacementCosts(preventive, failure, repair),
        float(np.log1p(discount_rate)),
    )


def _check(values: tuple[FloatArray, ...], discount_rate: float, policy: str) -> None:
    life_shape, life_scale, shape, scale, preventive, failure, repair = values
    if policy not in POLICIES:
        raise InputError(f"There is no policy '{policy}'. {did_you_mean(policy, POLICIES)}")
    for right, rule in (
        (
            (life_shape >= 0.02) & (life_shape <= 100) & (shape >= 0.02) & (shape <= 100),
            "shape must be 0.02 to 100",
        ),
        (
            (life_scale > 0) & (scale > 0) & np.isfinite(np.minimum(life_scale, scale)),
            "scale must be above 0",
        ),
        (np.isfinite(preventive) & (preventive > 0), "preventive cost must be above 0"),
        (np.isfinite(failure + repair) & (failure >= 0) & (repair >= 0), "failure cost must be 0 or more"),
        (0 <= discount_rate < 1, "discount rate must be a fraction from 0 to below 1, such as 0.06"),
    ):
        if not np.all(right):
            raise InputError(f"The {rule}.")


def optimal_replacement(
    model: Weibull | FailureModel,
    costs: ReplacementCosts,
    discount_rate: float = 0.0,
    policy: Policy = "age",
    *,
    with_range: bool = False,
) -> Replacement:
    """The age with the lowest level yearly cost. The discount rate is compounded yearly."""
    fleet = age_policy(
        FailureModel(model) if isinstance(model, Weibull) else model, costs, discount_rate, policy
    )
    results = np.full((6, len(floats(fleet.costs.preventive))), np.nan)
    for rows, calendar in _batches(fleet, policy):
        results[:, rows] = _solve(fleet[rows], calendar, with_range)
    return Replacement(*results)


def _batches(fleet: AgePolicy, policy: Policy) -> Iterator[tuple[IntArray, CalendarPolicy | None]]:
    """Rows in chunks, each with its calendar policy, or None where the age policy's formulas apply."""
    shape, scale = floats(fleet.model.life.shape), floats(fleet.model.life.scale)
    on_calendar = np.isfinite(scale) & (shape > 1) & (policy in ("block", "single-failure"))

    def chunks(rows: IntArray) -> list[IntArray]:
        return [rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)]

    for mortal in (True, False):
        yield from (
            (rows, None) for rows in chunks(np.flatnonzero(~on_calendar & (np.isfinite(scale) == mortal)))
        )
    remaining = np.flatnonzero(on_calendar)
    curves, group = np.unique(shape[remaining] + 1j * scale[remaining], return_inverse=True)
    for index, curve in enumerate(curves):
        calendar = CalendarPolicy(curve.real, curve.imag, fleet.rate, renews=policy == "block")
        yield from ((rows, calendar) for rows in chunks(remaining[group == index]))


def _solve(assets: AgePolicy, calendar: CalendarPolicy | None, with_range: bool) -> FloatArray:
    preventive, failure = floats(assets.costs.preventive), floats(assets.costs.failure)

    def cost(age: FloatArray, rows: IntArray) -> FloatArray:
        if calendar:
            return calendar.cost_per_year(age, preventive[rows], failure[rows])
        return assets[rows].cost_per_year(age)

    to_failure = assets.cost_per_year(np.full(len(preventive), np.inf))
    to_failure = np.where(failure + assets.costs.repair > 0, to_failure, 0.0)  # and not rounding's ±1e-11
    age = calendar.best_interval(preventive, failure) if calendar else assets.best_age()
    best, rows = to_failure.copy(), np.flatnonzero(np.isfinite(age))
    best[rows] = cost(age[rows], rows)
    pays = np.isfinite(age) & (best < to_failure * (1 - 1e-9))
    age, best, rows = np.where(pays, age, np.inf), np.where(pays, best, to_failure), np.flatnonzero(pays)

    reliability, earliest, latest = np.full((3, len(age)), np.nan)
    model = assets.model[rows]
    reliability[rows] = np.where(
        np.isfinite(model.life.scale), model.life.reliability(age[rows]), model.repairs.reliability(age[rows])
    )
    if with_range:
        limit = best * (1 + NEAR_BEST)
        earliest[rows] = _crossing(cost, age, best, limit, rows, -1)
        latest[rows] = np.inf
        rows = rows[to_failure[rows] > limit[rows]]
        latest[rows] = _crossing(cost, age, best, limit, rows, 1)
    return np.array([age, best, to_failure, reliability, earliest, latest])


def _crossing(
    cost: Callable[[FloatArray, IntArray], FloatArray],
    age: FloatArray,
    best: FloatArray,
    limit: FloatArray,
    rows: IntArray,
    side: int,
) -> FloatArray:
    """The nearest age on this side at which the cost reaches the limit; inf if it never does.

    The root of the excess cost is nearly straight in log age, so a bracketed secant takes few steps.
    """
    inner, outer = np.zeros(len(rows)), np.full(len(rows), np.inf)
    step, last_step, last_excess = np.full(len(rows), 0.15), inner.copy(), inner.copy()
    active = np.arange(len(rows))
    for _ in range(60):
        if not len(active):
            break
        at, now = rows[active], step[active]
        excess = np.sqrt(
            np.maximum(cost(age[at] * np.exp(side * now), at) - best[at], 0) / (limit - best)[at]
        )
        inner[active] = low = np.where(excess < 1, now, inner[active])
        outer[active] = high = np.where(excess < 1, outer[active], now)
        with np.errstate(divide="ignore", invalid="ignore"):
            secant = now + (1 - excess) * (now - last_step[active]) / (excess - last_excess[active])
        fallback = np.where(np.isinf(high), low + 0.3, (low + high) / 2)
        done = np.abs(excess - 1) < 1e-4
        usable = (secant > low) & (secant < np.minimum(high, low + 0.3))
        step[active] = np.where(done, now, np.where(usable, secant, fallback))
        last_step[active], last_excess[active] = now, excess
        active = active[~done]
    step[active] = np.where(np.isinf(outer[active]), np.inf, step[active])
    return floats(age[rows] * np.exp(side * step))


def due_age(
    own: FailureModel,
    new: FailureModel,
    best: Replacement,
    age_now: Floats,
    costs: ReplacementCosts,
    discount_rate: float = 0.0,
    policy: Policy = "age",
) -> FloatArray:
    """The age at which an asset in service should give way to a `new` one, whose optimum is `best`.

    It is where the asset's own marginal cost reaches that of a typical asset at its best age.
    """
    mine, typical = (age_policy(model, costs, discount_rate, policy) for model in (own, new))
    threshold = typical.threshold(best.cost_per_year)
    if policy in ("block", "single-failure"):
        on_calendar = np.isfinite(typical.model.life.scale)
        at_best = np.where(np.isinf(best.age_years), np.inf, typical.marginal_cost(best.age_years))
        threshold = np.where(on_calendar, at_best, threshold)
    return mine.due_age(np.broadcast_to(floats(age_now), threshold.shape), threshold)
