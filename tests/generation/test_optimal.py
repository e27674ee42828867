from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from rcm_core.examples.generation_systems import published_system
from rcm_core.generation import (
    LEVELLING_METHODS,
    Limits,
    Load,
    Problem,
    System,
    Unit,
    effective_capacity,
    level,
    lower_bound,
    optimal,
    optimise,
    sensitivity,
)
from tests.generation.systems import crowded, enumerate_states, flat_fleet, published, small

OBJECTIVES = ("lole", "health", "squared_reserve")


def tight(seed):
    """Five units in eight weeks, under limits that leave few schedules or none."""
    random = np.random.default_rng(seed)
    units, load = small(seed)
    units = [
        replace(
            unit,
            earliest_week=int(random.integers(1, 3)),
            latest_week=int(random.integers(6, 9)),
            crew_by_week=tuple(random.integers(2, 9, unit.maintenance_weeks).tolist()),
            plant=[None, None, "A", "B"][random.integers(4)],
            fixed_start_week=3 if random.random() < 0.1 else None,
        )
        for unit in units
    ]
    criteria = [{}, {"max_weekly_lole_days": 1.0}, {"min_health": 0.3}, {"min_reserve_mw": 15.0}][seed % 4]
    limits = Limits(2 + seed % 2, float(random.integers(9, 13)), **criteria)
    return Problem(System(units, load), limits, OBJECTIVES[seed % 3])


def plain_evaluator(problem):
    """The objective of a tuple of start weeks, or None if it breaks a limit, with none of the product's code."""
    units, limits = problem.system.units, problem.limits
    peaks_mw = problem.system.load.daily_peak_mw.reshape(-1, 7)

    @cache
    def figures(out):
        serving = [unit for unit in units if unit not in out]
        risk, health, _ = enumerate_states(serving, peaks_mw.ravel())
        reserve_mw = sum(unit.capacity_mw for unit in serving) - peaks_mw.max(axis=1)
        return risk.reshape(-1, 7).sum(axis=1), health.reshape(-1, 7).mean(axis=1), reserve_mw

    def objective(starts):
        total = 0
        for week in range(len(peaks_mw)):
            out = {
                u: week + 1 - s
                for u, s in zip(units, starts, strict=True)
                if 0 <= week + 1 - s < u.maintenance_weeks
            }
            plants = [unit.plant for unit in out if unit.plant]
            crew = sum(unit.crew_by_week[phase] for unit, phase in out.items())
            if len(out) > limits.max_units_out or len(set(plants)) < len(plants) or crew > limits.max_crew:
                return None
            risk, health, reserve_mw = (values[week] for values in figures(frozenset(out)))
            if out and (
                risk > (limits.max_weekly_lole_days or np.inf)
                or health < (limits.min_health or 0)
                or reserve_mw < (limits.min_reserve_mw or -np.inf)
            ):
                return None
            total += {"lole": risk, "health": -health / len(peaks_mw), "squared_reserve": reserve_mw**2}[
                problem.objective
            ]
        return total

    return objective


@cache
def enumerated(seed):
    """The problem, and the objective (least is best) of every schedule that keeps its limits."""
    problem = tight(seed)
    options = [
        [u.fixed_start_week]
        if u.fixed_start_week
        else range(u.earliest_week, u.latest_week - u.maintenance_weeks + 2)
        for u in problem.system.units
    ]
    objective = plain_evaluator(problem)
    return problem, {
        starts: value for starts in product(*options) if (value := objective(starts)) is not None
    }


def least_is_best(problem, value):
    return -value if problem.objective == "health" else value


@pytest.mark.parametrize("seed", range(48))
def test_tight_small_cases_reach_the_optimum_of_enumeration(seed):
    problem, feasible = enumerated(seed)
    outcome = optimise(problem, effort=0.2)
    if not feasible:
        assert outcome.schedule is None
        assert outcome.status.startswith("infeasible")
        assert "unit" in outcome.status
        assert " = " in outcome.status
        return
    best = min(feasible.values())
    assert feasible[tuple(outcome.schedule.values())] == pytest.approx(best, rel=1e-9)
    assert least_is_best(problem, outcome.bound) == pytest.approx(best, rel=1e-6)
    assert outcome.proven_optimal


def test_the_small_cases_are_a_mix_of_feasible_and_infeasible():
    counts = [len(enumerated(seed)[1]) for seed in range(48)]
    assert sum(count == 0 for count in counts) >= 8
    assert sum(0 < count < 100 for count in counts) >= 12


