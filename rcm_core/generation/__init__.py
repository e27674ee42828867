"""Generator outage scheduling: exact adequacy, five published methods, and an optimiser with a bound."""

from rcm_core.generation.adequacy import Adequacy, Schedule, System
from rcm_core.generation.levelling import LEVELLING_METHODS, level
from rcm_core.generation.load import WEEKS_PER_YEAR, Load
from rcm_core.generation.optimal import optimise
from rcm_core.generation.problem import Limits, Outcome, Problem
from rcm_core.generation.sensitivity import Case, sensitivity
from rcm_core.generation.units import Unit

__all__ = [
    "LEVELLING_METHODS",
    "WEEKS_PER_YEAR",
    "Adequacy",
    "Case",
    "Limits",
    "Load",
    "Outcome",
    "Problem",
    "Schedule",
    "System",
    "Unit",
    "level",
    "optimise",
    "sensitivity",
]
