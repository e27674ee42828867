"""The stages of the distribution feeders."""

from rcm_core.stages.distribution.effects import FEEDER_EFFECTS
from rcm_core.stages.distribution.outlook import FEEDER_OUTLOOK
from rcm_core.stages.distribution.policies import FEEDER_POLICIES

__all__ = ["FEEDER_EFFECTS", "FEEDER_OUTLOOK", "FEEDER_POLICIES"]
