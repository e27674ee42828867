"""Each asset's one inspection interval, and the hazard that results."""

from rcm_core.stages.inspection.stage import STAGE

__all__ = ["STAGE"]
