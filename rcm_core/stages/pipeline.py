"""The analyses and their order. The Prefect flow and `--direct` both run this declaration."""

from rcm_core.stages import (
    consequences,
    distribution,
    failure,
    fleet,
    generation,
    plan,
    priorities,
    replacement,
    stakes,
)
from rcm_core.stages.inspection import stage as inspection
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings

STAGES: tuple[Stage, ...] = (
    fleet.STAGE,
    *failure.STAGES,
    distribution.FEEDER_EFFECTS,
    consequences.STAGE,
    plan.rcm_classes.STAGE,
    inspection.STAGE,
    distribution.FEEDER_POLICIES,
    replacement.STAGE,
    *plan.STAGES,
    priorities.STAGE,
    distribution.FEEDER_OUTLOOK,
    *generation.STAGES,
    stakes.STAGE,
)


def without_extras(settings: Settings) -> Settings:
    """Turns off the slow side studies, which bear on no decision."""
    methods = ("exact",) if settings.distribution.methods else ()
    return settings.model_copy(
        update={
            "backtest": settings.backtest.model_copy(update={"years": 0}),
            "generation": settings.generation.model_copy(update={"sensitivity": False}),
            "distribution": settings.distribution.model_copy(update={"methods": methods}),
        }
    )


def survey(inputs: Tables, settings: Settings) -> dict[Stage, str | None]:
    """Each stage with what it lacks, or None if it can run. Raises InputError if one finds its inputs wrong."""
    lacking = {stage: stage.lacks(inputs, settings) for stage in STAGES}
    for stage, lack in lacking.items():
        if lack is None:
            stage.check(inputs, settings)
    return lacking
