"""The asset plan: the work, its price, and the risk with it and without."""

from functools import partial
from typing import Any

from rcm_core.lists import joined
from rcm_core.numbers import counted, figure, money, percent
from rcm_core.reporting.answers import news
from rcm_core.reporting.answers.record import Answers
from rcm_core.reporting.answers.trust import model_trust
from rcm_core.reporting.answers.unsettled import Unsettled
from rcm_core.reporting.ranges import ForecastRanges
from rcm_core.reporting.totals import (
    fleet_totals,
    forecast_by_year,
    inspection_totals,
    proposed_strategy,
    top_tenth,
)
from rcm_core.reporting.wording import change
from rcm_core.store.runs import StoredRun


def _work(replacements: int, overhauls: int) -> str:
    kinds = ((replacements, "replacement"), (overhauls, "overhaul"))
    return joined(counted(count, name) for count, name in kinds if count)


def _priced_work(run: StoredRun) -> dict[str, Any]:
    """The budgeted plan's jobs or, without a budget, the recommended ones, in all and in the first year."""
    jobs = "SELECT action, year, cost FROM capital_plan"
    if not run.has("capital_plan_summary"):
        jobs = """SELECT 'replace' AS action, replace_year AS year FROM rcmr_decisions WHERE recommended AND
                         new_unit_euac IS NOT NULL
                  UNION ALL
                  SELECT 'overhaul', $1 - 1 + unnest(overhaul_years) FROM rcmr_decisions WHERE recommended"""
    return run.row(
        f"""SELECT count(*) FILTER (action = 'replace') AS replacements,
                   count(*) FILTER (action = 'overhaul') AS overhauls,
                   count(*) FILTER (action = 'replace' AND year = $1) AS first_replacements,
                   count(*) FILTER (action = 'overhaul' AND year = $1) AS first_overhauls,
                   (SELECT coalesce(sum(action_cost), 0) FROM maintenance_priorities
                    WHERE action IN ('replace', 'overhaul')) AS first_cost
            FROM ({jobs}) WHERE year < $1 + $2""",
        [run.settings.study.first_plan_year, run.settings.budget.years],
    )


