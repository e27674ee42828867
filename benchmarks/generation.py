"""Quality and speed of generator outage scheduling. With --large, also 500 units; with --proven, known optima."""

import sys
import time
import timeit
from importlib import import_module
from importlib.util import find_spec
from unittest import mock

from rcm_core.examples.generation_systems import published_system
from rcm_core.generation import LEVELLING_METHODS, Limits, Problem, System, level, optimal, optimise
from tests.generation.systems import GMLC, crowded, flat_fleet, gmlc, published, weather_years


def schedule(name: str, system: System, limits: Limits, target: str, time_limit_s: float = 30) -> None:
    """The time is that of the five methods and the optimiser together."""
    wall, cpu = time.perf_counter(), time.process_time()
    seeds = [found for method in LEVELLING_METHODS if (found := level(system, limits, method).schedule)]
    outcome = optimise(Problem(system, limits), seeds, time_limit_s)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{name} (target: {target})")
    if outcome.schedule is None or outcome.bound is None:
        print(f"  {outcome.status}")
        return
    idle, best, *others = (
        system.evaluate(starts).lole_days.sum() for starts in ({}, outcome.schedule, *seeds)
    )
    five = f"{min(others):.10g}" if others else "no schedule"
    print(f"  LOLE in days: no maintenance {idle:.10g}; best of the five methods {five}; optimal {best:.10g}")
    remarks = ", proven" * outcome.proven_optimal + ", cut short" * outcome.time_limit_reached
    gap = max(1 - outcome.bound / best, 0)
    print(f"  bound {outcome.bound:.10g}, gap {gap:.2%}{remarks}; {wall:.1f} s, CPU {cpu:.1f} s")


def against_proven(name: str, system: System, limits: Limits) -> None:
    """The search and bound of large fleets, forced on one small enough for its optimum to be proven."""
    problem = Problem(system, limits)
    exact = optimise(problem, time_limit_s=120)
    with mock.patch.object(optimal, "_SET_WORK", 0):
        forced = optimise(problem, time_limit_s=120)
    least, found = (system.evaluate(outcome.schedule).lole_days.sum() for outcome in (exact, forced))
    print(
        f"  {name}: optimum {least:.6g}{'' if exact.proven_optimal else ' (not proven)'}; "
        f"schedule {found / least - 1:.2%} above it; bound {max(1 - forced.bound / least, 0):.2%} below"
    )


def small_fleets() -> None:
    print("The method for large fleets, on small ones")
    against_proven("RBTS, 3 out", published("rbts"), Limits(3))
    for seed, count in ((2, 20), (3, 25)):
        against_proven(f"{count} synthetic units, tight crews and windows", *crowded(count, seed))
    for seed, count in enumerate((10, 11, 12), start=1):
        against_proven(f"{count} synthetic units, flat load", flat_fleet(count, seed, 0.9), Limits())


def hourly_lole() -> None:
    units, load = published_system("ieee-rts")
    calls = {"rcm, every index": lambda: System(units, load).evaluate().lole_hours.sum()}
    if find_spec("gen_adequacy"):
        calls["gen_adequacy"] = lambda: import_module("gen_adequacy").ieee_rts().lole()
    print("IEEE RTS hourly LOLE, best of 50 (target: no slower than gen_adequacy, timed if it is installed)")
    for name, call in calls.items():
        print(
            f"  {name}: {call():.5f} hours in {1000 * min(timeit.repeat(call, number=1, repeat=50)):.1f} ms"
        )


def main() -> None:
    hourly_lole()
    rts = published("ieee-rts")
    schedule("RBTS, 3 out", published("rbts"), Limits(3), "0.12821")
    limits = Limits(4, max_weekly_lole_days=0.1)
    schedule("IEEE RTS, 4 out, 0.1 a week", rts, limits, "at most 2.47 in 30 s, gap within 2%")
    schedule("The same, 30 synthetic weather years with wind", weather_years(rts, 30, 1), limits, "none", 60)
    schedule("IEEE RTS, no limits", rts, Limits(), "none", 60)
    for seed, count in enumerate((25, 20, 25, 30), start=1):
        schedule(
            f"{count} synthetic units, tight crews and windows", *crowded(count, seed), "near the bound", 60
        )
    if GMLC.is_dir():
        for name, limits in (("no limits", Limits()), ("5 out", Limits(5)), ("4 out", Limits(4))):
            schedule(f"RTS-GMLC, {name}", gmlc(), limits, "beats the five methods in 60 s", 60)
    else:
        print("RTS-GMLC: skipped, since its files are not beside this checkout")
    if "--proven" in sys.argv:
        small_fleets()
    if "--large" in sys.argv:
        schedule("500 synthetic units, flat load", flat_fleet(500, 1, 0.08), Limits(), "300 s", 240)


if __name__ == "__main__":
    main()
