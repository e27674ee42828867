"""How adequacy and the schedule answer to an outage rate, the peak load, and each limit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from rcm_core.generation.adequacy import Schedule, System
from rcm_core.generation.clock import Clock
from rcm_core.generation.problem import Outcome, Problem

_UNITS_VARIED = 3
_LOAD_FACTORS = (0.95, 1.05)


@dataclass(frozen=True)
class Case:
    """One input changed: LOLE if the schedule is kept, and the figures after scheduling again."""

    parameter: str
    unit_id: str | None
    base_value: float
    value: float
    status: str = "not run: time_limit_s was reached"
    same_schedule_lole_days: float | None = None
    lole_days: float | None = None
    p_health: float | None = None
    time_limit_reached: bool = True


def sensitivity(
    problem: Problem, schedule: Schedule, reschedule: Callable[[Problem, float], Outcome], time_limit_s: float
) -> list[Case]:
    """`reschedule` gets each changed problem and the seconds that are left."""
    clock = Clock(time_limit_s)
    cases = []
    for case, changed in (*_other_systems(problem), *_other_limits(problem)):
        if not clock.expired():
            outcome = reschedule(changed, clock.left_s)
            kept = float(changed.system.evaluate(schedule).lole_days.sum())
            cut = outcome.time_limit_reached
            case = replace(case, status=outcome.status, same_schedule_lole_days=kept, time_limit_reached=cut)
            if outcome.schedule is not None:
                weekly = changed.system.evaluate(outcome.schedule)
                case = replace(
                    case, lole_days=float(weekly.lole_days.sum()), p_health=weekly.yearly(weekly.p_health)
                )
        cases.append(case)
    return cases


def _other_systems(problem: Problem) -> Iterator[tuple[Case, Problem]]:
    system = problem.system
    peak_mw = system.load.annual_peak_mw
    for factor in _LOAD_FACTORS:
        changed = System(system.units, system.load.scaled(factor), system.step_mw)
        yield (
            Case("peak_mw", None, peak_mw, peak_mw * factor),
            Problem(changed, problem.limits, problem.objective),
        )
    # One unit of each kind, from those that add most to the variance of the capacity lost.
    distinct = dict(zip(system.kind_index.tolist(), system.units, strict=True)).values()
    fallible = [unit for unit in distinct if unit.forced_outage_rate > 0]
    for unit in sorted(fallible, key=lambda u: -(u.capacity_mw**2) * u.forced_outage_rate)[:_UNITS_VARIED]:
        rate = min(2 * unit.forced_outage_rate, 1 - unit.derated_probability)
        units = [replace(unit, forced_outage_rate=rate) if other is unit else other for other in system.units]
        case = Case("forced_outage_rate", unit.unit_id, unit.forced_outage_rate, rate)
        yield case, Problem(System(units, system.load, system.step_mw), problem.limits, problem.objective)


def _other_limits(problem: Problem) -> Iterator[tuple[Case, Problem]]:
    tighter_and_looser: dict[str, Callable[[float], tuple[float, float]]] = {
        "max_units_out": lambda units: (units - 1, units + 1),
        "max_weekly_lole_days": lambda days: (days / 2, days * 2),
        "min_health": lambda health: (1 - (1 - health) / 2, 1 - (1 - health) * 2),
        "min_reserve_mw": lambda mw: (mw * 1.2, mw * 0.8),
    }
    for name, vary in tighter_and_looser.items():
        base = getattr(problem.limits, name)
        for value in () if base is None else vary(base):
            if value > 0 and value != base:
                limits = replace(problem.limits, **{name: value})  # type: ignore[arg-type]
                yield Case(name, None, base, value), Problem(problem.system, limits, problem.objective)
