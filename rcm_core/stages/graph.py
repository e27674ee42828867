"""The analyses and their order. The Prefect flow and `--direct` both run this declaration."""

from rcm_core.stages.consequences import stage as consequences
from rcm_core.stages.distribution import effects, outlook, policies
from rcm_core.stages.failure import backtest
from rcm_core.stages.failure import stage as failure
from rcm_core.stages.fleet import stage as fleet
from rcm_core.stages.generation import scheduling
from rcm_core.stages.inspection import stage as inspection
from rcm_core.stages.plan import budget, forecast, rcm_classes, rcmr
from rcm_core.stages.priorities import ranking
from rcm_core.stages.replacement import stage as replacement
from rcm_core.stages.stage import Stage, Tables
from rcm_core.stages.warnings import stage as warnings
from rcm_core.study.settings import Settings

_ANALYSES = (
    *(fleet, failure, backtest, effects, consequences, rcm_classes, inspection, policies, replacement),
    *(rcmr, budget, forecast, ranking, outlook, scheduling, warnings),
)
STAGES: tuple[Stage, ...] = tuple(module.STAGE for module in _ANALYSES)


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
