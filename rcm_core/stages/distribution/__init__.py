"""The stages of the distribution feeders."""

from rcm_core.stages.distribution.effects import FEEDER_EFFECTS
from rcm_core.stages.distribution.outlook import FEEDER_OUTLOOK
from rcm_core.stages.distribution.policies import FEEDER_POLICIES

__all__ = ["AFTER_PRIORITIES", "BEFORE_CONSEQUENCES", "FEEDER_EFFECTS", "FEEDER_OUTLOOK", "FEEDER_POLICIES"]

BEFORE_CONSEQUENCES = (FEEDER_EFFECTS,)
AFTER_PRIORITIES = (FEEDER_OUTLOOK, FEEDER_POLICIES)
