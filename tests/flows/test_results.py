"""`rcm sql`, `explain` and `compare`, on a small synthetic utility that was run a year apart."""

import csv
import io
import json
import math
import re
import shutil

import polars as pl
import pytest

from rcm_core.examples.fleet import synthetic_fleet
from rcm_core.formatting.numbers import figure
from rcm_core.reporting.audit.comparison import compare
from rcm_core.reporting.audit.explanation import explain
from rcm_core.reporting.chapters.changes import CHAPTER
from rcm_core.reporting.document import Document
from rcm_core.store.runs import open_run
from tests.support import query, stored_run, write_study

SETTINGS = (
    "[study]\nas_of = {}-12-31\nrecords_start = 1998-01-01\n[backtest]\nyears = 0\n[budget]\nper_year = {}\n"
)


@pytest.fixture(scope="module")
def tables():
    return synthetic_fleet(800).tables


@pytest.fixture(scope="module")
def study(tmp_path_factory, tables):
    folder = write_study(tmp_path_factory.mktemp("study"), SETTINGS.format(2025, 400_000), **tables)
    stored_run(folder)
    dearer = tables["asset_classes"].with_columns(
        pl.when(asset_class="wood pole").then(40_000).otherwise("failure_cost").alias("failure_cost")
    )
    write_study(folder, SETTINGS.format(2026, 500_000), asset_classes=dearer.reverse())
    stored_run(folder)
    return folder


def test_sql_prints_a_table_csv_or_json(rcm, study):
    sql = "SELECT '=1+1' AS a, -2.5 AS b, NULL AS c, DATE '2027-01-02' AS d, 'inf'::DOUBLE AS e, 'é' AS a"
    assert json.loads(rcm("sql", study, sql, "--format", "json").out) == [
        {"a": "=1+1", "b": -2.5, "c": None, "d": "2027-01-02", "e": None, "a_": "é"}
    ]
    _, row = csv.reader(io.StringIO(rcm("sql", study, sql, "--format", "csv").out))
    assert row == ["'=1+1", "-2.5", "", "2027-01-02", "inf", "é"]
    assert rcm("sql", study, sql).out.splitlines()[2].split() == ["=1+1", "-2.5", "2027-01-02", "inf", "é"]
    assert json.loads(rcm("sql", study, "FROM runs WHERE false", "--format", "json").out) == []
    assert "replace" in rcm("sql", study, "PIVOT capital_plan ON action USING count(*) GROUP BY year").out


def test_sql_reads_a_file_as_windows_saves_it(rcm, study, tmp_path):
    (tmp_path / "mine.sql").write_text("-- mine\r\nSELECT count(*) AS n FROM runs;", encoding="utf-16")
    assert json.loads(rcm("sql", study, tmp_path / "mine.sql", "--format", "json").out) == [{"n": 2}]


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM history.runs",
        "SELECT 1; DROP VIEW runs; SELECT 1",
        "COPY (SELECT 1) TO '{database}' (FORMAT csv)",
        "COPY (SELECT 1) TO '{database}' (FORMAT csv, USE_TMP_FILE false)",
        "COPY (SELECT 1) TO '{database}.wal' (FORMAT csv, USE_TMP_FILE false)",
        "SET enable_external_access = true",
        "ATTACH '{database}' AS again (READ_WRITE); DROP VIEW again.runs",
        "ATTACH ':memory:' AS m (READ_WRITE); USE m; DETACH results; "
        "ATTACH '{database}' AS w (READ_WRITE); DELETE FROM w.history.runs",
        "EXPORT DATABASE '{database}.tmp/out'",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO '{database}.wal.checkpoint' (FORMAT csv, USE_TMP_FILE false)",
        "SELECT * FROM no_such_view",
        "no_such_query",
        "",
    ],
)
def test_sql_cannot_change_the_database(rcm, study, tmp_path, sql):
    database = shutil.copy(study / "results.duckdb", tmp_path / "results.duckdb")
    assert rcm("sql", tmp_path, sql.format(database=database)).status == 2
    assert database.read_bytes() == (study / "results.duckdb").read_bytes()
    assert list(tmp_path.iterdir()) == [database]


