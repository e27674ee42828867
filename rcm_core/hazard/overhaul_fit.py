"""A class's models of both kinds of failure, fitted together with the effect of its overhauls."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rcm_core.failure.repairs import fit_frailty_variance, history_factor
from rcm_core.hazard.effect_from_failures import likelihood_from_failures
from rcm_core.hazard.effect_from_scores import OverhauledAssets
from rcm_core.hazard.effective_ages import shows_only_survivors
from rcm_core.hazard.history import History
from rcm_core.hazard.overhaul_effect import EFFECTS, OverhaulEffect, with_model_error
from rcm_core.hazard.overhaul_moves import without_reset_scores
from rcm_core.hazard.process import Process

Fit = Callable[[History, bool], Process | None]  # from a history, with or without a model of condition
Processes = list[Process | None]

_CURVE_ERROR = 0.05  # relative, of an effect that is fitted from failures
# In log-likelihood: worth a second fit without the later scores; and a rejection, at about 1% one-sided.
_SUSPECT, _REJECTED = 1.0, 2.7
_SETTLED = 0.005
_MOST_ROUNDS = 10
_FEW_AFTER = (
    0.03  # with a smaller share of the repairs after overhauls, the choice of assets hardly bends the curve
)


def _with_effect(history: History, effect: float) -> History:
    return replace(history, overhauls=history.overhauls and replace(history.overhauls, class_effect=effect))


def _from_failures(processes: Processes, assumed: OverhaulEffect) -> OverhaulEffect:
    found = [
        likelihood_from_failures(process)
        for process in processes
        if process and process.on_effective_ages and process.ages.from_class
    ]
    if not (likelihoods := [part for part in found if part is not None]):
        return assumed
    return assumed.given(with_model_error(EFFECTS, sum(likelihoods, 0 * EFFECTS), _CURVE_ERROR), "failures")


def _overhauled(processes: Processes) -> OverhauledAssets | None:
    """By the model of condition with the most failures. Both kinds read the same scores, so one must do."""
    scored = [process for process in processes if process and process.deterioration]
    return OverhauledAssets.of(max(scored, key=lambda process: process.history.count)) if scored else None


def _unless_reset(processes: Processes, histories: list[History], fit: Fit) -> Processes:
    """The models without the scores after overhauls, if the failures reject the improvement that those show."""
    seen = _overhauled(processes)
    if not seen or shows_only_survivors(seen.process.history):
        return processes
    share = seen.likeliest_share()
    if seen.doubt(share, leniently=False) < _SUSPECT:
        return processes
    # A chain that has believed such scores has also learnt that good scores mean little, so it cannot be the judge.
    unread = [fit(without_reset_scores(history), True) for history in histories]
    judge = _overhauled(unread)
    return unread if judge and judge.doubt(share, leniently=True) > _REJECTED else processes


def _given_frailties(process: Process, fit: Fit) -> Process:
    """The curve of repairs with each asset's exposure times its frailty, by the EM algorithm.

    The assets that are repaired most are overhauled most. So they crowd the low effective ages, and would flatten it.
    """
    history, first = process.history, process.fitted
    if history.ending or process.deterioration or not history.overhauls:
        return process
    if (
        np.count_nonzero(history.overhauls.done.latest_before(history.failures) >= 0)
        <= _FEW_AFTER * history.count
    ):
        return process
    counts, due = history.failures.totals(len(history)), process.due(process.ages.filled())
    for _ in range(_MOST_ROUNDS):
        frailty = history_factor(counts, due, process.frailty_variance)
        fitted = (fit(replace(history, size=history.size * frailty), False) or process).fitted
        # The frailties were taken as known, which they are not.
        covariance = fitted.curve.covariance * first.cells.dispersion / fitted.cells.dispersion
        fitted = replace(fitted, curve=replace(fitted.curve, covariance=covariance))
        before, due = due, replace(process, fitted=fitted).due(process.ages.filled())
        process = replace(process, fitted=fitted, frailty_variance=fit_frailty_variance(counts, due))
        if np.abs(due - before).sum() < _SETTLED * due.sum():
            break
    return process


def _with_fitted_effect(
    histories: list[History], fit: Fit, assumed: OverhaulEffect
) -> tuple[Processes, OverhaulEffect]:
    # Age alone gets its own best effect, as the rival that the scores must beat.
    by_age = _from_failures([fit(history, False) for history in histories], assumed)
    histories = [_with_effect(history, by_age.mean) for history in histories]
    processes = _unless_reset([fit(history, True) for history in histories], histories, fit)
    seen = _overhauled(processes)
    if not seen or (likelihood := seen.likelihood()) is None:
        return processes, by_age
    evidence = "scores and failures" if seen.process.history.count else "scores"
    effect = assumed.given(likelihood, "failures" if seen.overhauls.scores_are_reset else evidence)

    def at_effect(process: Process) -> Process:
        history = _with_effect(process.history, effect.mean)
        if not process.deterioration and abs(effect.mean - by_age.mean) > _SETTLED:
            return replace(fit(history, False) or process, condition=process.condition)
        return replace(process, ages=replace(process.ages, history=history))

    return [process and at_effect(process) for process in processes], effect


def fit_with_overhauls(
    histories: list[History], fit: Fit, assumed: OverhaulEffect
) -> tuple[Processes, OverhaulEffect]:
    """The effect is fitted only if the log of work has overhauls: dates in the register are those of survivors."""
    overhauls = histories[0].overhauls
    if overhauls and overhauls.done.value.any():
        processes, effect = _with_fitted_effect(histories, fit, assumed)
    else:
        processes, effect = [fit(history, True) for history in histories], assumed
    return [process and _given_frailties(process, fit) for process in processes], effect
