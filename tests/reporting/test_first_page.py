"""Each figure is worked out again from other tables than the page reads, or by hand."""

import math

import pytest

from rcm_core.annual import run_study
from rcm_core.numbers import figure, money, percent
from tests.reporting import studies
from tests.reporting.reports import page_of, words_of
from tests.support import query, write_study


def first_page(folder):
    run_study(folder, report=False)
    return words_of(page_of(folder, "decisions"))


def test_the_budgeted_plan_agrees_with_its_rows_and_its_chapters(report_of):
    report = report_of("fleet")
    jobs = query(report.folder, "FROM capital_plan")
    compared = query(report.folder, "FROM plan_comparison").rows_by_key("strategy", named=True, unique=True)
    idle, plan = compared["do_nothing"], compared["plan"]
    matrix = dict(query(report.folder, "SELECT state, sum(risk_per_year) FROM risk_matrix GROUP BY 1").rows())
    cost, first_cost, saving, mending, cut = (
        *(money(v, "CAD") for v in (jobs["cost"].sum(), jobs.filter(year=2027)["cost"].sum())),
        *(money(v, "CAD") for v in (jobs["benefit"].sum(), plan["failure_spend"])),
        percent(1 - plan["risk"] / idle["risk"]),
    )
    first_year = f"falls from {money(matrix['now'], 'CAD')} to {money(matrix['after_plan'], 'CAD')}"
    expected = [
        f"{len(jobs)} replacements from 2027 to 2036",
        f"The work for 2027 is {len(jobs.filter(year=2027))} replacements",
        f"{cost}, against a budget of CAD 2.50 million",
        f"{first_cost} falls in 2027",
        f"a further {mending}",
        f"{cut} less risk",
        f"falls from {money(idle['risk'], 'CAD')} to {money(plan['risk'], 'CAD')}",
        f"In 2027 alone it {first_year}",
        f"The work saves {saving}",
        f"Expect {figure(idle['expected_failures'])} failures",
        f"would cost the utility {money(idle['failure_spend'], 'CAD')}",
        f"{money(matrix['end_without_plan'], 'CAD')} in 2036",
        "priced with built-in figures",
        "1 had a fault",
    ]
    assert [phrase for phrase in expected if phrase not in report.pages[0]] == []
    assert [v for v in (cost, saving, mending, cut) if v not in report.chapter("plan_budget")] == []
    assert first_year in report.chapter("risk_maps")
    assert cost in " ".join(report.summary)


def test_one_asset_by_hand(tmp_path):
    text = first_page(studies.one_asset(tmp_path))
    age = 66.998
    risk = 9000 * -math.expm1((age / 50) ** 3 - ((age + 1) / 50) ** 3)
    assert "1 replacement from 2027 to 2036" in text
    assert "CAD 1,000, for all the work that pays" in text
    assert f"would be CAD {risk:.0f} in 2027" in text
    assert "Stated or built-in rates, more than records, lie behind 100% of the risk" in text


CLASSES = "asset_class,shape,scale_years,replacement_cost,failure_cost\nwidget,3,50,1000,9000\nfree,3,50,,\n"


@pytest.mark.parametrize(
    ("assets", "budget", "expected"),
    [
        ("A,widget,2026-01-01,", "", ["No replacement or overhaul from 2027 to 2036: none pays"]),
        (
            "A,widget,1960-01-01,",
            "per_year = 10",
            ["none that pays fits the budget", "1 asset undone. That is where 100%"],
        ),
        (
            "A,widget,2026-01-01,2027",
            "per_year = 400",
            ["exceeds the budget in 1 year, by CAD 600", "net loss", "work that is required"],
        ),
        (
            "A,widget,1960-01-01,\nB,free,2000-01-01,2028\nC,unknown,2000-01-01,",
            "years = 2\nper_year = 5000",
            ["leave out 1 required replacement with no price", "leave out 1 asset with no failure model"],
        ),
        ("A,widget,1960-01-01,", "years = 1\nper_year = 5000", ["1 replacement in 2027."]),
    ],
)
def test_awkward_plans_are_said_plainly(tmp_path, assets, budget, expected):
    header = "asset_id,asset_class,install_date,replace_by_year\n"
    write_study(
        tmp_path, f"{studies.SETTINGS}[budget]\n{budget}", assets=header + assets, asset_classes=CLASSES
    )
    text = first_page(tmp_path)
    assert [phrase for phrase in expected if phrase not in text] == []


def test_without_costs_no_money_is_claimed(report_of):
    report = report_of("no_costs")
    failures = query(report.folder, "FROM asset_models")["expected_failures_per_year"].drop_nulls().sort()
    tenth = math.ceil(len(failures) / 10)
    assert "No spending can be proposed" in report.pages[0]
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
    assert finding in report.summary[2]


def test_the_generator_schedule_is_priced_in_risk(report_of):
    report = report_of("generators")
    days = dict(query(report.folder, "SELECT method, lole_days FROM adequacy_summary").rows())
    shortfall = f"short on {figure(days['optimal'])} days a year, against {figure(days['none'])} without"
    assert shortfall in report.pages[0]
    assert shortfall in report.chapter("generation")
