"""A class's hazard against age: early failures, failures by chance, and wear-out, with covariates.

    hazard(t) = z·wear(t) + z₀·(chance + (early/τ)·e^(−t/τ)),    z = e^(x·β)

z₀ is z, or 1 where the covariates act on wear alone. The fit is a penalised Poisson regression on the table
of exposure, by Fisher scoring.
"""

from dataclasses import dataclass, replace

import numpy as np

from rcm_core.failure import Weibull
from rcm_core.hazard.covariates import Term
from rcm_core.hazard.shapes import WEIBULL, Shape
from rcm_core.numerics.arrays import FloatArray, Floats, IntArray, floats

# The places of the parameters; the covariates' coefficients follow.
HEIGHT, STEEPNESS, CHANCE, EARLY, DURATION = range(5)
BASE = 5
_DURATION_PRECISION = 2.0  # early failures fade within about a year, give or take a factor of two
USUAL_SHAPE = 3.5  # of wear-out: ReLife's transformers have 3.5, and its breakers 3.7
_WEAR_PRECISION = 6.0  # so that the shape is most likely between 1.6 and 8
_VAGUE = 0.01
_STEP = 1e-6


@dataclass(frozen=True)
class Form:
    """What a curve is made of."""

    shape: Shape = WEIBULL
    chance: bool = False
    early: bool = False
    terms: tuple[Term, ...] = ()
    on_wear_alone: bool = False

    @property
    def free(self) -> IntArray:
        base = [True, True, self.chance, self.early, self.early]
        return np.flatnonzero(base + [True] * sum(term.width for term in self.terms))


@dataclass(frozen=True)
class Curve:
    form: Form
    reference_age: float
    parameters: FloatArray
    covariance: FloatArray  # zero for the parameters that the form lacks
    factor: float = 1.0
    score: float = np.nan  # leave-one-out log-likelihood

    def wear(self, age: Floats) -> FloatArray:
        """Cumulative, as are `early` and `chance`."""
        height, steepness = self.parameters[:CHANCE]
        with np.errstate(over="ignore"):
            total = self.form.shape.cumulative(floats(age) / self.reference_age, height, steepness)
        return self.factor * np.minimum(total, 1e200)

    def early(self, age: Floats) -> FloatArray:
        amount, duration = np.exp(self.parameters[EARLY:BASE])
        return floats(self.factor * self.form.early * amount * -np.expm1(-floats(age) / duration))

    @property
    def chance(self) -> float:
        return float(self.factor * self.form.chance * np.exp(self.parameters[CHANCE]))

    @property
    def coefficients(self) -> FloatArray:
        return self.parameters[BASE:]

    def beside_wear(self, ratio: Floats) -> Floats:
        """What the covariates multiply the other parts by, where they multiply wear by `ratio`."""
        return 1.0 if self.form.on_wear_alone else ratio

    def between(self, start: Floats, end: Floats, ratio: Floats = 1.0) -> FloatArray:
        others = self.early(end) - self.early(start) + self.chance * (floats(end) - start)
        return floats(ratio * (self.wear(end) - self.wear(start)) + self.beside_wear(ratio) * others)

    @property
    def is_weibull(self) -> bool:
        return self.form.shape is WEIBULL and not (self.form.chance or self.form.early)

    @property
    def weibull(self) -> Weibull:
        """The wear-out, if that is a Weibull."""
        shape = float(np.exp(self.parameters[STEEPNESS]))
        log_scale = -(self.parameters[HEIGHT] + np.log(self.factor)) / shape
        return Weibull(shape, float(self.reference_age * np.exp(min(log_scale, 600))))


def from_weibull(curve: Weibull, reference_age: float, height_error: float = 0.0) -> Curve:
    height = curve.shape * np.log(reference_age / curve.scale)
    covariance = np.diag([height_error**2, height_error**2 / 4, 0, 0, 0])
    return Curve(Form(), reference_age, np.array([height, np.log(curve.shape), 0, 0, 0]), covariance)


@dataclass(frozen=True)
class Cells:
    """The records, by group and band of age, and the prior that goes with them.

    The prior is a copy of the exposure, weighted by `prior_share`, that fails at `prior_rates`; and a normal
    prior on the log of the Weibull's shape.
    """

    edges: FloatArray
    time: FloatArray
    failures: FloatArray
    prior_rates: FloatArray
    prior_share: float
    prior_shape: float
    shape_precision: float
    dispersion: float = 1.0  # above 1 where failures cluster on assets, and so say less
    is_steep: bool = False  # whether one Weibull would be steeper than wear-out usually is

    def rates(self, curve: Curve) -> FloatArray:
        ratio = np.exp(design(curve.form, len(self.time)) @ curve.coefficients)[:, None]
        return curve.between(self.edges[:-1], self.edges[1:], ratio) / np.diff(self.edges)


