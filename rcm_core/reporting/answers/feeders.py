"""The feeders: what their customers can expect, and what the plan changes."""

from functools import partial
from typing import Any

from rcm_core.formatting.numbers import counted, figure, money
from rcm_core.reporting.answers.record import Answers
from rcm_core.reporting.labels import change
from rcm_core.reporting.totals import has_one_regime, policy_totals
from rcm_core.store.runs import StoredRun

_ASSUMED = " That assumes that a feeder's inspection finds every defect."


def _policies(run: StoredRun, answers: Answers, totals: dict[str, Any]) -> None:
    amount = partial(money, currency=run.settings.study.currency)
    missed = f" On {counted(totals['unmet'], 'feeder')} no policy meets every limit." * bool(totals["unmet"])
    answers.asked.append(
        (
            "Feeders",
            f"An inspection and maintenance policy for {counted(totals['feeders'], 'feeder')}.{missed}",
        )
    )
    has_assets = run.has("maintenance_priorities")
    if not has_assets:
        answers.headlines.insert(0, (amount(totals["spend"]), "a year to inspect, maintain and repair"))
    if not (answers.spends and run.has("spend_by_year")):
        overlap = " That overlaps with the asset plan, so the two do not add up." * bool(answers.spends)
        answers.cost.append(
            (
                "Feeders",
                f"{amount(totals['spend'])} a year for inspection, maintenance and repair, against "
                f"{amount(totals['idle_spend'])} without the policies.{overlap}",
            )
        )
    if not (has_one_regime(run) and run.has("feeder_outlook") and has_assets):
        effect = change(totals["idle_cost"], totals["cost"], amount)
        answers.buys.append(
            ("Feeders", f"With the policies, their yearly cost with interruptions {effect}.{_ASSUMED}")
        )


def _reliability(run: StoredRun, answers: Answers) -> bool:
    """Whether the plan changes it."""
    last = run.row(
        """FROM feeder_outlook WHERE feeder = 'system' AND saifi IS NOT NULL
           QUALIFY bool_or(abs(saidi_hours - no_plan_saidi_hours) > 1e-9) OVER () ORDER BY year DESC LIMIT 1"""
    )
    if last:
        # They have no range, so two digits, unless it takes a third to tell them apart.
        pairs = [(last[index], last[f"no_plan_{index}"]) for index in ("saifi", "saidi_hours")]
        digits = 2 + any(figure(one, 2) == figure(other, 2) for one, other in pairs)
        (saifi, idle_saifi), (saidi, idle_saidi) = ([figure(v, digits) for v in pair] for pair in pairs)
        assumed = _ASSUMED * (has_one_regime(run) and run.has("feeder_policies"))
        answers.buys.append(
            (
                "Reliability",
                f"In {last['year']}, {saifi} interruptions per customer (SAIFI) and {saidi} hours without supply "
                f"(SAIDI), against {idle_saifi} and {idle_saidi} doing nothing.{assumed}",
            )
        )
    return bool(last)


def _standing(run: StoredRun, answers: Answers, system: dict[str, Any]) -> None:
    facts = []
    if system["saifi"] is not None:
        count, hours = figure(system["saifi"]), figure(system["saidi_hours"])
        answers.headlines += [(count, "interruptions per customer a year, as things stand")]
        answers.headlines += [(f"{hours} hours", "without supply per customer a year, as things stand")]
        facts.append(
            f"the average customer has {count} interruptions and {hours} hours without supply a year"
        )
    if system["eens_mwh"] is not None:
        facts.append(f"{figure(system['eens_mwh'])} MWh a year goes unserved")
    words = ", and ".join(facts) or "there are neither customers nor load to cut off"
    if (cost := system["interruption_cost_per_year"]) is not None:
        words += f", which costs the customers {money(cost, run.settings.study.currency)}"
    answers.expect.append(("Feeders", f"As things stand on {counted(system['n'], 'feeder')}, {words}."))


def answer_feeders(run: StoredRun, answers: Answers) -> None:
    system = run.row(
        "SELECT *, (SELECT count(*) - 1 FROM feeder_indices) AS n FROM feeder_indices WHERE feeder = 'system'"
    )
    if not system:
        return
    has_assets = run.has("maintenance_priorities")
    if not _reliability(run, answers) or not has_assets:
        _standing(run, answers, system)
    if (totals := policy_totals(run))["feeders"]:
        _policies(run, answers, totals)
    elif not has_assets:
        answers.asked.append(
            ("Feeders", "Nothing: the study measures their reliability, and proposes no work.")
        )
    if not has_assets and not run.has("feeder_comparison"):
        answers.tested.append(
            "The feeders' figures follow from the stated rates, and are not tested against outages."
        )
