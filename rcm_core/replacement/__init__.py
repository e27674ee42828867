"""When to replace: the optimal replacement time under four policies."""

from rcm_core.replacement.costs import ReplacementCosts
from rcm_core.replacement.optimum import Replacement, due_age, optimal_replacement
from rcm_core.replacement.uncertainty import best_age_bounds

__all__ = ["Replacement", "ReplacementCosts", "best_age_bounds", "due_age", "optimal_replacement"]
