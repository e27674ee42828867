"""The feeders: what their customers can expect, and what maintenance changes."""

from functools import partial

from rcm_core.numbers import counted, figure, money
from rcm_core.reporting.answers.record import Answers
from rcm_core.reporting.totals import policy_totals
from rcm_core.reporting.wording import change
from rcm_core.store.runs import StoredRun


def _policies(run: StoredRun, answers: Answers) -> None:
    totals, amount = policy_totals(run), partial(money, currency=run.settings.study.currency)
    feeders, spend = counted(totals["feeders"], "feeder"), amount(totals["spend"])
    effect = (
        f"the long-run yearly cost, with interruptions, {change(totals['idle_cost'], totals['cost'], amount)}"
    )
    answers.headlines.insert(0, (spend, "a year to inspect, maintain and repair"))
    answers.approve.append(f"An inspection interval and a maintenance rule for {feeders}.")
    answers.cost.append(
        f"{spend} a year for inspection, maintenance and repair, against {amount(totals['idle_spend'])} for "
        "repairs alone without them."
    )
    answers.risk_removed.append(f"With these policies {effect}.")
    answers.brief.append(f"With the chosen maintenance policies {effect}.")
    if run.has("maintenance_priorities"):
        answers.brief.append("That overlaps with the asset plan, so the two do not add up.")
    answers.trust.append("The policies assume that an inspection finds every defect.")
    if totals["unproven"]:
        answers.trust.append(
            f"On {counted(totals['unproven'], 'feeder')} the policy is not proven the cheapest."
        )
    if totals["unmet"]:
        answers.warnings.append(
            f"No maintenance policy meets every limit on {counted(totals['unmet'], 'feeder')}."
        )


def feeder_answers(run: StoredRun) -> Answers | None:
    system = run.row(
        "SELECT *, (SELECT count(*) - 1 FROM feeder_indices) AS n FROM feeder_indices WHERE feeder = 'system'"
    )
    if not system:
        return None
    answers, feeders = Answers("Feeders"), counted(system["n"], "feeder")
    lost = f"{figure(system['eens_mwh'])} MWh a year is expected to go unserved"
    if system["saifi"] is None:
        answers.brief.append(f"On {feeders}, {lost}.")
        answers.do_nothing += answers.brief
    else:
        count, hours = figure(system["saifi"]), figure(system["saidi_hours"])
        answers.headlines += [(count, "interruptions per customer a year, as things stand")]
        answers.headlines += [(f"{hours} hours", "without supply per customer a year, as things stand")]
        answers.brief.append(
            f"On {feeders}, the average customer can expect {count} interruptions and {hours} hours without "
            "supply a year."
        )
        answers.do_nothing += [*answers.brief, f"In all, {lost}."]
    if (cost := system["interruption_cost_per_year"]) is not None:
        answers.do_nothing.append(
            f"That costs the customers {money(cost, run.settings.study.currency)} a year."
        )
    answers.trust += [
        "The figures are not tested against recorded outages.",
        "They follow from the stated failure rates and repair times, one failure at a time, at average load.",
    ]
    if policy_totals(run)["feeders"]:
        _policies(run, answers)
    else:
        answers.approve.append(
            "Nothing yet: the study measures the feeders' reliability, and proposes no work."
        )
    return answers
