"""The analyses, in the order that follows from what they read and write."""

from collections.abc import Collection, Mapping, Sequence
from graphlib import TopologicalSorter

from rcm_core.stages.consequences import stage as consequences
from rcm_core.stages.distribution import effects, outlook, policies
from rcm_core.stages.failure import backtest
from rcm_core.stages.failure import stage as failure
from rcm_core.stages.fleet import stage as fleet
from rcm_core.stages.generation import scheduling
from rcm_core.stages.health import outlook as health_outlook
from rcm_core.stages.health import stage as health
from rcm_core.stages.inspection import operating
from rcm_core.stages.inspection import stage as inspection
from rcm_core.stages.plan import asset_outlook, budget, curve, forecast, rcm_classes, rcmr, targets
from rcm_core.stages.priorities import ranking
from rcm_core.stages.reliability import observed
from rcm_core.stages.replacement import stage as replacement
from rcm_core.stages.stage import Stage, Tables
from rcm_core.stages.steering import stage as steering
from rcm_core.stages.warnings import stage as warnings
from rcm_core.study.settings import Settings

_ANALYSES = (
    *(fleet, health, observed, failure, backtest, effects, consequences, rcm_classes, inspection, policies),
    *(operating, replacement, rcmr, steering, targets, budget, curve, forecast, ranking, asset_outlook),
    *(health_outlook, outlook, scheduling, warnings),
)

Graph = Mapping[Stage, Collection[Stage]]


def ancestors(graph: Graph, stages: Collection[Stage]) -> set[Stage]:
    """The stages that these wait for, directly or not."""
    found, waiting = set[Stage](), list(stages)
    while waiting:
        new = set(graph[waiting.pop()]) - found
        found |= new
        waiting += new
    return found


def dependencies(stages: Sequence[Stage]) -> dict[Stage, set[Stage]]:
    """Each stage with those whose results it reads. Of a revised table, it reads the last version that does not
    itself depend on the stage."""
    makers: dict[str, Stage] = {}
    for stage in stages:
        for table in set(stage.results) - set(stage.reads):
            if makers.setdefault(table, stage) is not stage:
                raise ValueError(
                    f"Both {makers[table].name} and {stage.name} write {table}, and neither reads it."
                )
    graph = {stage: {makers[table] for table in stage.reads if table in makers} for stage in stages}
    for stage in stages:
        graph[stage] |= set(stages) - {stage} if "notes" in stage.reads else set()
    for reviser in stages:
        revised, before = set(reviser.results) & set(reviser.reads), ancestors(graph, [reviser])
        for stage in set(stages) - before - {reviser}:
            if revised & set(stage.reads):
                graph[stage].add(reviser)
    return graph


def in_order(graph: Graph) -> tuple[Stage, ...]:
    """Of the stages that could come next, the first that the graph lists."""
    sorter, listed = TopologicalSorter(graph), list(graph)
    sorter.prepare()
    ready, order = set[Stage](), list[Stage]()
    while ready := ready | set(sorter.get_ready()):
        order.append(stage := min(ready, key=listed.index))
        ready.remove(stage)
        sorter.done(stage)
    return tuple(order)


GRAPH: Graph = dependencies([module.STAGE for module in _ANALYSES])
STAGES = in_order(GRAPH)
BY_NAME = {stage.name: stage for stage in STAGES}


def leading_to(tables: Collection[str]) -> set[Stage]:
    """The stages that these results need."""
    writers = {stage for stage in STAGES if not set(stage.results).isdisjoint(tables)}
    return writers | ancestors(GRAPH, writers)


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
