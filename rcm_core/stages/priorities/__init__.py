"""The ranked priorities, with one action and one reason for each asset."""

from rcm_core.stages.priorities.ranking import STAGE

__all__ = ["STAGE"]
