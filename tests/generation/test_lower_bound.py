"""The weekly costs behind the bound for large fleets, against every set of units that could be out."""

from dataclasses import replace
from itertools import compress, product

import numpy as np
import pytest

from rcm_core.generation import Limits, Problem, System, lower_bound
from rcm_core.generation.clock import Clock
from rcm_core.generation.effective_capacity import Curves
from tests.generation.systems import enumerate_states, flat_fleet, small


def space_of(problem, most_cost=np.inf, effort=1.0):
    curves = Curves(problem)
    estimate = curves.estimate(int(curves.amounts.sum()))
    return lower_bound.bounding_space(curves, estimate, most_cost, effort, Clock(600))


def least_cost(space, out):
    """Of the state that holds these jobs; of the one that stands for all larger amounts, if there is none."""
    held = np.array([contents[0] for contents in space.job_contents])[out].sum(axis=0)
    alike = np.flatnonzero((space.contents[:, 1:] == held[1:]).all(axis=1))
    enough = alike[space.contents[alike, 0] > held[0] - 1e-9]
    return space.cost[:, enough[0]] if len(enough) else np.full(len(space.cost), np.inf)


@pytest.mark.parametrize("seed", range(24))
def test_no_set_that_a_better_schedule_could_use_costs_less(seed, monkeypatch):
    objective, large, levels = ("lole", "health")[seed % 2], (0, 2, 6)[seed % 3], (25_000, 70)[seed // 6 % 2]
    monkeypatch.setattr(lower_bound, "_MOST_LARGE_KINDS", large)
    monkeypatch.setattr(lower_bound, "_MOST_LEVELS", levels)
    monkeypatch.setattr(lower_bound, "_BLOCK_CELLS", 20_000)
    units, load = small(seed, 6)
    exact = {}
    for out in product((False, True), repeat=6):
        risk, health, _ = enumerate_states(list(compress(units, ~np.array(out))), load.daily_peak_mw)
        exact[out] = (risk if objective == "lole" else 1 - health).reshape(-1, 7).sum(axis=1)
    idle, added = exact[(False,) * 6], (np.inf, 0.5)[seed // 12]
    space = space_of(Problem(System(units, load, 0.5), Limits(), objective), idle.sum() + added)
    shortfalls = []
    for out, cost in exact.items():
        affordable = cost <= idle + added
        shortfalls += (cost - least_cost(space, np.array(out)))[affordable].tolist()
    assert min(shortfalls) > -1e-12
    assert space.cost[np.isfinite(space.cost)].max() > idle.max() or added < np.inf
    if (objective, large, levels) == ("lole", 6, 25_000):
        assert max(shortfalls) < 1e-4


@pytest.mark.parametrize("objective", ["lole", "health"])
@pytest.mark.parametrize("few_units", [0, 100])
def test_a_larger_fleet_with_derating_and_an_uncertain_load(objective, few_units, monkeypatch):
    monkeypatch.setattr(lower_bound, "_FEW_UNITS", few_units)
    fleet = flat_fleet(20, 20, 0.3)
    units = [
        replace(u, derated_mw=u.capacity_mw // 3, derated_probability=0.03 * (n % 2))
        for n, u in enumerate(fleet.units)
    ]
    problem = Problem(System(units, replace(fleet.load, uncertainty=0.02)), Limits(), objective)
    space = space_of(problem, effort=0.01 if few_units == 0 else 0.15)
    starts = np.random.default_rng(0).integers(0, 53 - problem.lengths)
    weekly = problem.system.evaluate(problem.schedule(starts))
    exact = problem.cost(weekly.lole_days, weekly.unhealthy_days, weekly.reserve_mw)
    least = space.cost[np.arange(52), space.states(starts)]
    assert (least <= exact * (1 + 1e-9)).all()
    assert least.sum() > 0.7 * exact.sum()
