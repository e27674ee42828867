"""The jobs, the spend and the intervals agree with the views, and with each other."""

import openpyxl
import pytest

from rcm_core import portfolio
from rcm_core.formatting.numbers import money
from rcm_core.reporting.chapters import plan_classes, plan_jobs
from tests.reporting.reports import altered, cells_of, number, page_of, words_of
from tests.support import query


def test_the_first_years_jobs_are_listed_with_their_total(report_of):
    report = report_of("fleet")
    planned = query(report.folder, "FROM capital_plan WHERE year = 2027")
    _, *rows, total = cells_of(report.page, "The jobs of 2027")
    assert {row[0]: number(row[-1]) for row in rows[::2]} == dict(planned.select("asset_id", "cost").rows())
    assert total == [f"Total, {len(planned)} jobs", f"{planned['cost'].sum():,.0f}"]


def test_a_long_list_of_jobs_is_cut_and_still_adds_up(report_of, monkeypatch):
    folder = report_of("fleet").folder
    planned = query(folder, "FROM capital_plan WHERE year = 2027")["cost"]
    monkeypatch.setattr(plan_jobs, "_JOBS", 1)
    _, job, _, others, total = cells_of(page_of(folder, "plan_jobs"), "The jobs of 2027")
    assert number(job[-1]) == planned.max()
    assert others[0].startswith(f"{len(planned) - 1} more job")
    assert number(job[-1]) + number(others[-1]) == number(total[-1]) == planned.sum()


@pytest.mark.parametrize("name", ["fleet", "many_classes", "awkward_text"])
def test_the_spend_by_year_adds_up_both_ways(report_of, name):
    report = report_of(name)
    _, *rows = cells_of(report.page, "Expected spend by year")
    *years, total, idle = ([number(cell) for cell in row[1:7]] for row in rows)
    for *parts, whole in (*years, total, idle):
        assert sum(parts) == pytest.approx(whole)
    assert list(map(sum, zip(*years, strict=True))) == pytest.approx(total)
    size = 1e6 if "million" in report.chapter("plan_budget").partition("spend by year")[2][:20] else 1
    stored = query(report.folder, "FROM spend_by_year WHERE strategy <> 'do_nothing' ORDER BY year")["total"]
    assert [row[-1] * size for row in years] == pytest.approx(stored.to_list(), abs=0.02 * stored.max())


def test_the_ranking_says_why_it_is_not_the_risk_of_doing_nothing(report_of):
    report = report_of("fleet")
    risk = dict(
        query(report.folder, "SELECT strategy, sum(risk) FROM forecast WHERE year = 2027 GROUP BY 1").rows()
    )
    ranked, today = (money(risk[name], "CAD") for name in ("inspections_only", "do_nothing"))
    assert f"{ranked} in all, against {today} at today's intervals" in report.chapter("priorities")
    assert f"at today's, the risk is {today}" in report.chapter("risk_maps")


def test_the_baselines_go_by_class_and_the_workbook_has_the_spend(report_of):
    report = report_of("fleet")
    baselines = [row[0] for row in cells_of(report.page, "Against other ways")]
    assert {"Age limit for each class", "Worst first in each class"} <= set(baselines)
    assert "Oldest first" not in baselines
    sheets = openpyxl.load_workbook(report.workbook, read_only=True).sheetnames
    assert {"Spend by year", "Risk removed", "Risk removed if effects vary", "Forecast ranges"} <= set(sheets)


def test_intervals_and_overhaul_effects_show_what_they_rest_on(report_of, tmp_path):
    study = altered(
        report_of("fleet").folder,
        tmp_path,
        """UPDATE history.inspection_intervals SET interval_years = 2, current_interval_years = 5,
               current_basis = 'stated', detectable_share = 0.3, detectable_basis = 'built-in';
           DELETE FROM history.overhaul_effects;
           INSERT INTO history.overhaul_effects SELECT run_id, v.* FROM history.runs, (VALUES
               ('breaker', 40, 0.35, 'stated', 0.12, 0.02, 0.25, 0.8, 'failures'),
               ('pole', 0, 0.3, 'built-in', 0.3, NULL, NULL, 0, NULL)) v""",
    )
    page = page_of(study, "timing", "plan_overhauls")
    _, assets, *rest = cells_of(page, "Intervals between inspections")[1]
    assert rest == ["5.0 stated", "2.0", assets, "0", "30% built-in"]
    assert "breaker 40 35%, stated 12% 2.0% to 25% 80% on recorded failures" in words_of(page)
    assert "pole 0 30%, built-in 30% not fitted The assumption alone" in words_of(page)


def test_the_report_knows_the_rcm_classes_that_the_plan_gives():
    assert plan_classes.RCM_CLASSES == portfolio.RCM_CLASSES
    assert plan_classes.PROTECTED_CLASSES == portfolio.PROTECTED_CLASSES