class _AssetPlan:
    def __init__(self, run: StoredRun) -> None:
        self.run, self.answers, self.fleet = run, Answers("Assets"), fleet_totals(run)
        self.money = partial(money, currency=run.settings.study.currency)
        self.first, self.years = run.settings.study.first_plan_year, run.settings.budget.years
        self.last = self.first + self.years - 1
        self.period = f"from {self.first} to {self.last}" if self.years > 1 else f"in {self.first}"
        self.span = f"{self.first}–{self.last}" if self.years > 1 else str(self.first)
        self.budget = run.row("SELECT * FROM capital_plan_summary")
        self.idle = forecast_by_year(run, "do_nothing")
        self.ranges, self.unsettled = ForecastRanges(run), Unsettled.of(run)

    def standing(self) -> None:
        fleet, state = self.fleet, "no estimate"
        aside = partial(self.ranges.aside, "do_nothing", last_year=self.first)
        if fleet["modelled"]:
            state = f"{figure(fleet['failures'])} failures expected in the coming year{aside('failures')}"
            state += f", a risk of {self.money(fleet['risk'])} a year{aside('risk')}" * bool(fleet["priced"])
        self.answers.brief.append(f"{counted(fleet['assets'], 'asset')} in service: {state}.")
        spend, risk = (
            self.ranges.expected("do_nothing", name, self.first) for name in ("failure_spend", "risk")
        )
        if spend and self.money(spend) != self.money(risk):
            self.answers.brief.append(f"Mending them would cost {self.money(spend)}{aside('failure_spend')}.")

    def _no_work(self) -> list[str]:
        nothing, others = (
            f"No replacement or overhaul {self.period}",
            self.fleet["assets"] - self.unsettled.assets,
        )
        if self.budget.get("unfunded_assets"):
            return [f"{nothing}: none that pays fits the budget.", *self.unsettled.sentences]
        if not self.unsettled.assets:
            return [f"{nothing}: none pays."]
        rest = [f"Work on the other {counted(others, 'asset')} does not pay {self.period}."] * bool(others)
        return ["No replacement or overhaul can be proposed yet.", *self.unsettled.sentences, *rest]

    def proposal(self, strategy: str) -> None:
        answers, work = self.answers, _priced_work(self.run)
        totals = self.run.row("SELECT * FROM plan_comparison WHERE strategy = ?", [strategy])
        if not (jobs := _work(work["replacements"], work["overhauls"])):
            answers.approve += self._no_work()
            answers.brief += answers.approve
            return
        cost = self.money(totals["cost"])
        answers.headlines.append((cost, f"planned work, {self.span}"))
        answers.approve.append(f"{jobs} {self.period}.")
        answers.cost.append(
            f"{cost}, against a budget of {self.money(self.budget['budget'])}."
            if self.budget
            else f"{cost}, for all the work that pays or is required, since no budget is set."
        )
        if self.years > 1:
            at_once = _work(work["first_replacements"], work["first_overhauls"])
            answers.approve.append(
                f"The work for {self.first} is {at_once}." if at_once else f"None is in {self.first}."
            )
            answers.cost += [f"Of that, {self.money(work['first_cost'])} falls in {self.first}."] * bool(
                at_once
            )
        answers.brief.append(
            f"{'Plan' if self.budget else 'With no budget'}: {jobs} {self.period}, for {cost}."
        )
        self._effect(strategy, totals["benefit"])
        answers.approve += self.unsettled.sentences
        answers.brief += self.unsettled.sentences

    def _effect(self, strategy: str, benefit: float) -> None:
        answers, planned = self.answers, forecast_by_year(self.run, strategy)
        before, after = float(self.idle["risk"].sum()), float(planned["risk"].sum())
        if before:
            mending = self.money(float(planned["failure_spend"].sum()))
            mending += self.ranges.aside(strategy, "failure_spend", self.last)
            answers.cost.append(
                f"Mending the failures that still happen is expected to cost a further {mending}."
            )
            share, side = percent(abs(1 - after / before)), "less" if after <= before else "more"
            answers.headlines.append((f"{share} {side} risk", f"than doing nothing, {self.span}"))
            answers.brief.append(f"That leaves {share} {side} risk than doing nothing.")
            answers.risk_removed.append(f"The risk over {self.span} {change(before, after, self.money)}.")
            idle, left = (self.ranges.span(name, "risk", self.last) for name in ("do_nothing", strategy))
            if idle and left:
                answers.risk_removed.append(f"Its 90% range is {idle} without the work, and {left} with it.")
            answers.risk_removed.append(
                "Risk is the expected cost of failures: mending them, and the harm that they do."
            )
            if self.years > 1:
                moved = change(self.idle["risk"][0], planned["risk"][0], self.money)
                answers.risk_removed.append(f"In {self.first} alone it {moved}.")
        gain, verb = self.money(abs(benefit)), "saves" if benefit >= 0 else "loses"
        answers.headlines.append((gain, f"net {'saving' if benefit >= 0 else 'loss'}, in present value"))
        answers.risk_removed.append(
            f"The work {verb} {gain} net of its price, in present value and counting the years after {self.last}."
            + " It includes work that is required, whether or not it pays." * (benefit < 0)
        )

    def no_proposal(self) -> None:
        if not self.fleet["modelled"]:
            self.answers.approve.append("No spending can be justified yet: no asset has a failure model.")
            self.answers.brief += self.answers.approve
            return
        self.answers.approve.append("No spending can be proposed: the study gives no replacement costs.")
        self.answers.brief += self.answers.approve
        if self.fleet["assets"] >= 20 and (tenth := top_tenth(self.run)):
            top, share = f"the top {counted(tenth['assets'], 'asset')}", percent(tenth["share"])
            self.answers.headlines.append((share, f"of the {tenth['measure']}, in {top}"))
            self.answers.approve.append(
                f"The ranking says where to look first: {top} hold {share} of the coming year's {tenth['measure']}."
            )
        self.answers.cost += [
            "Not known.",
            "With a replacement cost for each class, the run makes a costed plan.",
        ]

    def other_work(self) -> None:
        answers, inspections = self.answers, inspection_totals(self.run)
        if inspections["assets"]:
            assets, spend = counted(inspections["assets"], "asset"), self.money(inspections["spend"])
            answers.approve.append(f"Inspect {assets} at regular intervals.")
            answers.cost.append(
                f"The inspections cost {spend} a year{', outside the budget' * bool(self.budget)}."
            )
            answers.brief.append(f"Inspecting {assets} costs {spend} a year.")
        others = self.run.row(
            """SELECT count(*) FILTER (action = 'redesign') AS redesigns, count(*) FILTER (
                   action IN ('replace', 'plan_replacement') AND action_cost IS NULL) AS unpriced,
                   sum(risk_per_year) FILTER (action = 'defer') / nullif(sum(risk_per_year), 0) AS deferred_share
               FROM maintenance_priorities"""
        )
        if others["redesigns"]:
            answers.approve.append(
                f"A redesign, not priced here, of {counted(others['redesigns'], 'asset')}."
            )
        if others["unpriced"]:
            answers.warnings.append(
                f"The figures leave out {counted(others['unpriced'], 'required replacement')} with no price."
            )
        if self.budget.get("unfunded_assets"):
            unfunded = counted(self.budget["unfunded_assets"], "asset")
            held = f" That is where {percent(others['deferred_share'])} of today's risk lies."
            answers.approve.append(
                f"The budget leaves work that is due on {unfunded} undone."
                + held * bool(others["deferred_share"])
            )
        if self.budget.get("overspend"):
            years = self.run.row("SELECT count(*) AS n FROM capital_plan_years WHERE overspend > 0")["n"]
            answers.warnings.append(
                f"Mandatory work alone exceeds the budget in {counted(years, 'year')}, "
                f"by {self.money(self.budget['overspend'])} in all."
            )

    def neglect(self) -> None:
        answers, idle = self.answers, self.idle
        if not self.fleet["modelled"] or idle.is_empty():
            return
        measure, words = "failures", "number of failures"
        aside = partial(self.ranges.aside, "do_nothing", last_year=self.last)
        answers.do_nothing.append(
            f"Expect {figure(float(idle['failures'].sum()))} failures over {self.span} "
            f"from {counted(self.fleet['modelled'], 'asset')}{aside('failures')}."
        )
        headlines = [(figure(self.fleet["failures"]), f"failures expected in {self.first}")]
        if self.fleet["priced"]:
            mending = self.money(float(idle["failure_spend"].sum())) + aside("failure_spend")
            answers.do_nothing.append(f"Repairing and replacing after them would cost the utility {mending}.")
            risk = self.money(float(idle["risk"].sum())) + aside("risk")
            if not answers.risk_removed and risk != mending:
                answers.do_nothing.append(f"With the harm that they do, the risk is {risk}.")
            headlines.append((self.money(self.fleet["risk"]), f"of risk in {self.first}"))
            measure, words = "risk", "risk"
        if self.years > 1:
            start, end = map(self.money if measure == "risk" else figure, idle[measure].gather([0, -1]))
            answers.do_nothing.append(
                f"The yearly {words} would be {start} in {self.first} and {end} in {self.last}."
            )
        answers.do_nothing += news.major_events(self.run) + news.largest_effect(self.run)
        answers.headlines += headlines[: 3 - len(answers.headlines)]


def asset_answers(run: StoredRun) -> Answers | None:
    if not run.has("maintenance_priorities"):
        return None
    plan, strategy = _AssetPlan(run), proposed_strategy(run)
    plan.standing()
    if strategy and (plan.fleet["modelled"] or run.has("capital_plan")):
        plan.proposal(strategy)
    else:
        plan.no_proposal()
    plan.other_work()
    plan.neglect()
    plan.answers.trust = model_trust(run)
    return plan.answers
