"""The HTML page in a real browser, opened from its file."""

import shutil

import pytest

from rcm_core.reporting.chapters import priorities
from tests.reporting import studies
from tests.reporting.reports import page_of
from tests.support import query

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser):
    """Opens a report, and checks afterwards that it asked for nothing else and met no error."""
    context, faults = browser.new_context(offline=True), []

    def open_page(path):
        page = context.new_page()
        page.on("request", lambda r: r.url.startswith(("data:", path.as_uri())) or faults.append(r.url))
        page.on("pageerror", faults.append)
        page.on("console", faults.append)
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert faults == []


def ids_on(page):
    return page.locator("#explorer tbody tr:first-child td:nth-child(2)").all_text_contents()


def test_the_priorities_sort_filter_and_page(report_of, opened):
    report = report_of("fleet")
    page = opened(report.html)

    def ids(clauses):
        return query(report.folder, f"SELECT asset_id FROM maintenance_priorities {clauses}")[
            "asset_id"
        ].to_list()

    assert ids_on(page) == ids("ORDER BY rank LIMIT 20")
    assert page.locator("#top-priorities").is_hidden()
    page.get_by_role("button", name="Next").click()
    assert ids_on(page) == ids("ORDER BY rank LIMIT 20 OFFSET 20")

    for direction in ("ASC", "DESC"):
        page.get_by_role("button", name="Cost, CAD").click()
        assert ids_on(page) == ids(f"ORDER BY round(action_cost, 2) {direction} NULLS LAST, rank LIMIT 20")

    page.get_by_role("button", name="Failures a year").click()
    page.get_by_role("combobox", name="Class").select_option("wood pole")
    page.get_by_role("combobox", name="Action").select_option("Inspect")
    poles = ids("WHERE asset_class = 'wood pole' AND action = 'inspect' ORDER BY expected_failures_per_year")
    assert ids_on(page) == poles[:20]
    assert page.get_by_role("status").inner_text().endswith(f"of {len(poles)}")

    page.get_by_role("searchbox").fill(poles[-1].lower())
    assert ids_on(page) == poles[-1:]
    page.get_by_role("searchbox").fill("no such asset")
    assert page.get_by_role("status").inner_text() == "No asset matches"


def test_users_text_stays_text_and_every_chart_loads(report_of, opened):
    page = opened(report_of("awkward_text").html)
    assert sorted(ids_on(page)) == sorted(studies.AWKWARD_IDS)
    assert page.title() == page.locator("h1").inner_text() == "Plan </title> <em>été</em>"
    assert page.locator("em, i, u, td img").count() == 0
    assert page.evaluate("document.images.length > 3 && [...document.images].every(i => i.naturalWidth)")


def test_without_scripts_the_first_assets_still_show(report_of, browser):
    page = browser.new_page(java_script_enabled=False, offline=True)
    page.goto(report_of("fleet").html.as_uri())
    assert page.locator("#top-priorities tbody:visible").count() == 20
    assert page.locator("#explorer").is_hidden()


def test_a_fleet_past_the_pages_limit_is_cut_and_says_so(report_of, opened, monkeypatch, tmp_path):
    monkeypatch.setattr(priorities, "_BROWSABLE", 30)
    path = tmp_path / "plan.html"
    path.write_text(page_of(report_of("fleet").folder, "priorities", for_print=False), encoding="utf-8")
    page = opened(path)
    assert page.get_by_role("status").inner_text() == "1 to 20 of 30"
    assert "holds the first 30 of" in page.locator("#explorer").inner_text()
