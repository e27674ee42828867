"""On a synthetic fleet, the views agree with one another, or the row says why not."""

import shutil

import polars as pl
import pytest

from tests.stages.plan.studies import synthetic_study
from tests.support import query, stored_run

BUDGETS = {"none": "", "tight": "[budget]\nper_year = 150_000", "ample": "[budget]\nper_year = 1e9"}
SIDE_BY_SIDE = """
    SELECT p.*, c.rcm_class, first.year, first.action AS planned,
           coalesce(2026 + d.overhaul_years[1], d.replace_year) AS best_year
    FROM maintenance_priorities p
    JOIN (FROM rcmr_decisions WHERE recommended) d USING (asset_id)
    JOIN rcm_classes c USING (asset_id)
    LEFT JOIN (SELECT DISTINCT ON (asset_id) * FROM capital_plan ORDER BY year) first USING (asset_id)
"""
WORK = ["replace", "overhaul", "plan_replacement", "plan_overhaul"]


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    folders = {name: synthetic_study(tmp_path_factory.mktemp(name), text) for name, text in BUDGETS.items()}
    stored_run(folders["none"])
    for name in ("tight", "ample"):
        shutil.copytree(
            folders["none"] / ".cache", folders[name] / ".cache"
        )  # spares fitting the same models
        stored_run(folders[name])
    return folders


@pytest.mark.parametrize("budget", BUDGETS)
def test_every_difference_has_its_reason(studies, budget):
    rows = query(studies[budget], SIDE_BY_SIDE)
    assert len(rows) == 901
    for row in rows.iter_rows(named=True):
        due = (row["best_year"] or 9999) <= 2036
        assert (row["action"] in [*WORK, "defer"]) == due
        if row["action"] in WORK:
            assert row["action_year"] == row["best_year" if budget == "none" else "year"]
            assert (row["action"] in WORK[:2]) == (row["action_year"] == 2027)
            assert row["planned"] is None or row["planned"] in row["action"]
        else:
            assert row["planned"] is None
        if due and row["action_year"] != row["best_year"]:
            assert f"is due in {row['best_year']}" in row["reason"]
            assert "budget" in row["reason"]
        assert ";" not in row["reason"]
        assert len(row["reason"]) < 120
        assert row["action"] != "run_to_failure" or row["rcm_class"] == "run_to_failure"
    assert ("defer" in rows["action"]) == (budget == "tight")


def test_without_overhauls_or_limits_the_year_is_the_replacement_time(studies):
    rows = query(
        studies["none"],
        """SELECT abs(years_left - replace_after_years) AS apart FROM replacement_times JOIN rcmr_decisions
           USING (asset_id) WHERE recommended AND latest_year IS NULL AND years_left < 40""",
    )
    assert len(rows) > 200
    assert rows["apart"].fill_null(9).max() < 0.55


def test_with_ample_money_the_plan_is_what_is_recommended(studies):
    years, summary = (query(studies["ample"], f"FROM capital_plan_{name}") for name in ("years", "summary"))
    assert years["cost"].to_list() == years["recommended_cost"].to_list()
    assert summary.select("gap", "unfunded_assets", "overspend").row(0) == (0, 0, 0)


def test_the_totals_agree_and_the_budget_is_kept(studies):
    plan, years, summary, compared, curve = (
        query(studies["tight"], f"FROM {view}")
        for view in (
            "capital_plan",
            "capital_plan_years",
            "capital_plan_summary",
            "plan_comparison",
            "risk_by_budget",
        )
    )
    spent = plan.group_by("year").agg(pl.col("cost").sum()).sort("year")
    assert spent["year"].to_list() == list(range(2027, 2037))
    assert spent["cost"].to_list() == pytest.approx(years["cost"].to_list())
    assert spent["cost"].max() <= 150_000
    assert plan["benefit"].sum() == pytest.approx(summary["benefit"][0])
    assert summary["benefit"][0] <= summary["benefit_bound"][0] <= 1.01 * summary["benefit"][0]
    rows = compared.rows_by_key("strategy", named=True, unique=True)
    for rule in ("do_nothing", "age_limit", "worst_in_class", "oldest_first", "worst_condition_first"):
        assert rows[rule]["cost"] <= rows["plan"]["cost"]
        assert rows[rule]["benefit"] < rows["plan"]["benefit"] < rows["recommended"]["benefit"]
    assert curve["benefit"].is_sorted()
    assert curve.filter(budget_share=1.0)["risk"][0] == rows["plan"]["risk"]


def test_the_forecast_and_the_matrix_start_from_the_risk_of_the_priorities(studies):
    folder = studies["tight"]
    now = query(folder, "SELECT sum(risk_per_year) FROM maintenance_priorities").item()
    states = dict(query(folder, "SELECT state, sum(risk_per_year) FROM risk_matrix GROUP BY 1").rows())
    risk = {
        (s, y): r
        for s, y, r in query(folder, "SELECT strategy, year, sum(risk) FROM forecast GROUP BY ALL").rows()
    }
    assert states["now"] == pytest.approx(now)
    assert risk["inspections_only", 2027] == pytest.approx(now, rel=0.002)
    assert now - states["after_plan"] == pytest.approx(
        risk["inspections_only", 2027] - risk["plan", 2027], rel=0.01
    )
    assert states["end_with_plan"] == pytest.approx(risk["plan", 2036])
    assert states["end_without_plan"] == pytest.approx(risk["inspections_only", 2036])
