"""The analyses and their order. The Prefect flow and `--direct` both run this declaration."""

from rcm_core.stages import (
    consequences,
    distribution,
    failure,
    fleet,
    generation,
    inspection,
    plan,
    priorities,
    replacement,
)
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings

STAGES: tuple[Stage, ...] = (
    fleet.STAGE,
    *failure.STAGES,
    *distribution.BEFORE_CONSEQUENCES,
    consequences.STAGE,
    replacement.STAGE,
    inspection.STAGE,
    *plan.STAGES,
    priorities.STAGE,
    *distribution.AFTER_PRIORITIES,
    *generation.STAGES,
)


def survey(inputs: Tables, settings: Settings) -> dict[Stage, str | None]:
    """Each stage with what it lacks, or None if it can run. Raises InputError if one finds its inputs wrong."""
    lacking = {stage: stage.lacks(inputs, settings) for stage in STAGES}
    for stage, lack in lacking.items():
        if lack is None:
            stage.check(inputs, settings)
    return lacking
