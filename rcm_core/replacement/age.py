"""Replacement at a set age or on failure, with repairs in between (Barlow and Proschan; Jardine and Tsang).

With w(t) = e^(−rt)·R(t), the level yearly cost of an endless chain of such assets is

    g(T) = (Cp + ∫₀ᵀ w·m) / ∫₀ᵀ w − r·Cp,   where m(t) = (Cf − Cp)·hazard(t) + Cr·repair rate(t)

is the cost of keeping the asset one more moment. The best T is where m rises through g + r·Cp.
Without repairs this is the age policy; without life-ending failures, the minimal-repair policy.
Every array here has one value per asset.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gamma, gammainc

from rcm_core.failure import FailureModel, Weibull
from rcm_core.numerics.arrays import FloatArray, floats
from rcm_core.replacement.costs import ReplacementCosts

# Past a weight of e^-30 nothing adds to an integral; past e^-20 no replacement is ever reached.
_FADED, _NEVER_REACHED = 30.0, 20.0

# Gauss–Legendre in √t, which smooths the powers of t at zero.
_ROOT, _ROOT_WEIGHT = np.polynomial.legendre.leggauss(32)
_NODES = ((_ROOT + 1) / 2) ** 2
_WEIGHTS = _ROOT_WEIGHT * (_ROOT + 1) / 2


@dataclass(frozen=True)
class AgePolicy:
    model: FailureModel
    costs: ReplacementCosts
    rate: float  # continuous

    def __getitem__(self, index: Any) -> "AgePolicy":
        return AgePolicy(self.model[index], self.costs[index], self.rate)

    @property
    def _terms(self) -> tuple[tuple[FloatArray, Weibull], ...]:
        """The two parts of m. A failure cheaper than a planned replacement is no reason to replace."""
        extra = np.maximum(self.costs.failure - self.costs.preventive, 0.0)
        return (floats(extra), self.model.life), (floats(self.costs.repair), self.model.repairs)

    def marginal_cost(self, age: FloatArray) -> FloatArray:
        return floats(sum(np.where(cost > 0, curve.hazard(age), 0.0) * cost for cost, curve in self._terms))

    def horizon(self, age: FloatArray | float = 0.0, fading: float = _FADED) -> FloatArray:
        """An age by which the discounted chance of still running, from `age`, is below e^-fading."""
        life = self.model.life
        with np.errstate(over="ignore"):
            worn_out = life.scale * (life.cumulative_hazard(age) + fading) ** (1 / life.shape)
        return floats(np.minimum(worn_out, age + fading / self.rate if self.rate else np.inf))

    def reachable(self, age: FloatArray, now: FloatArray | float = 0.0) -> FloatArray:
        """The age, or inf where an asset has practically no chance of getting there."""
        return np.where(age < self.horizon(now, _NEVER_REACHED), age, np.inf)

    def cost_per_year(self, age: FloatArray) -> FloatArray:
        """g(age); an age of inf is running to failure."""
        end = np.minimum(age, self.horizon())
        endless = np.isinf(end)
        years, failures, repairs = self._discounted_totals(np.where(endless, 1.0, end))
        costs = self.costs
        spent = costs.preventive + (costs.failure - costs.preventive) * failures + costs.repair * repairs
        level = floats(spent / years - self.rate * costs.preventive)
        return np.where(endless, self.marginal_cost(end), level) if endless.any() else level

    def _discounted_totals(self, end: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """∫ w, ∫ w·hazard and ∫ w·repair rate, from 0 to `end`."""
        life, repairs, rate = self.model.life, self.model.repairs, self.rate
        worn, repaired = life.cumulative_hazard(end), repairs.cumulative_hazard(end)
        if not rate:
            years, count = end * _mean_weight(1 / life.shape, worn), repaired
            if repaired.any():
                count = repaired * _mean_weight(repairs.shape / life.shape, worn)
        elif not worn.any():
            years, count = -np.expm1(-rate * end) / rate, repaired * _mean_weight(repairs.shape, rate * end)
        else:
            wear = worn[:, None] * np.exp(np.outer(life.shape, np.log(_NODES)))
            discount = np.outer(rate * end, _NODES)
            weight = np.exp(-wear - discount)
            years, count = end * (weight @ _WEIGHTS), repaired
            if repaired.any():  # by parts, since the repair rate can be infinite at age zero
                weight *= np.exp(np.outer(repairs.shape - 1, np.log(_NODES)))
                weight *= discount + floats(life.shape)[:, None] * wear
                count = repaired * (np.exp(-worn - rate * end) + weight @ _WEIGHTS)
        failures = np.where(worn > 0, -np.expm1(-worn - rate * end) - rate * years, 0.0)
        return years, failures, count

    def age_at_marginal_cost(self, level: FloatArray) -> FloatArray:
        """Where m rises through `level`: inf if it never rises, its lowest point if it is always above."""
        with np.errstate(all="ignore"):
            # Each part of m is e^(intercept + slope·ln age).
            slopes = np.array([curve.shape - 1.0 for _, curve in self._terms])
            intercepts = np.array(
                [
                    np.log(cost * curve.shape / level) - curve.shape * np.log(curve.scale)
                    for cost, curve in self._terms
                ]
            )
            present = intercepts > -np.inf
            log_age = np.where(present & (slopes > 1e-9), -intercepts / slopes, np.inf).min(axis=0)
            both = present.all(axis=0) & np.isfinite(log_age)
            if both.any():
                log_age[both] = _both_parts(intercepts[:, both], slopes[:, both], log_age[both])
            return floats(np.exp(log_age))

    def threshold(self, cost_per_year: FloatArray) -> FloatArray:
        """The marginal cost above which an asset should give way to a new one."""
        return floats(cost_per_year + self.rate * self.costs.preventive)

    def best_age(self, start: FloatArray | None = None) -> FloatArray:
        """Dinkelbach's iteration: price the chain, then replace where m reaches that price."""
        life, repairs = self.model.life, self.model.repairs
        age = np.minimum(life.scale, repairs.scale) if start is None else start.copy()
        policy, active = self, np.arange(len(age))
        for _ in range(200):
            with np.errstate(invalid="ignore"):
                better = policy.age_at_marginal_cost(policy.threshold(policy.cost_per_year(age[active])))
                # The error is about the square of the last step.
                moving = (better != age[active]) & ~(np.abs(better / age[active] - 1) < 1e-4)
            age[active] = better
            moving &= np.isfinite(better) | np.isfinite(policy.horizon())
            if not moving.any():
                break
            if not moving.all():
                policy, active = policy[moving], active[moving]
        return self.reachable(age)

    def due_age(self, age_now: FloatArray, threshold: FloatArray) -> FloatArray:
        """When an asset in service should give way to a successor with this threshold; it may be past."""
        due = self.age_at_marginal_cost(threshold)
        # A cost that is high now but falls for a while may still be worth ending at once.
        dear = (
            (due > age_now) & (self.marginal_cost(age_now) > threshold) & np.isfinite(self.horizon(age_now))
        )
        if dear.any():
            policy, now = self[dear], age_now[dear]
            span = np.minimum(due[dear], policy.horizon(now)) - now
            loss = np.zeros(len(now))
            for node, weight in zip(_NODES, _WEIGHTS, strict=True):
                age = now + node * span
                alive = np.exp(-self.rate * (age - now) - policy.model.life.hazard_between(now, age))
                loss += weight * alive * (policy.marginal_cost(age) - threshold[dear])
            due[dear] = np.where(loss > 0, now, due[dear])
        return self.reachable(due, age_now)


def _mean_weight(power: FloatArray | float, limit: FloatArray) -> FloatArray:
    """The mean of e^(−x) over [0, limit], weighted by x^(power − 1)."""
    small = limit < 1e-5
    safe = np.where(small, 1.0, limit)
    return np.where(
        small, 1 - limit * power / (power + 1), gamma(power + 1) * gammainc(power, safe) / safe**power
    )


def _both_parts(intercepts: FloatArray, slopes: FloatArray, log_age: FloatArray) -> FloatArray:
    """Newton's method on the convex ln m, from the right."""
    lowest = (np.log(-slopes[1] / slopes[0]) + intercepts[1] - intercepts[0]) / (slopes[0] - slopes[1])
    lowest = np.where(slopes[0] * slopes[1] < 0, lowest, -50.0)
    for _ in range(50):
        logs = intercepts + slopes * log_age
        total = np.logaddexp(*logs)
        gradient = np.maximum((slopes * np.exp(logs - total)).sum(axis=0), 1e-12)
        previous, log_age = log_age, np.maximum(log_age - np.maximum(total, 0) / gradient, lowest)
        if np.abs(log_age - previous).max() < 1e-9:
            break
    return log_age