@pytest.mark.parametrize("asset_class", ["power transformer", "underground cable"])
def test_an_explanation_leads_from_the_source_row_to_the_ranked_figure(rcm, study, asset_class):
    top = query(study, f"FROM maintenance_priorities WHERE asset_class = '{asset_class}' LIMIT 1").row(
        0, named=True
    )
    text = rcm("explain", study, top["asset_id"].lower()).out
    assert f"Expected failures = {top['expected_failures_per_year']:.4g}" in text
    assert "the nearest" in text
    row = int(re.search(r"assets\.csv, row (\d+)", text)[1])
    assert (study / "assets.csv").read_text().splitlines()[row - 1].startswith(top["asset_id"])
    for part in (
        f"= {top['risk_per_year']:,.0f} a year",
        f"Rank {top['rank']} ",
        "(recommended)",
        top["reason"],
    ):
        assert part in text


def test_the_printed_factors_multiply_to_the_printed_results(study):
    picks = """SELECT unnest([arg_max(asset_id, expected_failures_per_year), min(asset_id),
                              arg_max(asset_id, age_assumed), arg_max(asset_id, repairs),
                              arg_min(asset_id, inspection_factor)]) AS asset_id
               FROM asset_models WHERE expected_failures_per_year IS NOT NULL GROUP BY asset_class"""
    seen = set()
    with open_run(study) as run:
        for asset_id in set(run.query(picks)["asset_id"]):
            *steps, total = explain(run, asset_id)["Likelihood in the coming year"]
            results = {}
            for step in steps:
                name, formula, result = step.split(" = ")
                if name.startswith("Chance"):
                    assert formula == f"1 - exp(-{results['Life-ending hazard']})"
                    value = -math.expm1(-float(results["Life-ending hazard"]))
                else:
                    value = math.prod(float(factor.split()[0]) for factor in formula.split(" x "))
                assert value == pytest.approx(float(result), rel=1e-3), step
                results[name] = result
            ends = (results.get(name, 0) for name in ("Chance of a life-ending failure", "Expected repairs"))
            assert sum(map(float, ends)) == pytest.approx(float(total.split(" = ")[1]), rel=1e-3)
            seen |= set(results)
    assert {"Life-ending hazard", "Expected repairs"} <= seen


def test_explain_names_the_covariates_and_what_needs_review(rcm, tmp_path):
    write_study(
        tmp_path,
        '[study]\nas_of = 2026-12-31\n[failure]\ncovariates = ["make", "depth"]\n',
        assets="asset_id,asset_class,install_date,make,depth\nA,k,1990-01-01,Acme,2\nB,k,1991-01-01,Best,3\n",
        asset_classes="asset_class,shape,scale_years\nk,3,18000\n",
    )
    stored_run(tmp_path)
    text = rcm("explain", tmp_path, "A").out
    assert "make Acme, depth 2" in text
    assert "To review: its scale_years of 18,000" in text


def test_the_forecast_check_counts_failed_retirements_and_no_major_event(tmp_path):
    ends = {0: "2026-03-01,failed", 1: "2026-04-01,failed", 2: "2026-05-01,other"}
    storm = "".join(f"A{number},2026-01-09\n" for number in range(100, 160))
    ordinary = "".join(f"A{200 + number},{2000 + number}-06-01\n" for number in range(26))
    tables = {
        "assets": "asset_id,asset_class,install_date,retire_date,retire_reason\n"
        + "".join(
            f"A{number},k,{1960 + number % 30}-01-01,{ends.get(number, ',')}\n" for number in range(400)
        ),
        "failures": f"asset_id,failure_date\nA1,2026-04-01\n{storm}{ordinary}",
    }
    first, second = (
        stored_run(write_study(tmp_path, SETTINGS.format(year, 1000), **tables)).run_id
        for year in (2025, 2026)
    )
    with open_run(tmp_path, first) as before, open_run(tmp_path, second) as after:
        assert after.table("major_events")["failures"].to_list() == [60]
        checked, then = compare(before, after).forecast, before.table("asset_models")
    assert checked["observed"].to_list() == [2]
    assert checked["expected"].item() < 0.9 * then["expected_failures_per_year"].sum()


