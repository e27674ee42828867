"""Generator outage scheduling."""

from rcm_core.stages.generation.scheduling import STAGE
from rcm_core.stages.stage import Stage

STAGES: tuple[Stage, ...] = (STAGE,)
