"""Each figure is worked out again from other tables than the page reads, or by hand."""

import math
import re

import pytest

from rcm_core.formatting.numbers import figure, money, percent
from tests.reporting import studies
from tests.reporting.reports import altered, cells_of, number, page_of, words_of
from tests.support import query, stored_run, write_study


def first_page(folder):
    """Its words, and those of the run's summary."""
    summary = stored_run(folder).summary
    return words_of(page_of(folder, "decisions")), " ".join(summary)


def test_what_is_asked_agrees_with_the_plans_rows(report_of):
    report = report_of("fleet")
    jobs = query(report.folder, "FROM capital_plan")
    first = jobs.filter(year=2027)
    shorter = query(
        report.folder,
        "FROM inspection_intervals WHERE interval_years < coalesce(current_interval_years, 1e9)",
    )
    for text in (report.pages[0], " ".join(report.summary)):
        assert f"{len(first)} replacements, for {money(first['cost'].sum(), 'CAD')}." in text
        assert (
            f"{len(jobs)} replacements, for {money(jobs['cost'].sum(), 'CAD')}, against a budget of CAD 2.50"
            in text
        )
        assert f"Inspect {len(shorter)} assets more often than today" in text


def test_the_spend_adds_up_and_agrees_with_the_forecast(report_of):
    report = report_of("fleet")
    header, *rows = cells_of(report.page, "What it costs")
    assert header[0] == "2027–2036, CAD million"
    kinds = ("replacement", "overhaul", "inspection", "maintenance", "failure")
    for (_, *parts, total, ends), strategy in zip(rows, ("plan", "do_nothing"), strict=True):
        sums = ", ".join(f"sum({kind}_spend) / 1e6" for kind in kinds)
        exact = query(report.folder, f"SELECT {sums} FROM forecast WHERE strategy = '{strategy}'").row(0)
        failures = query(
            report.folder,
            f"""SELECT low / 1e6, high / 1e6 FROM forecast_ranges
                WHERE strategy = '{strategy}' AND quantity = 'failure_spend' AND last_year = 2036""",
        ).row(0)
        step = 10.0 ** -len(total.partition(".")[2])
        assert sum(map(number, parts)) == pytest.approx(number(total))
        assert list(map(number, parts)) == pytest.approx(exact, abs=step)
        assert number(total) == pytest.approx(sum(exact), abs=step / 2)
        assert list(map(number, ends.split(" to "))) == pytest.approx(
            [sum(exact[:-1]) + end for end in failures], abs=step / 2
        )
        assert f"CAD {total} million (90% range {ends} million)" in " ".join(report.summary)


def test_the_risk_removed_is_the_difference_of_the_forecasts(report_of):
    report = report_of("fleet")
    risk = dict(query(report.folder, "SELECT strategy, sum(risk) FROM forecast GROUP BY 1").rows())
    for text in (report.pages[0], " ".join(report.summary)):
        digits, size = re.search(r"Risk removed:? CAD ([\d.,]+)( million)?", text).groups()
        assert number(digits) * (1e6 if size else 1) == pytest.approx(
            risk["do_nothing"] - risk["plan"], rel=0.1
        )


def with_saving(report, folder, whole, half, none):
    return words_of(
        page_of(
            altered(
                report.folder,
                folder,
                f"""DELETE FROM history.plan_savings; DELETE FROM history.plan_sensitivity;
                INSERT INTO history.plan_savings SELECT run_id, v.* FROM history.runs, (VALUES
                    ('replacement', 'fitted', 6.4e6), ('overhaul', 'fitted', 4e6), ('overhaul', 'stated', 16.45e6),
                    ('inspection', 'built-in', 1.35e6)) v;
                INSERT INTO history.plan_sensitivity SELECT run_id, share, 68e6, removed, removed - 9e6, removed + 9e6
                FROM history.runs, (VALUES (1, {whole}), (0.5, {half}), (0, {none})) v(share, removed)""",
            ),
            "decisions",
        )
    )


def test_the_saving_is_split_by_what_it_rests_on(report_of, tmp_path):
    text = with_saving(report_of("fleet"), tmp_path, 28.2e6, 19.3e6, -2.2e6)
    assert "Risk removed CAD 28 million (90% range 19 to 37 million)" in text
    assert "your records: CAD 10 million. Stated by you: CAD 17 million. Built-in: CAD 1 million." in text
    assert (
        "CAD 19 million (90% range 10 to 28 million) is left. With none, risk rises by CAD 2 million" in text
    )


def test_the_risk_removed_is_never_rounded_past_the_whole_risk(report_of, tmp_path):
    study = altered(
        report_of("fleet").folder,
        tmp_path,
        """UPDATE history.forecast SET risk = 1.6e6 / (SELECT count(*) FROM forecast WHERE strategy = 'do_nothing');
           UPDATE history.forecast_ranges SET low = 0, high = 3e6;
           UPDATE history.plan_sensitivity SET risk_removed = 1.55e6, low = 0, high = 6e6""",
    )
    assert "CAD 2 million (90% range 0 to 6 million), of CAD 2 million" in page_of(study, "decisions")


