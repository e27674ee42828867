"""A class's curve, given each addition only where that predicts left-out failures better."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from rcm_core.failure import Weibull
from rcm_core.hazard import covariates
from rcm_core.hazard.covariates import HazardRatio, Term
from rcm_core.hazard.curve import (
    BASE,
    CHANCE,
    EARLY,
    HEIGHT,
    STEEPNESS,
    USUAL_SHAPE,
    Cells,
    Curve,
    fit_curve,
    from_weibull,
)
from rcm_core.hazard.dispersion import dispersion
from rcm_core.hazard.exposure import Exposure
from rcm_core.hazard.history import Covariate, History
from rcm_core.hazard.level import Level, fit_level
from rcm_core.hazard.shapes import SHAPES
from rcm_core.numerics.arrays import FloatArray, floats

# What an addition must gain in leave-one-out log-likelihood. A useless one does so about one time in fifty.
GAIN = 2.0
FEW_FAILURES = 10  # with fewer, nothing is tried
_HELD = 1e8
_REJECTED_P, _REJECTED_SHARE = 0.001, 0.1


@dataclass(frozen=True)
class Prior:
    curve: Weibull
    source: Literal["stated_weibull", "stated_mean_life", "stated_rates", "default_rates"]


@dataclass(frozen=True)
class ClassCurve:
    """The curve at today's level, and the evidence for it."""

    curve: Curve
    plain: Curve  # one Weibull for all the years and assets
    cells: Cells
    failures: float
    prior: Prior | None
    records_weight: float
    expected_by_prior: float = 0.0
    level: Level | None = None
    hazard_ratios: tuple[HazardRatio, ...] = ()
    candidates: tuple[Curve, ...] = ()  # the same curve with each shape of wear-out, its own too
    misfit: bool = False  # the records reject it

    def log_ratios(self, given: tuple[Covariate, ...]) -> dict[str, FloatArray]:
        """Each asset's log hazard ratio, by the covariates in use."""
        values, found, first = {covariate.name: covariate.values for covariate in given}, {}, 0
        for term in self.curve.form.terms:
            distinct, code = np.unique(values[term.name], return_inverse=True)
            found[term.name] = (term.columns(distinct) @ self.curve.coefficients[first:][: term.width])[code]
            first += term.width
        return found


def class_curve(
    history: History, prior: Prior | None, prior_failures: float, *, has_years: bool, has_ages: bool
) -> ClassCurve | None:
    """None when there is neither a failure nor a prior.

    The records get the weight M/(M + prior_failures), where M is the failures seen or those that the prior
    expects, whichever is more: so they can overrule a prior that is far out in either direction. With nothing
    stated, the prior is the records' own constant rate, and fades as their failures grow.
    """
    count = history.count
    if not (count or prior):
        return None
    group, values = covariates.grouped(history.covariates if count >= FEW_FAILURES else (), len(history))
    exposure = Exposure.of(history, group)
    edges, time = exposure.edges, exposure.at_levels(None)
    reference = max(0.6 * edges[-1], 1.0)
    stated = prior.curve if prior else Weibull(1.0, time.sum() / count)
    weight = prior_failures if prior else prior_failures**2 / (prior_failures + count)
    rates = np.diff(np.minimum(stated.cumulative_hazard(edges), 1e100)) / np.diff(edges)
    expected = float(time.sum(axis=0) @ rates)
    share, shape = weight / max(count, expected, 1e-300), float(stated.shape)
    cells = Cells(edges, time, exposure.failures, rates, share, shape, weight if has_ages else _HELD)
    if not count:
        # The copy of the exposure is the usual gamma prior here, which leaves the shape as it is.
        own = expected / (expected + weight)
        curve = from_weibull(stated.times(1 - own), reference, weight**-0.5)
        return ClassCurve(curve, curve, cells, 0.0, prior, own, expected)

    start = Weibull(float(np.clip(shape, 0.5, 6)) if has_ages else shape, reference)
    start = start.times(
        count / (time.sum(axis=0) @ (np.diff(start.cumulative_hazard(edges)) / np.diff(edges)))
    )
    curve = fit_curve(cells, from_weibull(start, reference))
    cells = replace(
        cells,
        dispersion=dispersion(history, curve) if has_years and count >= FEW_FAILURES else 1.0,
        is_steep=bool(curve.weibull.shape > max(USUAL_SHAPE, shape)),
    )
    curve = fit_curve(cells, curve)
    found = ClassCurve(curve, curve, cells, count, prior, 1 / (1 + share), expected)
    if count < FEW_FAILURES:
        return found

    def relevelled(cells: Cells, curve: Curve, rounds: int) -> tuple[Cells, Curve, Level | None]:
        """Fit the level and the curve in turn. The curve is that of today's level."""
        level = None
        for _ in range(rounds * has_years):
            level = fit_level(
                exposure.yearly_failures,
                exposure.expected_by_year(cells.rates(curve)),
                history.has_coarse_dates,
            )
            cells = replace(cells, time=exposure.at_levels(level.past / level.now))
            before, curve = curve, fit_curve(cells, curve)
            if np.abs(curve.parameters - before.parameters).max() < 0.005:
                break
        return cells, curve, level

    cells, curve, _ = relevelled(cells, curve, 8)
    if has_ages:
        curve = _with_parts(cells, curve)
    terms = [
        list(covariates.candidates(covariate, by_group, time.sum(axis=1)))
        for covariate, by_group in zip(history.covariates, values, strict=True)
    ]
    curve, unused = _with_covariates(cells, curve, [forms for forms in terms if forms])
    candidates = _with_each_shape(cells, curve) if has_ages and history.ending else ()
    best = max(candidates, key=lambda candidate: candidate.score, default=curve)
    cells, curve, level = relevelled(cells, best if best.score > curve.score + GAIN else curve, 8)
    ratios = [ratio for index in range(len(curve.form.terms)) for ratio in _ratios(curve, index, used=True)]
    return replace(
        found,
        curve=curve,
        cells=cells,
        level=level,
        hazard_ratios=(*ratios, *unused),
        candidates=candidates,
        misfit=has_ages and _is_rejected(cells, curve),
    )


