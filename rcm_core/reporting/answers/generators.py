"""The generator outage schedule, and its price in the risk of a shortfall."""

import polars as pl

from rcm_core.numbers import counted, small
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


def generator_answers(run: StoredRun) -> Answers | None:
    if not run.has("adequacy_summary"):
        return None
    summary = run.table("adequacy_summary")
    idle = small(summary.filter(method="none")["lole_days"][0])
    answers = Answers(
        "Generators",
        headlines=[(f"{idle} days", "of shortfall a year without maintenance")],
        do_nothing=[
            f"With no planned outages, capacity is expected to fall short on {idle} days a year.",
            "That flatters doing nothing, since units that go unmaintained would fail more often.",
        ],
        trust=[
            "The risk follows from the units' outage rates and the load given, with failures independent."
        ],
    )
    best = next(summary.filter("recommended").iter_rows(named=True), None)
    if best is None:
        answers.warnings.append("No method found a generator outage schedule within the limits.")
        answers.brief.append(
            f"Without maintenance, capacity is expected to fall short on {idle} days a year."
        )
        answers.approve.extend(
            ["Nothing yet.", "The chapter on generator outages names the limit in the way."]
        )
        return answers
    outages = counted(run.table("generator_schedule").filter(method=best["method"]).height, "planned outage")
    method, days = METHODS[best["method"]].lower(), small(best["lole_days"])
    shortfall = (
        f"capacity is expected to fall short on {days} days a year, against {idle} without maintenance"
    )
    answers.headlines[:0] = [(outages, "in the schedule"), (f"{days} days", "of shortfall a year with it")]
    answers.brief.append(f"With the generator outage schedule ({method}), {shortfall}.")
    answers.approve.append(f"The year's schedule ({method}) of {outages}.")
    answers.cost.extend(
        ["The work is not priced; its cost here is in risk.", f"With the schedule, {shortfall}."]
    )
    rivals = summary.filter(~pl.col("recommended"), pl.col("method") != "none", status="ok")[
        "lole_days"
    ].sort()
    if len(rivals):
        span = " to ".join(dict.fromkeys(map(small, rivals.gather([0, -1]))))
        answers.risk_removed.append(
            f"The same work, timed by the other methods, gives {span} days a year, against this schedule's {days}."
        )
    if best["method"] == "optimal":
        if best["proven_optimal"] and best["objective"] == "lole":
            answers.brief.append("No schedule within the limits does better.")
        proof = "is proven" if best["proven_optimal"] else "is not proven"
        cut = ": the search met its time limit" * bool(best["time_limit_reached"])
        answers.trust.append(f"The schedule {proof} the best within the limits{cut}.")
    if breaches := best["weeks_breaking_limits"]:
        answers.warnings.append(
            f"The schedule breaks a limit in {counted(breaches, 'week')} of generator outages."
        )
    return answers
