"""Page one and the chapter on decisions and limits say what the stored plan holds."""

import re

from rcm_core.formatting.numbers import money
from rcm_core.pipeline.annual import run_study
from rcm_core.reporting.chapters import CHAPTERS
from rcm_core.reporting.document import Document
from rcm_core.store.runs import open_run
from tests.stages.plan.steered import Study


def report_of(study, folder):
    run_study(study.write(folder), report=False)
    with open_run(folder) as run:
        html = Document(run, CHAPTERS).html(for_print=True)
        views = {
            name: run.table(name)
            for name in ("capital_plan", "capital_plan_summary", "plan_limits", "least_budget", "work_list")
        }
    return " ".join(re.sub(r"<[^>]+>", " ", html.partition("<body")[2]).split()), views


def test_a_steered_plan_without_a_budget(tmp_path):
    study = Study.seeded(18, 4, 1, ("decisions", "lead", "crews", "sites", "projects", "escalation"))
    del study.budget["per_year"]
    text, views = report_of(study, tmp_path)
    plan, summary = views["capital_plan"], views["capital_plan_summary"].row(0, named=True)
    assert (
        f"With 3 decisions, the net benefit is {money(summary['free_benefit'] - summary['benefit'])} lower"
        in text
    )
    assert f"Order now {len(plan.filter(order_year=2027))} later replacement" in text
    assert f"include {money(plan['setup_cost'].sum())} of set-up costs" in text
    assert f"{money(views['plan_limits']['worth'].max())}, for one more job in" in text
    assert "No budget is set" in text
    assert not re.search(r"\b(None|nan)\b|budget of", text)
    jobs = ["asset_id", "year", "action", "cost", "project"]
    assert views["work_list"].select(jobs).sort(jobs).equals(plan.select(jobs).sort(jobs))


def test_the_least_budget_stands_beside_the_plans_own(tmp_path):
    study = Study.seeded(18, 4, 1, ("carry", "failures"))
    study.budget["risk_target"] = "today"
    text, views = report_of(study, tmp_path)
    found = views["least_budget"].row(0, named=True)
    assert (
        f"It takes {money(found['budget_per_year'])} a year to hold the yearly risk at today’s {money(found['today'])}."
        in text
    )
    assert "work that you have decided" not in text
    assert "This plan keeps its own budget and does not aim at that. Its risk in 2030 is" in text
    assert "also pays for replacements after failure" in text


def test_the_least_budget_says_that_it_includes_decided_work(tmp_path):
    study = Study.seeded(18, 4, 1, ("decisions",))
    study.budget["risk_target"] = "today"
    assert "That includes the work that you have decided." in report_of(study, tmp_path)[0]
