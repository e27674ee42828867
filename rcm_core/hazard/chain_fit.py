"""The parameters of a class's chain, at the mode of their posterior."""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import OptimizeResult, minimize

from rcm_core.arrays import FloatArray, IntArray, floats
from rcm_core.hazard.chain import COVARIATE_POWER, PRIOR_DEVIATION, PRIOR_MEAN, Chain
from rcm_core.hazard.filtering import YEARS_READ, Filter, Rows
from rcm_core.hazard.history import History

_STEP = 1e-6
_ROUNDS = (6, 12, 40)  # the search is rescaled after each
_SETTLED = 0.05  # gain in log-likelihood over the last three steps
_FURTHEST = 6  # prior standard deviations


def sample(history: History, most_years: float) -> tuple[IntArray, FloatArray]:
    """Evenly spaced assets with about so many years on record, and their weights.

    Failures tell the most, so up to half of the sample goes to the assets that had one.
    """
    years = (history.end - np.maximum(history.start, -YEARS_READ)).clip(5)
    failed = history.failures.totals(len(history)) > 0
    share = min(1.0, max(most_years / 2, most_years - years[~failed].sum()) / max(years[failed].sum(), 1))
    rest = min(1.0, (most_years - share * years[failed].sum()) / max(years[~failed].sum(), 1))
    chosen, weights = [], []
    for rows, kept in ((np.flatnonzero(failed), share), (np.flatnonzero(~failed), rest)):
        if count := int(np.ceil(len(rows) * kept)):
            chosen.append(rows[((np.arange(count) + 0.5) * len(rows) / count).astype(np.int64)])
            weights.append(np.full(count, len(rows) / count))
    # The weights average 1, so that the prior and the stopping rule meet the evidence that is really used.
    return np.concatenate(chosen), np.concatenate(weights) * sum(map(len, chosen)) / len(history)


def fit_chain(rows: Rows, chain: Chain, weights: FloatArray, log_ratio: FloatArray) -> FloatArray:
    """`weights` and `log_ratio`, of the covariates, are by asset.

    It is a quasi-Newton search, scaled by the information that there would be if the states were known.
    """
    weights, log_ratio = weights[rows.asset], log_ratio[rows.asset]
    unseen = weights * rows.served * (1 - rows.recorded)
    unseen_rows = np.flatnonzero(unseen)
    unseen, unseen_age = unseen[unseen_rows], rows.age[unseen_rows]
    nudges = np.vstack([np.zeros(len(PRIOR_MEAN)), _STEP * np.eye(len(PRIOR_MEAN))])

    def evaluate(point: FloatArray, with_information: bool = False) -> tuple[float, FloatArray]:
        """The log posterior, with its gradient or its information."""
        distance = (point - PRIOR_MEAN) / PRIOR_DEVIATION
        point = PRIOR_MEAN + PRIOR_DEVIATION * distance.clip(-_FURTHEST, _FURTHEST)
        nearby = chain.tables(point + nudges, rows.ages)
        flat, tables = nearby.flat(), nearby[0]
        log_slopes = (flat[1:] / flat[0] - 1) / _STEP
        ratio = np.exp(point[COVARIATE_POWER] * log_ratio)
        found = Filter(rows, chain, tables, ratio)
        slopes, information, surplus = found.slopes(weights)
        # Years before the records began were survived for certain: they are left truncation, not exposure.
        truncated = unseen * ratio[unseen_rows] * tables.mean_hazard[unseen_age]
        value = float(weights @ found.log_likelihood + truncated.sum() - distance @ distance / 2)
        if with_information:
            matrix = (log_slopes * information.flat()) @ log_slopes.T + np.diag(PRIOR_DEVIATION**-2)
            matrix[COVARIATE_POWER, COVARIATE_POWER] += (weights * rows.failures) @ log_ratio**2
            return value, floats(matrix)
        gradient = log_slopes @ slopes.flat()
        gradient[COVARIATE_POWER] += surplus @ log_ratio + truncated @ log_ratio[unseen_rows]
        return value, floats(gradient * (np.abs(distance) < _FURTHEST) - distance / PRIOR_DEVIATION)

    def search(origin: FloatArray, steps: int) -> tuple[FloatArray, bool]:
        scaling = solve_triangular(
            np.linalg.cholesky(evaluate(origin, True)[1]), np.eye(len(origin)), lower=True
        )
        losses: list[float] = []

        def loss(move: FloatArray) -> tuple[float, FloatArray]:
            value, gradient = evaluate(origin + move @ scaling)
            return -value, -scaling @ gradient

        def watch(intermediate_result: OptimizeResult) -> None:
            losses.append(intermediate_result.fun)
            if len(losses) > 3 and losses[-4] - losses[-1] < _SETTLED:
                raise StopIteration

        options = {"maxiter": steps, "maxcor": 30, "ftol": 0, "gtol": 0.02}
        found = minimize(loss, 0 * origin, jac=True, method="L-BFGS-B", callback=watch, options=options)
        return origin + found.x @ scaling, len(losses) < steps

    point = PRIOR_MEAN
    for steps in _ROUNDS:
        point, settled = search(point, steps)
        if settled:
            break
    return floats(point.clip(*(PRIOR_MEAN + side * _FURTHEST * PRIOR_DEVIATION for side in (-1, 1))))