@pytest.mark.parametrize("seed", range(24))
def test_the_search_for_large_fleets_is_feasible_and_its_bound_valid(seed, monkeypatch):
    monkeypatch.setattr(optimal, "_SET_WORK", 0)
    for module in (effective_capacity, lower_bound):
        monkeypatch.setattr(module, "_MOST_LEVELS", [25_000, 40][seed % 5 % 2])
    monkeypatch.setattr(lower_bound, "_MOST_LARGE_KINDS", [0, 1, 2, 5][seed // 6])
    problem, feasible = enumerated(seed)
    outcome = optimise(problem, effort=0.2)
    assert (outcome.schedule is None) == (not feasible)
    if feasible:
        best = min(feasible.values())
        assert tuple(outcome.schedule.values()) in feasible
        assert least_is_best(problem, outcome.bound) <= best + 1e-9 * abs(best)


def test_rbts_optimum_is_proven():
    system = published("rbts")
    outcome = optimise(Problem(system, Limits(3)), effort=0.2)
    assert system.evaluate(outcome.schedule).lole_days.sum() == pytest.approx(0.128208, abs=5e-7)
    assert outcome.proven_optimal


def test_ieee_rts_beats_the_thesis_and_has_the_bound_of_the_full_linear_programme():
    system = published("ieee-rts")
    outcome = optimise(Problem(system, Limits(4, max_weekly_lole_days=0.1)), time_limit_s=600, effort=0.2)
    weekly = system.evaluate(outcome.schedule)
    assert weekly.lole_days.sum() < 2.48
    assert weekly.units_out.max() <= 4
    assert weekly.lole_days[weekly.units_out > 0].max() <= 0.1
    assert outcome.bound == pytest.approx(2.42896, abs=2e-5)


def test_twenty_units_with_crews_that_defeat_the_five_methods():
    system, limits = crowded(20, 2)
    assert all(level(system, limits, method).schedule is None for method in LEVELLING_METHODS)
    outcome = optimise(Problem(system, limits), time_limit_s=600, effort=0.3)
    crew = np.zeros(52)
    for unit in system.units:
        start = outcome.schedule[unit.unit_id]
        assert unit.earliest_week <= start <= unit.latest_week - unit.maintenance_weeks + 1
        crew[start - 1 : start - 1 + unit.maintenance_weeks] += unit.crew_by_week
    assert crew.max() == limits.max_crew
    assert outcome.bound > 0.99 * system.evaluate(outcome.schedule).lole_days.sum()


def test_a_fleet_too_large_to_list_beats_the_five_methods_and_repeats():
    system = flat_fleet(45, 3, 0.3)
    first, second = (optimise(Problem(system, Limits()), (), 600, 0.03, with_bound=False) for _ in range(2))
    assert first == second
    levelled = [
        system.evaluate(level(system, Limits(), m).schedule).lole_days.sum() for m in LEVELLING_METHODS
    ]
    assert system.evaluate(first.schedule).lole_days.sum() < 0.9 * min(levelled)


def test_a_search_with_no_time_says_so_and_keeps_the_best_seed():
    system = published("ieee-rts")
    seeds = [level(system, Limits(4), method).schedule for method in ("reserve", "risk")]
    outcome = optimise(Problem(system, Limits(4)), seeds, time_limit_s=1e-9)
    assert outcome.time_limit_reached
    assert outcome.schedule == seeds[1]
    assert outcome.bound == pytest.approx(1.36886, abs=5e-6)


def test_infeasible_problems_name_the_unit_and_the_limit():
    units, load = published_system("rbts")
    status = optimise(Problem(System(units, load), Limits(min_health=0.9999))).status
    assert status == "infeasible: every start for unit 1 breaks min_health = 0.9999"
    squeezed = [replace(unit, plant="North", latest_week=5) for unit in units[:3]] + units[3:]
    status = optimise(Problem(System(squeezed, load), Limits(3))).status
    assert status.startswith("infeasible: beside the other outages, every start for unit")
    assert status.endswith("in weeks 1 to 5 breaks max_units_out_per_plant = 1 at North")


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("set_work", [0, 3e9])
@pytest.mark.parametrize(("rate", "load_mw"), [(0, 5), (1, 5), (0.1, 0), (0.1, 500)])
def test_degenerate_systems_are_scheduled(objective, set_work, rate, load_mw, monkeypatch):
    monkeypatch.setattr(optimal, "_SET_WORK", set_work)
    units = [Unit("a", 10, rate, 4), Unit("b", 10, rate, 1), Unit("c", 20, rate, 2), Unit("d", 20, rate)]
    problem = Problem(System(units, Load(np.full(28, float(load_mw)))), Limits(), objective)
    outcome = optimise(problem, effort=0.1)
    value = problem.objective_value(problem.system.evaluate(outcome.schedule))
    assert outcome.schedule.keys() == {"a", "b", "c"}
    assert least_is_best(problem, outcome.bound) <= least_is_best(problem, value) + 1e-9


def test_sensitivity_cases_equal_the_changed_system_worked_afresh():
    units, load = published_system("rbts")
    problem = Problem(System(units, load), Limits(1, max_weekly_lole_days=0.01))
    schedule = level(problem.system, problem.limits, "risk").schedule
    cases = sensitivity(problem, schedule, lambda other, _: level(other.system, other.limits, "risk"), 600)
    found = {(case.parameter, case.unit_id, round(case.value, 6)): case for case in cases}
    assert [key[2] for key in found if key[0].startswith("max_")] == [2, 0.005, 0.02]
    worse = System([*units[:-1], replace(units[-1], forced_outage_rate=0.04)], load)
    case = found["forced_outage_rate", "11", 0.04]
    assert case.same_schedule_lole_days == pytest.approx(worse.evaluate(schedule).lole_days.sum())
    again = level(worse, problem.limits, "risk").schedule
    assert case.lole_days == pytest.approx(worse.evaluate(again).lole_days.sum())
    lighter = System(units, load.scaled(0.95)).evaluate(schedule)
    assert found["peak_mw", None, 175.75].same_schedule_lole_days == pytest.approx(lighter.lole_days.sum())
    late = sensitivity(problem, schedule, lambda other, _: level(other.system, other.limits, "risk"), 0)
    assert all(case.time_limit_reached and case.lole_days is None for case in late)