def _with_parts(cells: Cells, plain: Curve) -> Curve:
    """Early failures, failures by chance, both or neither. Each must earn its own gain."""
    rate = cells.failures.sum() / cells.time.sum()
    best, needed = plain, plain.score
    for chance, early in ((True, False), (False, True), (True, True)):
        point = plain.parameters.copy()
        point[[STEEPNESS, CHANCE, EARLY]] = np.log([max(np.exp(point[STEEPNESS]), 3), rate / 5, rate])
        point[HEIGHT] -= 0.5
        form = replace(plain.form, chance=chance, early=early)
        curve = fit_curve(cells, replace(plain, form=form, parameters=point))
        wears = curve.parameters[STEEPNESS] > 0 or not chance
        if wears and curve.score - GAIN * (chance + early) > needed:
            best, needed = curve, curve.score - GAIN * (chance + early)
    return best


def _added(cells: Cells, curve: Curve, term: Term) -> list[Curve]:
    form, point = curve.form, np.concatenate([curve.parameters, np.zeros(term.width)])
    scopes = (False, True) if (form.chance or form.early) and not form.terms else (form.on_wear_alone,)
    forms = (replace(form, terms=(*form.terms, term), on_wear_alone=scope) for scope in scopes)
    return [fit_curve(cells, replace(curve, form=form, parameters=point)) for form in forms]


def _with_covariates(
    cells: Cells, curve: Curve, waiting: list[list[Term]]
) -> tuple[Curve, list[HazardRatio]]:
    """Forward selection. Also gives the hazard ratios that each covariate left out would have had."""
    while waiting:
        tried = [
            max((fit for term in forms for fit in _added(cells, curve, term)), key=lambda fit: fit.score)
            for forms in waiting
        ]
        best = int(np.argmax([fit.score for fit in tried]))
        if not tried[best].score > curve.score + GAIN:
            return curve, [
                ratio for fit in tried for ratio in _ratios(fit, len(curve.form.terms), used=False)
            ]
        curve, waiting = tried[best], waiting[:best] + waiting[best + 1 :]
    return curve, []


def _ratios(curve: Curve, index: int, *, used: bool) -> list[HazardRatio]:
    term = curve.form.terms[index]
    first = BASE + sum(earlier.width for earlier in curve.form.terms[:index])
    own = slice(first, first + term.width)
    return covariates.hazard_ratios(term, curve.parameters[own], curve.covariance[own, own], used)


def _with_each_shape(cells: Cells, curve: Curve) -> tuple[Curve, ...]:
    found = [curve]
    for shape in SHAPES[1:]:
        start = floats([*shape.near_weibull(*curve.parameters[:CHANCE]), *curve.parameters[CHANCE:]])
        found.append(
            fit_curve(cells, replace(curve, form=replace(curve.form, shape=shape), parameters=start))
        )
    return tuple(found)


def _is_rejected(cells: Cells, curve: Curve) -> bool:
    """A chi-square test over bands of age that expect equal numbers of failures.

    With thousands of failures any curve fails such a test, so a tenth of them must be misplaced as well.
    """
    expected, seen = (cells.time * cells.rates(curve)).sum(axis=0), cells.failures.sum(axis=0)
    bands = int(min(10, seen.sum() // 10))
    band = (
        ((np.cumsum(expected) - expected / 2) * bands / expected.sum()).astype(np.int64).clip(max=bands - 1)
    )
    expected, seen = (np.bincount(band, part) for part in (expected, seen))
    expected, seen = expected[expected > 0] * seen.sum() / expected.sum(), seen[expected > 0]
    if len(seen) < 4:
        return False
    statistic = ((seen - expected) ** 2 / expected).sum() / cells.dispersion
    misplaced = np.abs(seen - expected).sum() / 2 / seen.sum()
    return bool(scipy.special.chdtrc(len(seen) - 2, statistic) < _REJECTED_P and misplaced > _REJECTED_SHARE)
