"""Overhaul or replace: reliability-centred maintenance and replacement (RCMR), after Aldhubaib (2013)."""

from rcm_core.replacement.rcmr.assets import Assets, StatedRates, Units
from rcm_core.replacement.rcmr.costs import Money, cost_of_losses
from rcm_core.replacement.rcmr.programmes import Programmes
from rcm_core.replacement.rcmr.strategies import Strategy, Working
from rcm_core.replacement.rcmr.study import STRATEGIES, Decisions, overhaul_or_replace, workings

__all__ = [
    "STRATEGIES",
    "Assets",
    "Decisions",
    "Money",
    "Programmes",
    "StatedRates",
    "Strategy",
    "Units",
    "Working",
    "cost_of_losses",
    "overhaul_or_replace",
    "workings",
]
