"""RCM classes, overhaul or replace, the budgeted plan and the forecast."""

from rcm_core.stages.plan import budget, forecast, rcm_classes, rcmr

STAGES = (rcm_classes.STAGE, rcmr.STAGE, budget.STAGE, forecast.STAGE)
