"""The stage: every method's schedule, evaluated alike, and the sensitivity of the one recommended."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.lists import listed
from rcm_core.generation import LEVELLING_METHODS, Case, Outcome, Problem, level, optimise, sensitivity
from rcm_core.stages.fleet.register import REGISTER_TABLES
from rcm_core.stages.generation.inputs import read_inputs
from rcm_core.stages.generation.load_remarks import Remark
from rcm_core.stages.generation.results import Result, evaluated, result_tables
from rcm_core.stages.stage import Stage, Tables, needs, notes, warning
from rcm_core.study.settings import Settings
from rcm_core.study.settings.generation import GenerationSettings

_TOPIC = "Generator outages"
_SENSITIVITY_EFFORT = 0.1


def _check(tables: Tables, settings: Settings) -> None:
    read_inputs(tables, settings)


def _run(tables: Tables, settings: Settings) -> Tables:
    inputs, own = read_inputs(tables, settings), settings.generation
    problem = inputs.problem
    idle = evaluated(problem, "none", Outcome(None))
    results = [evaluated(problem, method, outcome) for method, outcome in _outcomes(problem, own).items()]
    scheduled = [result for result in results if result.outcome.schedule is not None]
    best = min(scheduled, key=lambda result: result.rank, default=None)
    cases = _cases(problem, best, own) if best is not None and own.sensitivity else []
    remarks = [*inputs.remarks, *map(Remark, _remarks(idle, results, best, cases))]
    told = [warning(_TOPIC, *remark) if remark.remedy else notes((_TOPIC, remark.fact)) for remark in remarks]
    return result_tables(inputs, [idle, *results], best, cases) | {"notes": pl.concat(told)}


def _outcomes(problem: Problem, own: GenerationSettings) -> dict[str, Outcome]:
    # `optimal` starts from all five, so its schedule does not depend on which of them are shown.
    found: dict[str, Outcome] = {
        method: level(problem.system, problem.limits, method, own.dual_order)
        for method in LEVELLING_METHODS
        if method in own.methods or "optimal" in own.methods
    }
    if "optimal" in own.methods:
        seeds = [outcome.schedule for outcome in found.values() if outcome.schedule is not None]
        found["optimal"] = optimise(problem, seeds, own.time_limit_s, own.search_effort, own.seed)
    outcomes: dict[str, Outcome] = {method: found[method] for method in own.methods}
    fixed = {job.unit_id: job.fixed_start_week for job in problem.jobs if job.fixed_start_week is not None}
    if fixed and len(fixed) == len(problem.jobs):
        return {"fixed": Outcome(fixed)} | outcomes
    return outcomes


def _cases(problem: Problem, best: Result, own: GenerationSettings) -> list[Case]:
    schedule = best.outcome.schedule or {}

    def reschedule(changed: Problem, left_s: float) -> Outcome:
        for method in LEVELLING_METHODS:
            if method == best.method:
                return level(changed.system, changed.limits, method, own.dual_order)
        effort = own.search_effort * _SENSITIVITY_EFFORT
        return optimise(changed, [schedule], left_s, effort, own.seed, with_bound=False)

    return sensitivity(problem, schedule, reschedule, own.time_limit_s)


def _remarks(idle: Result, results: list[Result], best: Result | None, cases: list[Case]) -> Iterator[str]:
    for result in results:
        if result.outcome.schedule is None:
            yield f"The {result.method.replace('_', ' ')} method gave no schedule ({result.outcome.status})."
        if result.outcome.time_limit_reached:
            yield (
                "The search for the optimal schedule was cut short by time_limit_s, so another run may give "
                "another schedule or bound. Raise the limit."
            )
    if any(case.time_limit_reached for case in cases):
        yield "The sensitivity cases were cut short by time_limit_s. Raise it to complete them."
    if weeks := [str(week) for week, limits in enumerate(idle.broken, start=1) if limits]:
        limits = listed(dict.fromkeys(limit for limits in idle.broken for limit in limits))
        subject = f"Weeks {listed(weeks, 10)} break" if len(weeks) > 1 else f"Week {weeks[0]} breaks"
        yield f"{subject} a criterion even without maintenance ({limits})."
    if best is not None and best.breaches:
        limits = listed(dict.fromkeys(limit for limits in best.breaches.values() for limit in limits))
        where = f"week{'s' * (len(best.breaches) > 1)} {listed(map(str, best.breaches), 10)}"
        yield f"The schedule shown breaks {limits} in {where}."


STAGE = Stage(
    "generation",
    "Generator outage schedule",
    needs("generators", "load"),
    _run,
    _check,
    reads=(*REGISTER_TABLES, "asset_classes", "generators", "load"),
    settings=("generation", "study.as_of", "study.records_start"),
    writes=(
        *("generating_units", "generator_schedule", "adequacy_summary", "weekly_adequacy"),
        *("weather_years", "generation_sensitivity"),
    ),
)