def design(form: Form, groups: int) -> FloatArray:
    return np.hstack([np.empty((groups, 0)), *(term.by_group for term in form.terms)])


def fit_curve(cells: Cells, start: Curve) -> Curve:
    """The mode of the posterior, searched from `start`, which also gives the form.

    The score leaves out each failure in turn, by one Newton step: that multiplies the rate at the failure by
    1 − its leverage (approximate likelihood cross-validation).
    """
    form, free = start.form, start.form.free
    group, band = np.nonzero(cells.time)
    time, seen, widths = cells.time[group, band], cells.failures[group, band], np.diff(cells.edges)
    counts = seen + cells.prior_share * time * cells.prior_rates[band]
    exposure, by_group = time * (1 + cells.prior_share), design(form, len(cells.time))
    x = by_group[group]

    centre = np.concatenate([start.parameters[:DURATION], np.zeros(1 + x.shape[1])])
    centre[STEEPNESS] = form.shape.near_weibull(0.0, float(np.log(cells.prior_shape)))[1]
    base = [1e-9, cells.shape_precision, _VAGUE, _VAGUE, _DURATION_PRECISION]
    if form.chance or form.early or cells.is_steep:
        # A few failures at the oldest ages could make wear-out a cliff, the more so with the rest explained otherwise.
        usual = form.shape.near_weibull(0.0, float(np.log(max(USUAL_SHAPE, cells.prior_shape))))[1]
        base[STEEPNESS] += _WEAR_PRECISION
        centre[STEEPNESS] += (usual - centre[STEEPNESS]) * _WEAR_PRECISION / base[STEEPNESS]
    precision = cells.dispersion * np.concatenate([base, *(term.precision for term in form.terms)])

    def parts(point: FloatArray) -> tuple[FloatArray, FloatArray]:
        curve = replace(start, parameters=point, factor=1.0)
        wear = np.maximum(np.diff(curve.wear(cells.edges)) / widths, 1e-100)
        return wear, np.diff(curve.early(cells.edges)) / widths + curve.chance

    def evaluate(point: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        (wear, others), ratio = parts(point), np.exp(by_group @ point[BASE:])[group]
        rate = ratio * wear[band] + start.beside_wear(ratio) * others[band]
        penalty = precision @ (point - centre) ** 2 / 2
        return float(counts @ np.log(rate) - exposure @ rate - penalty), rate, ratio

    def log_slopes(point: FloatArray, rate: FloatArray, ratio: FloatArray) -> FloatArray:
        wear, others = parts(point)
        moved = [parts(point + _STEP * np.eye(len(point))[index]) for index in free[free < BASE]]
        columns = [
            ratio * (new_wear - wear)[band] + start.beside_wear(ratio) * (new_others - others)[band]
            for new_wear, new_others in moved
        ]
        acted_on = (ratio * wear[band] / rate)[:, None] if form.on_wear_alone else 1.0
        return np.hstack([np.array(columns).T / (_STEP * rate[:, None]), x * acted_on])

    point = start.parameters.copy()
    value, rate, ratio = evaluate(point)
    for _ in range(60):
        slopes = log_slopes(point, rate, ratio)
        gradient = (counts - exposure * rate) @ slopes - (precision * (point - centre))[free]
        inverse = np.linalg.inv((slopes.T * (exposure * rate)) @ slopes + np.diag(precision[free]))
        step = np.zeros(len(point))
        step[free] = inverse @ gradient
        if step[free] @ gradient < 1e-6:
            break
        step /= max(np.abs(step).max(), 1.0)
        for _ in range(12):
            tried = point + step
            tried[STEEPNESS] = np.clip(tried[STEEPNESS], -4, 4.5)
            found = evaluate(tried)
            if found[0] > value:
                break
            step /= 2
        else:
            break
        point, (value, rate, ratio) = tried, found

    failed = seen > 0
    leverage = np.einsum("ij,jk,ik->i", slopes[failed], inverse, slopes[failed]) * cells.dispersion
    score = seen[failed] @ np.log(rate[failed] * (1 - leverage.clip(max=0.95))) - time @ rate
    covariance = np.zeros((len(point), len(point)))
    covariance[np.ix_(free, free)] = inverse * cells.dispersion
    return Curve(form, start.reference_age, point, covariance, score=float(score / cells.dispersion))
