"""The ranges, the back-test's verdict and the failure models, from results set by hand."""

import lzma

import openpyxl
import pytest

from rcm_core.pipeline.annual import run_study
from rcm_core.reporting.answers.backtest import backtest_line, backtest_verdict, fared
from rcm_core.reporting.chapters import CHAPTERS
from rcm_core.store.runs import open_run
from tests.processes import small_study
from tests.reporting import studies
from tests.reporting.reports import altered, page_of, words_of
from tests.store.make_fixture import FIXTURES
from tests.support import query, with_database, write_study


@pytest.mark.parametrize(
    ("model", "baseline", "failures", "verdict"),
    [
        (0.6, 0.55, 100, "no better"),
        (0.6, 0.55, 2000, "better"),
        (0.3, 0.55, 100, "worse"),
        (1, 0, 1, "no better"),
        (1, 1, 50, "no better"),
    ],
)
def test_a_lead_counts_only_beyond_sampling_noise(model, baseline, failures, verdict):
    assert fared(model, baseline, failures) == verdict


@pytest.mark.parametrize(
    ("by_class", "by_score", "observed", "judgement"),
    [
        (0.58, 0.1, 200, "no better than class and age."),
        (0.3, 0.59, 200, "better than class and age, but no better than the latest score."),
        (0.3, 0.4, 240, "better than class and age and than the latest score."),
        (0.58, 0.9, 200, "no better than class and age, and worse than the latest score."),
        (
            0.3,
            0.1,
            251,
            "better than class and age. It expected too few failures, so the totals may be too low.",
        ),
    ],
)
def test_the_verdict_answers_to_the_best_simple_ranking(
    report_of, tmp_path, by_class, by_score, observed, judgement
):
    study = altered(
        report_of("fleet").folder,
        tmp_path,
        f"""UPDATE history.backtest_summary SET observed_failures = {observed}, previous_failures = 170,
                expected_failures = 200, expected_low = 160, expected_high = 250,
                top_decile_capture = CASE ranking WHEN 'model' THEN 0.6 WHEN 'class_and_age' THEN {by_class}
                                                  WHEN 'latest_score' THEN {by_score} ELSE 0.1 END""",
    )
    with open_run(study) as run:
        first, *_, total = backtest_verdict(run)
    assert first == f"On past years the ranking did {judgement}"
    assert (
        f"200 failures (90% range 160 to 250), and {observed} happened; the 5 years before had 170" in total
    )


def test_storms_a_bad_make_a_baseline_shape_and_a_level_are_reported(report_of, tmp_path):
    study = altered(
        report_of("fleet").folder,
        tmp_path,
        """DELETE FROM history.major_events; DELETE FROM history.covariate_effects; DELETE FROM history.life_shapes;
           DELETE FROM history.fit_points WHERE curve LIKE '%_level';
           INSERT INTO history.major_events (run_id, day, failures, cost, failures_per_year, cost_per_year)
           SELECT run_id, DATE '2020-01-01' + n::INT, 20, 1e5, 1, 5000 FROM history.runs, range(12) r(n);
           INSERT INTO history.covariate_effects SELECT run_id, 'wood pole', 'life', v.* FROM history.runs, (VALUES
               ('make', 'Acme against the rest', 3.1, 2.2, 4.4, true),
               ('make', 'Best against the rest', 0.2, 0.1, 0.3, true),
               ('soil', 'clay against the rest', 9, 3, 27, false)) v;
           INSERT INTO history.life_shapes SELECT run_id, 'wood pole', v.* FROM history.runs, (VALUES
               ('Weibull', -9, true, 50, 70, false), ('gamma', -9, false, 80, 11, true)) v;
           INSERT INTO history.fit_points (run_id, asset_class, curve, position, fitted)
           SELECT run_id, 'wood pole', 'life_level', 2016 + n, 2 - n / 10 FROM history.runs, range(11) r(n)""",
    )
    page, chapter = (words_of(page_of(study, name)) for name in ("decisions", "failure_models"))
    assert "Major events come on top" in page
    for phrase in (
        "In all, 12 days 240 1,200,000 12 60,000",
        "4 more days",
        "Acme against the rest 3.1 2.2 to 4.4 Used",
        "clay against the rest 9.0 3.0 to 27 Tried, not used",
        "wood pole Weibull 70 Gamma 11",
        "wood pole failed 2.0 times as often in 2016",
    ):
        assert phrase in chapter