def test_work_that_adds_risk_claims_no_saving(report_of, tmp_path):
    text = with_saving(report_of("fleet"), tmp_path, -12e6, -6e6, 0)
    assert "Risk added CAD 12 million (90% range 3 to 21 million)" in text
    assert [claim for claim in ("Risk removed", "of risk removed", "Rests on") if claim in text] == []


def test_one_asset_by_hand(tmp_path):
    text, _ = first_page(studies.one_asset(tmp_path, "[budget]\nyears = 1\n"))
    age = 66.998
    old, new = (-math.expm1((start / 50) ** 3 - ((start + 1) / 50) ** 3) for start in (age, 0))
    assert "1 replacement, for CAD 1,000. No budget is set" in text
    assert f"Risk removed CAD {round(9000 * (old - new), -2):,.0f} (90% range 0 to 9,000)" in text
    assert "Fitted from your records: none. Stated by you: CAD" in text
    assert "Sensitivity" not in text


CLASSES = "asset_class,shape,scale_years,replacement_cost,failure_cost\nwidget,3,50,1000,9000\nfree,3,50,,\n"
SAVING = ("Risk removed", "Rests on", "Net benefit", "With the plan")


@pytest.mark.parametrize(
    ("assets", "budget", "expected", "absent"),
    [
        ("A,widget,2026-01-01,", "", ["No replacement or overhaul: none pays"], SAVING),
        ("A,widget,1960-01-01,", "per_year = 10", ["Work pays on 1 asset, but none of it fits"], SAVING),
        (
            "A,widget,2026-01-01,2027",
            "per_year = 400",
            ["overruns its years' budgets by CAD 600", "Net loss", "whether or not it pays"],
            ["Net benefit"],
        ),
        (
            "A,widget,1960-01-01,\nB,free,2000-01-01,2028\nC,unknown,2000-01-01,",
            "years = 2\nper_year = 5000",
            ["1 required replacement, in none of the figures", "1 asset with no failure model, of 3"],
            [],
        ),
    ],
)
def test_awkward_plans_are_said_plainly(tmp_path, assets, budget, expected, absent):
    header = "asset_id,asset_class,install_date,replace_by_year\n"
    write_study(
        tmp_path, f"{studies.SETTINGS}[budget]\n{budget}", assets=header + assets, asset_classes=CLASSES
    )
    for text in first_page(tmp_path):
        assert [phrase for phrase in expected if phrase not in text] == []
        assert [phrase for phrase in absent if phrase in text] == []


@pytest.mark.parametrize(
    ("costs", "expected", "absent"),
    [
        ({}, ["No plan could be made", "repair_cost"], ["none pays", *SAVING]),
        (
            {"failure_cost": 2_600_000, "shape": 3.5, "scale_years": 60},
            ["as if it were a replacement", "repair_cost"],
            [],
        ),
        (
            {"failure_cost": 2_600_000, "repair_cost": 60_000},
            ["Interruptions are left out", "load_kw"],
            ["interruptions", "harm"],
        ),
        (
            {"repair_cost": 60_000, "load_kw": 500, "sector": "residential", "repair_outage_hours": 4},
            ["(counted in the spend too) and interruptions."],
            ["Interruptions are left out"],
        ),
    ],
)
def test_a_log_of_repairs_is_priced_no_further_than_its_costs_allow(tmp_path, costs, expected, absent):
    _, summary = first_page(studies.repairs_only(tmp_path, **costs))
    page = words_of(re.sub(r"</?code>", "", page_of(tmp_path, "decisions")))
    for text in (page, summary.replace("needs the interruptions table", "")):
        assert [phrase for phrase in expected if phrase not in text] == []
        assert [phrase for phrase in absent if phrase in text] == []


def test_without_costs_no_money_is_claimed(report_of):
    report = report_of("no_costs")
    failures = query(report.folder, "FROM asset_models")["expected_failures_per_year"].drop_nulls().sort()
    tenth = math.ceil(len(failures) / 10)
    assert "No plan could be made" in report.pages[0]
    assert "CAD" not in report.pages[0]
    assert (
        f"top {tenth} assets hold {percent(failures.tail(tenth).sum() / failures.sum())}" in report.pages[0]
    )


@pytest.mark.parametrize(
    ("name", "finding"),
    [
        ("feeders", "0.248 interruptions and 3.61 hours"),  # Allan et al. (1991), Bus 2, case E
        ("generators", "without maintenance"),
        ("lifetimes", "Failures clearly rise with age in 2 of 2 classes"),
    ],
)
def test_a_study_without_a_register_leads_with_what_it_has(report_of, name, finding):
    report = report_of(name)
    assert finding in report.pages[0]
    assert finding in " ".join(report.summary)


def test_the_generator_schedule_is_priced_in_risk(report_of):
    report = report_of("generators")
    days = dict(query(report.folder, "SELECT method, lole_days FROM adequacy_summary").rows())
    shortfall = f"short on {figure(days['optimal'])} days a year, against {figure(days['none'])} without"
    assert shortfall in report.pages[0]
    assert shortfall in report.chapter("generation")
