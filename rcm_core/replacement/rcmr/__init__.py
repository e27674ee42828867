"""Overhaul or replace: reliability-centred maintenance and replacement (RCMR), after Aldhubaib (2013)."""

from rcm_core.replacement.rcmr.alternatives import Alternatives
from rcm_core.replacement.rcmr.assets import Assets, StatedRates, Units
from rcm_core.replacement.rcmr.costs import Money, cost_of_losses
from rcm_core.replacement.rcmr.strategies import Strategy, Working
from rcm_core.replacement.rcmr.study import STRATEGIES, Decisions, overhaul_or_replace, workings

__all__ = [
    "STRATEGIES",
    "Alternatives",
    "Assets",
    "Decisions",
    "Money",
    "StatedRates",
    "Strategy",
    "Units",
    "Working",
    "cost_of_losses",
    "overhaul_or_replace",
    "workings",
]
