"""Failure models: Weibull lives, power-law repairs and the effect of condition.

scipy's subpackages are slow to import and a plain Weibull fit needs none, so they load on first use.
"""

from rcm_core.failure.condition import ConditionCurve, fit_condition_curve
from rcm_core.failure.empirical import fit_p_value, kaplan_meier
from rcm_core.failure.estimate import WeibullFit
from rcm_core.failure.fitting import fit_weibull, fit_weibull_by_class
from rcm_core.failure.from_inspections import mttf_regression, weibull_from_scores
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.rank_regression import fit_median_ranks
from rcm_core.failure.repairs import RepairRecords, fit_power_law
from rcm_core.failure.score_trend import ScoreTrend, fit_score_trend
from rcm_core.failure.weibull import FailureModel, Weibull

__all__ = [
    "ConditionCurve",
    "FailureModel",
    "Lifetimes",
    "RepairRecords",
    "ScoreTrend",
    "Weibull",
    "WeibullFit",
    "fit_condition_curve",
    "fit_median_ranks",
    "fit_p_value",
    "fit_power_law",
    "fit_score_trend",
    "fit_weibull",
    "fit_weibull_by_class",
    "kaplan_meier",
    "mttf_regression",
    "weibull_from_scores",
]
