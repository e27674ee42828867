"""What could change a decision shows in `rcm check`, in the summary and on page one."""

import pytest
from pypdf import PdfReader

from rcm_core.annual import run_study
from rcm_core.reporting.headlines import run_summary
from rcm_core.reporting.pdf import write_pdf
from tests.reporting import studies
from tests.reporting.reports import altered, page_of, squeezed, words_of
from tests.support import query, write_study

ASSETS = "asset_id,asset_class,install_date\n"
CLASSES = """
    asset_class,shape,scale_years,replacement_cost,failure_cost
    sound,3,50,1000,9000
    in days,3,18000,1000,9000
    underpriced,3,50,1000,400
    unpriced,3,50,,
    """


def study_of(folder, *classes):
    rows = "".join(f"A{number},{name},2025-01-01\n" for number, name in enumerate(classes))
    return write_study(folder, studies.SETTINGS, assets=ASSETS + rows, asset_classes=CLASSES)


def test_check_the_summary_and_the_report_give_the_same_warnings(rcm, tmp_path):
    study = study_of(tmp_path, "sound", "in days", "underpriced", "unknown")
    files = sorted(study.rglob("*"))
    checked = rcm("check", study).out.partition("Warnings that could change a decision:")[2]
    assert sorted(study.rglob("*")) == files
    summary = "\n".join(run_study(study, report=False).summary)
    warnings = query(study, "SELECT note FROM notes WHERE is_warning")["note"]
    assert len(warnings) == 3
    assert checked.split() == " ".join(warnings).split()
    assert all(warning in summary for warning in warnings)
    page, chapter = (words_of(page_of(study, name)) for name in ("decisions", "assumptions"))
    for phrase in ("may not be in years", "below the replacement cost", "no estimate for 'unknown'"):
        assert phrase in page
        assert chapter.index("Warnings") < chapter.index(phrase) < chapter.index("The study")
        assert chapter.count(phrase) == 1


def test_a_sound_study_has_no_heading_for_warnings(rcm, tmp_path):
    assert "Warnings" not in rcm("check", study_of(tmp_path, "sound")).out


@pytest.mark.parametrize(
    ("name", "lack"),
    [
        ("in days", "whose failure model or costs need review"),
        ("underpriced", "whose failure model or costs need review"),
        ("unknown", "with no failure model"),
        ("unpriced", "with costs missing"),
    ],
)
def test_what_is_not_known_is_not_called_unprofitable(tmp_path, name, lack):
    summary = " ".join(run_study(study_of(tmp_path, "sound", name), report=False).summary)
    for text in (summary, words_of(page_of(tmp_path, "decisions"))):
        assert "none pays" not in text
        assert f"For 1 asset {lack}, no work can be justified until that is settled" in text
    assert "Run to failure" not in words_of(page_of(tmp_path, "timing"))


@pytest.mark.parametrize("name", ["fleet", "many_classes"])
@pytest.mark.parametrize(("count", "words"), [(1, 5), (3, 30), (60, 5), (60, 200)])
def test_page_one_stays_one_page(report_of, tmp_path, name, count, words):
    study = altered(
        report_of(name).folder,
        tmp_path,
        f"""DELETE FROM history.notes WHERE is_warning;
            INSERT INTO history.notes SELECT run_id, 'Test', 'Beware ' || n || repeat(' WIDE words', {words}), true
            FROM history.runs, range({count}) r(n)""",
    )
    write_pdf(page_of(study, "decisions"), tmp_path / "first.pdf")
    first, second = (squeezed(page.extract_text()) for page in PdfReader(tmp_path / "first.pdf").pages)
    assert second.startswith("Contents")
    shown = first.count("Beware")
    assert 1 <= shown <= 4
    assert (f"{count - shown} more warning" in first) == (shown < count)


def test_the_class_with_the_most_risk_is_warned_of_first(report_of, tmp_path):
    folder = report_of("fleet").folder
    by_risk = "SELECT asset_class FROM maintenance_priorities GROUP BY 1 ORDER BY sum(risk_per_year) DESC"
    most, *_, least = query(folder, by_risk)["asset_class"]
    study = altered(
        folder,
        tmp_path,
        f"""DELETE FROM history.notes;
            INSERT INTO history.notes SELECT run_id, 'Test', unnest(['Mind {least}.', 'Mind {most}.']), true
            FROM history.runs""",
    )
    run_id = query(study, "SELECT run_id FROM runs").item()
    assert run_summary(study, run_id)[-2:] == [f"  Mind {most}.", f"  Mind {least}."]
