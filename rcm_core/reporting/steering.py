"""What the decisions cost and what a target takes, in the words that the first page and its chapter share."""

from collections.abc import Iterator

from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import counted, figure, money
from rcm_core.reporting.totals import last_plan_year
from rcm_core.store.runs import StoredRun

_TOTALS = """
    SELECT free_benefit - s.benefit AS lost, plan.risk - free.risk AS risk, plan.cost - free.cost AS cost,
           greatest(benefit_bound - s.benefit, free_benefit_bound - free_benefit) AS margin,
           overspend, decisions, one_by_one
    FROM capital_plan_summary s, (FROM plan_comparison WHERE strategy = 'plan') plan,
         (FROM plan_comparison WHERE strategy = 'without_decisions') free,
         (SELECT count(*) AS decisions, sum(benefit_lost) AS one_by_one FROM decision_costs)"""
_NIL = 0.005


def cost_of_decisions(run: StoredRun, *, in_full: bool = False) -> str:
    """Empty for a run without decisions."""
    if not (totals := run.row(_TOTALS)):
        return ""

    def amount(name: str) -> str:
        return money(abs(totals[name]), run.settings.study.currency)

    subject, lost = counted(totals["decisions"], "decision"), totals["lost"]
    change = (
        f"{amount('lost')} {'lower' if lost > 0 else 'higher'} than" if abs(lost) > _NIL else "the same as"
    )
    words = f"With {subject}, the net benefit is {change} in the free plan, which has none."
    if _NIL < abs(lost) < totals["margin"]:
        words += f" That is within the search's margin of {amount('margin')}."
    if totals["overspend"]:
        words += f" That takes no account of its overrunning the budget by {amount('overspend')}."
    differences = [
        f"{amount(name)} {'more' if totals[name] > 0 else 'less'} {what}"
        for name, what in (("cost", "of planned work"), ("risk", "risk"))
        if abs(totals[name]) > _NIL
    ]
    if in_full and differences:
        words += f" Over its years the plan has {joined(differences)}."
    return words


def orders_due(run: StoredRun) -> str:
    """The replacements whose lead time starts now, and that no decision has committed yet."""
    due = run.row(
        """SELECT count(*) AS jobs, sum(cost) AS cost FROM capital_plan
           WHERE order_year = ? AND asset_id NOT IN (SELECT asset_id FROM decision_costs WHERE decision = 'replace')""",
        [run.settings.study.first_plan_year],
    )
    price = money(due["cost"], run.settings.study.currency)
    words = f"{counted(due['jobs'], 'later replacement')} with a lead time, for {price}."
    return f"{words} Enter each order as a decision." * bool(due["jobs"])


def _target_words(run: StoredRun) -> Iterator[str]:
    for row in run.table("least_budget").iter_rows(named=True):
        is_risk = row["quantity"] == "risk"
        name = "the yearly risk" if is_risk else "SAIDI"
        level = (
            money(row["target"], run.settings.study.currency) if is_risk else f"{figure(row['target'])} hours"
        )
        if row["target"] < row["today"]:
            yield f"bring {name} to {level} by {last_plan_year(run)}"
        else:
            yield f"hold {name} at {'today’s ' * (row['target'] == row['today'])}{level}"


def least_budget(run: StoredRun, *, in_full: bool = False) -> str:
    """Empty for a run without a target."""
    if not (row := run.row("SELECT budget_per_year, budget_bound FROM least_budget LIMIT 1")):
        return ""
    aim, (found, bound), currency = joined(_target_words(run)), row.values(), run.settings.study.currency
    if found is None:
        return f"No budget was found that can {aim}."
    words = (
        f"It takes {money(found, currency)} a year to {aim}."
        if found
        else f"It takes no planned work to {aim}."
    )
    if found and run.row("FROM decision_costs WHERE decision IN ('replace', 'overhaul')"):
        words += " That includes the work that you have decided."
    if found and (in_full or bound < 0.95 * found):
        words += f" Less than {money(bound, currency)} cannot do it."
    if run.settings.budget.per_year is None:
        return f"{words} The plan has that budget."
    words += " This plan keeps its own budget and does not aim at that."
    if run.row("FROM least_budget WHERE quantity = 'risk'"):
        left = run.row("SELECT last_year_risk FROM plan_comparison WHERE strategy = 'plan'")["last_year_risk"]
        words += f" Its risk in {last_plan_year(run)} is {money(left, currency)}."
    return words + " Leave out per_year for a plan that does." * in_full
