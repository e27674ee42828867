"""The generator outage schedule, and its price in the risk of a shortfall."""

from typing import Any

import polars as pl

from rcm_core.formatting.lists import from_to
from rcm_core.formatting.numbers import counted, small
from rcm_core.reporting.answers.record import Answers
from rcm_core.store.runs import StoredRun

METHODS = {
    "none": "No maintenance",
    "fixed": "Planner's schedule",
    "optimal": "Optimal",
    "risk": "Risk levelling",
    "health": "Health levelling",
    "reserve": "Reserve levelling",
    "largest_unit": "Largest unit",
    "dual": "Dual criterion",
}
_NO_SCHEDULE = "No method found a generator outage schedule within the limits."


def _recommended(run: StoredRun) -> dict[str, Any]:
    return run.row("SELECT * FROM adequacy_summary WHERE recommended")


def _idle_days(run: StoredRun) -> str:
    return small(run.row("SELECT lole_days FROM adequacy_summary WHERE method = 'none'")["lole_days"])


def _spread(run: StoredRun, method: str) -> str:
    days = run.table("weather_years").filter(method=method)["lole_days"].to_numpy()
    if len(days) < 2:
        return ""
    span = from_to(small(days.min()), small(days.max()))
    return f" Taken one at a time, the {len(days)} weather years give {span} days."


def _shortfall(run: StoredRun, best: dict[str, Any]) -> str:
    if not best:
        return (
            f"Without maintenance, capacity is expected to fall short on {_idle_days(run)} days a year."
            f"{_spread(run, 'none')}"
        )
    return (
        f"With the schedule, capacity is expected to fall short on {small(best['lole_days'])} days a year, "
        f"against {_idle_days(run)} without maintenance.{_spread(run, best['method'])}"
    )


def _breaches(best: dict[str, Any]) -> str:
    weeks = best["weeks_breaking_limits"]
    return f" The schedule breaks a limit in {counted(weeks, 'week')} of generator outages." if weeks else ""


def _is_least_risk(best: dict[str, Any]) -> bool:
    return bool(best["method"] == "optimal" and best["proven_optimal"] and best["objective"] == "lole")


def schedule_verdict(run: StoredRun) -> str:
    if not (best := _recommended(run)):
        return f"{_shortfall(run, best)} {_NO_SCHEDULE}"
    unbeaten = " No schedule within the limits does better." * _is_least_risk(best)
    return f"{_shortfall(run, best)}{unbeaten}{_breaches(best)}"


def _alone(run: StoredRun, answers: Answers, best: dict[str, Any]) -> None:
    """What there is room for when the study has nothing else."""
    summary = run.table("adequacy_summary")
    baselines = summary.filter(~pl.col("recommended"), pl.col("method") != "none", status="ok")[
        "lole_days"
    ].sort()
    if len(baselines):
        span = from_to(small(baselines[0]), small(baselines[-1]))
        answers.buys.append(
            (
                "Timing",
                f"The same work, timed by the other methods, gives {span} days a year, against this "
                f"schedule's {small(best['lole_days'])}.",
            )
        )
    answers.tested.append(
        "The risk follows from the units' outage rates and the load given, with failures independent."
    )
    if best["method"] == "optimal":
        proof = "is proven" if best["proven_optimal"] else "is not proven"
        cut = ": the search met its time limit" * bool(best["time_limit_reached"])
        answers.tested.append(f"The schedule {proof} the best within the limits{cut}.")


def answer_generators(run: StoredRun, answers: Answers) -> None:
    if not run.has("adequacy_summary"):
        return
    best, is_alone = _recommended(run), not answers.asked
    headlines = [(f"{_idle_days(run)} days", "of shortfall a year without maintenance")]
    if best:
        starts = run.table("generator_schedule").filter(method=best["method"])["start_date"].sort()
        outages, first = (
            counted(len(starts), "planned outage"),
            "".join(f", from {day}" for day in starts[:1]),
        )
        headlines[:0] = [
            (outages, "in the schedule"),
            (f"{small(best['lole_days'])} days", "of shortfall a year with it"),
        ]
        answers.asked.append(("Generators", f"The year's schedule of {outages}{first}.{_breaches(best)}"))
        answers.cost.append(("Generators", f"The work is not priced. {_shortfall(run, best)}"))
    else:
        answers.asked.append(("Generators", f"{_NO_SCHEDULE} Their chapter names the limit in the way."))
        answers.expect.append(("Generators", _shortfall(run, best)))
    if is_alone:
        answers.headlines += headlines
        if best:
            _alone(run, answers, best)
