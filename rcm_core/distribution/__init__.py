"""Radial feeders: what each failure does to the customers, and how best to inspect and maintain them."""

from rcm_core.distribution.deterioration import (
    HOURS_PER_YEAR,
    YEARS_PER_WEEK,
    Action,
    Deterioration,
    event_rates,
)
from rcm_core.distribution.exact import ExactSolution, exact_policy
from rcm_core.distribution.network import Faults, LoadPoints, Network
from rcm_core.distribution.ordinal import OrdinalSolution, ordinal_policy
from rcm_core.distribution.policy import Catalogue, Feeder, Limits, Measure, Policy
from rcm_core.distribution.simulation import simulate
from rcm_core.distribution.topology import SOURCE, Sections, Ties

__all__ = [
    "HOURS_PER_YEAR",
    "SOURCE",
    "YEARS_PER_WEEK",
    "Action",
    "Catalogue",
    "Deterioration",
    "ExactSolution",
    "Faults",
    "Feeder",
    "Limits",
    "LoadPoints",
    "Measure",
    "Network",
    "OrdinalSolution",
    "Policy",
    "Sections",
    "Ties",
    "event_rates",
    "exact_policy",
    "ordinal_policy",
    "simulate",
]