def test_explain_shows_todays_and_the_planned_interval(rcm, study):
    own = query(
        study,
        """FROM asset_models JOIN inspection_intervals USING (asset_id)
           WHERE current_interval_years IS NOT NULL ORDER BY inspection_factor LIMIT 1""",
    ).row(0, named=True)
    text = rcm("explain", study, own["asset_id"]).out
    assert f"{own['inspection_factor']:.6g} for its planned inspection interval" in text
    assert f"Inspection today: every {figure(own['current_interval_years'])} years" in text
    assert f"Inspection as planned: every {figure(own['interval_years'])} years" in text


def test_explain_covers_retired_and_unknown_assets(rcm, study):
    retired = query(study, "SELECT asset_id FROM failures WHERE outcome = 'replaced' LIMIT 1").item()
    text = rcm("explain", study, retired).out
    assert "not in service" in text
    assert "failures.csv, row 2" in text
    unknown = rcm("explain", study, "PTX-0001'")
    assert unknown.status == 2
    assert "Did you mean 'PTX-000" in unknown.err


def test_compare_finds_what_was_changed_and_what_happened(study, tables):
    first, second = query(study, "SELECT run_id FROM runs ORDER BY started_at")["run_id"]
    with open_run(study, first) as before, open_run(study, second) as after:
        changes, unchanged = compare(before, after), compare(after, after)
        then = before.table("maintenance_priorities")
        page = Document(after, [CHAPTER]).html(for_print=True)
        assert CHAPTER.build(before) is None
    failed = tables["failures"].filter(pl.col("failure_date").dt.year() == 2026)
    inputs = {row["table"]: (row["rows_added"], row["rows_removed"]) for row in changes.inputs}
    assert (inputs["asset_classes"], inputs["failures"]) == ((1, 1), (len(failed), 0))
    assert {row["setting"] for row in changes.settings} == {"study.as_of", "budget.per_year"}
    observed = len(failed.join(then, on="asset_id"))
    assert changes.forecast["observed"].sum() == observed > 0
    assert changes.forecast["expected"].sum() == pytest.approx(
        then["expected_failures_per_year"].sum(), rel=0.01
    )
    assert any(
        row["asset_id"].startswith("WP") and row["rank_after"] < row["rank_before"]
        for row in changes.movers
        if row["rank_after"] and row["rank_before"]
    )
    assert "added" in {row["change"] for row in changes.plan}
    assert f"{observed} failures happened" in page
    assert (unchanged.inputs, unchanged.settings, unchanged.movers, unchanged.forecast) == ([], [], [], None)


def test_compare_takes_the_last_two_runs_or_those_named(rcm, study):
    first, second = query(study, "SELECT run_id FROM runs ORDER BY started_at")["run_id"]
    assert rcm("compare", study).out == rcm("compare", study, first, second).out
    assert "Failures expected and observed from 2025-12-31 to 2026-12-31" in rcm("compare", study).out
    assert rcm("compare", study, first).status == 2
    assert rcm("compare", study, first, "yesterday").status == 2


def test_harmless_scripts_work(rcm, study):
    script = (
        "ATTACH ':memory:' AS m (READ_WRITE); CREATE TEMP TABLE t AS FROM results.main.assets; "
        "CREATE TABLE m.counts AS PIVOT t ON asset_class USING count(*) GROUP BY site; SELECT count(*) > 0 AS ok FROM t"
    )
    assert json.loads(rcm("sql", study, script, "--format", "json").out) == [{"ok": True}]