def test_a_class_under_review_is_not_left_to_fail(report_of, tmp_path):
    study = altered(
        report_of("fleet").folder,
        tmp_path,
        """UPDATE history.replacement_times SET typical_age_years = NULL;
           UPDATE history.class_models SET review_reason = 'its curve is in doubt';
           UPDATE history.maintenance_priorities SET review_reason = 'its curve is in doubt'""",
    )
    timing = words_of(page_of(study, "timing"))
    assert "Not known: its curve is in doubt" in timing
    assert "Run to failure" not in timing


def test_an_assumed_age_is_marked(rcm, tmp_path):
    write_study(
        tmp_path,
        studies.SETTINGS,
        assets="asset_id,asset_class,install_date\nA,widget,1990-01-01\nB,widget,\n",
        asset_classes="asset_class,shape,scale_years\nwidget,3,50\n",
    )
    header, *rows = openpyxl.load_workbook(run_study(with_database(tmp_path)).reports[2])["Priorities"].values
    assert {row[1]: row[header.index("Age assumed")] for row in rows} == {"A": False, "B": True}
    assert "years, assumed" in rcm("explain", tmp_path, "B").out
    assert "Age: 37.00 years." in rcm("explain", tmp_path, "A").out


@pytest.mark.parametrize("migrated", [False, True])
def test_a_run_of_the_first_format_renders_and_explains(rcm, tmp_path, migrated):
    study = small_study(tmp_path / "old")
    (study / "results.duckdb").write_bytes(lzma.decompress(FIXTURES[0].read_bytes()))
    old, asset = query(study, "SELECT run_id, asset_id FROM maintenance_priorities WHERE rank = 1").row(0)
    if migrated:
        run_study(study, report=False)
        assert rcm("compare", study).status == 0
    stored = (study / "results.duckdb").read_bytes()
    with open_run(study, old) as run:
        assert run.table("forecast_ranges").is_empty()
        assert run.table("asset_models")["age_assumed"].is_null().all()
        assert run.table("assets")["retire_reason"].is_null().all()
    if migrated:  # the PDF and the workbook get the same nulls either way
        words = words_of(page_of(study, *(chapter.name for chapter in CHAPTERS), for_print=False, run_id=old))
    else:
        assert rcm("report", study, "--run", old).status == 0
        words = words_of((study / "reports" / old / "plan.html").read_text(encoding="utf-8"))
    assert "Lives follow a Weibull curve" in words
    assert "90% range" not in words
    assert [
        claim for claim in ("Fitted from your records", "than today", "Detectable share") if claim in words
    ] == []
    assert "Oldest first" in words
    assert "The figures below leave that out" in words
    explained = rcm("explain", study, asset, "--run", old).out
    assert "Expected failures = " in explained
    assert "nearest" not in explained
    assert (study / "results.duckdb").read_bytes() == stored


def test_a_miss_that_major_events_explain_is_not_held_against_the_totals(report_of, tmp_path):
    study = altered(
        report_of("fleet").folder,
        tmp_path,
        """UPDATE history.backtest_summary SET observed_failures = 290, expected_low = 160, expected_high = 250;
           INSERT INTO history.major_events (run_id, day, failures) SELECT run_id, '2024-02-01', 60 FROM runs""",
    )
    with open_run(study) as run:
        assert backtest_verdict(run)[0].endswith("too few failures, but major events account for that.")
        assert "too few" not in backtest_line(run)
