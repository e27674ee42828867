import io
import re

import pytest
from pypdf import PdfReader

from tests.reporting import studies
from tests.reporting.reports import printed, words_of
from tests.support import query

STUDIES = (
    "fleet",
    "no_costs",
    "lifetimes",
    "feeders",
    "generators",
    "many_classes",
    "awkward_text",
)
every_study = pytest.mark.parametrize("name", STUDIES)


@every_study
def test_pages_are_few_numbered_and_carry_the_run(report_of, name):
    report = report_of(name)
    assert 2 <= len(report.pages) <= 30
    for number, text in enumerate(report.pages, start=1):
        assert f"Page {number} of {len(report.pages)}" in text
        assert report.pdf.parent.name in text
        assert len(text) > 250, "a page with little but its footer"


@every_study
def test_the_answers_fit_on_page_one_and_the_contents_lead_to_the_bookmarks(report_of, name):
    report = report_of(name)
    assert "What is asked" in report.pages[0]
    assert report.pages[1].startswith("Contents")
    pdf = PdfReader(report.pdf)
    marks = {m.title: pdf.get_destination_page_number(m) + 1 for m in pdf.outline if isinstance(m, dict)}
    assert (marks.pop("Decisions"), marks.pop("Contents")) == (1, 2)
    assert list(marks)[-2:] == ["Data quality", "Assumptions and methods"]
    for title, number in marks.items():
        assert re.search(rf"{title}[ .]+{number}(?!\d)", report.pages[1])


@every_study
def test_no_internal_name_blank_figure_or_empty_section_shows(report_of, name):
    page = report_of(name).page
    words = words_of(page)
    assert re.findall(r"\b[a-z]+_[a-z_]+\b|\b(?:nan|inf|null)\b|\bNone\b(?! is)|\de[+-]\d", words) == []
    assert re.findall(r"[a-z\d]\.[A-Z]\w* ", words) == [], "sentences run together"
    assert not re.search(r"</h[23]>\s*(</section>|<h2)|</h3>\s*<h3", page)


@every_study
def test_no_chart_label_is_clipped(report_of, name):
    assert [inches for inches in report_of(name).overhang_inches if inches > 0.01] == []


@every_study
def test_every_chart_is_drawn_and_embedded_in_the_page(report_of, name):
    report = report_of(name)
    sources = re.findall(r'<img src="([^",]*)', report.page)
    assert sources == ["data:image/svg+xml;base64"] * len(report.overhang_inches)


def test_the_chapters_come_in_the_order_that_a_director_needs(report_of):
    names = re.findall(r'<section id="(\w+)"', report_of("fleet").page)
    assert names[:6] == ["decisions", "plan_jobs", "priorities", "risk_maps", "health", "plan_budget"]


def test_classes_past_the_page_budget_are_counted(report_of):
    report = report_of("many_classes")
    drawable = query(report.folder, "SELECT DISTINCT asset_class FROM fit_points").height
    assert f"Not drawn: {drawable - 24} curves" in report.chapter("failure_models")
    assert "36 more fits" in report.chapter("failure_models")
    assert list(map(float, PdfReader(report.pdf).pages[0].mediabox)) == [0, 0, 612, 792]


def test_long_names_stay_within_the_margins(report_of):
    starts = []

    def note(text, page_matrix, text_matrix, *_):
        if text.strip():
            starts.append(text_matrix[4] * page_matrix[0] + page_matrix[4])

    for page in PdfReader(report_of("many_classes").pdf).pages:
        page.extract_text(visitor_text=note)
    assert 500 < max(starts) < 612 - 18 / 25.4 * 72


def test_a_reason_stays_on_the_page_of_its_asset(report_of):
    report = report_of("fleet")
    listed = "SELECT asset_id, reason FROM maintenance_priorities WHERE rank <= 20 OR action = 'replace'"
    for asset_id, reason in query(report.folder, listed).rows():
        assert any(re.search(rf"{asset_id} .{{0,120}}{re.escape(reason)}", text) for text in report.pages)


def test_users_text_shows_as_typed(report_of):
    report = report_of("awkward_text")
    text = " ".join(report.pages)
    assert [name for name in studies.AWKWARD_IDS if name not in text] == []
    assert "Plan </title> <em>été</em>" in report.pages[0]
    labelled = next(page for page in report.pages if "Still in service" in page)
    assert [name for name in studies.AWKWARD_CLASSES if name not in labelled] == []


def test_a_missing_font_is_named():
    assert printed("<p style='font-family: DejaVu Sans'>Łódź Жук").warnings == []
    japanese = printed("<p style='font-family: DejaVu Sans'>変圧器")
    if not japanese.warnings:
        assert "変圧器" in PdfReader(io.BytesIO(japanese.pdf)).pages[0].extract_text()
    else:
        assert "変圧器" in japanese.warnings[0]
        assert "Install Noto Sans CJK" in japanese.warnings[0]


def test_the_first_chapter_starts_below_the_contents(report_of):
    pdf = PdfReader(report_of("fleet").pdf)
    first_chapter = [mark for mark in pdf.outline if isinstance(mark, dict)][2]
    assert pdf.get_destination_page_number(first_chapter) == 1
    assert first_chapter.top < min(min(link["/Rect"][1::2]) for link in pdf.pages[1].annotations)
