"""RCM classes, overhaul or replace, the budgeted plan and the forecast."""

from rcm_core.stages.plan import budget, forecast, rcm_classes, rcmr

__all__ = ["STAGES", "rcm_classes"]

STAGES = (rcmr.STAGE, budget.STAGE, forecast.STAGE)
