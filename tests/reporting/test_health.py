"""The chapter on health, and an asset's items in `rcm explain`."""

import re

import numpy as np
import polars as pl
import pytest

from tests.reporting.reports import cells_of, number, reported, words_of
from tests.reporting.studies import AWKWARD_IDS
from tests.support import query, write_study

ITEM = "<b>bushing</b> & " + "a very long name " * 6 + "end"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Synthetic: nine classes of 30 with two items each, and oil tests on the first class, a third of them gassing."""
    random, size = np.random.default_rng(0), 270
    ids = [*AWKWARD_IDS, *(f"A{n}" for n in range(size - len(AWKWARD_IDS)))]
    classes = [f"class <i>{n}" for n in range(9)]
    assets = pl.DataFrame({"asset_id": ids, "asset_class": np.repeat(classes, 30)}).with_columns(
        install_date=np.datetime64("1965-01-01") + random.integers(0, 18_000, size)
    )
    items = pl.DataFrame({"item": [ITEM, "tank"], "governs": [True, False]})
    findings = (
        assets.head(260)
        .select("asset_id", inspection_date=pl.lit("2026-03-01"))
        .join(items.select("item"), how="cross")
    )
    oil = pl.DataFrame(
        {"asset_id": ids[:30] * 3, "sample_date": np.repeat(["2024-10-01", "2025-10-01", "2026-10-01"], 30)}
    )
    gassing = np.tile(np.arange(30) % 3 == 0, 3) * np.repeat([0, 1, 3], 30)
    return reported(
        write_study(
            tmp_path_factory.mktemp("health"),
            '[study]\nas_of = 2026-12-31\ncurrency = "CAD"\n[budget]\nper_year = 300_000\n',
            assets=assets,
            asset_classes=pl.DataFrame(
                {"asset_class": classes, "failure_cost": 10.0 ** np.linspace(7, 4.5, 9)}
            ).with_columns(mean_life_years=55, replacement_cost=25_000),
            condition_items=pl.DataFrame({"asset_class": classes})
            .join(items, how="cross")
            .with_columns(best=10, worst=0),
            inspections=findings.with_columns(score=random.integers(0, 11, len(findings))).head(-1),
            oil_tests=oil.with_columns(
                h2_ppm=10 + 50 * gassing,
                ch4_ppm=5 + 20 * gassing,
                c2h4_ppm=4 + 25 * gassing,
                c2h2_ppm=30 * gassing,
            ),
        )
    )


def test_the_chapter_is_short_whole_and_keeps_users_text_as_text(report):
    first = next(n for n, page in enumerate(report.pages[2:], 2) if "The health index runs from" in page)
    assert any("The least data for their risk" in page for page in report.pages[first : first + 3])
    assert max(report.overhang_inches) < 0.01
    assert "&lt;b&gt;bushing" in report.page
    assert "<b>bushing" not in report.page
    assert "The workbook has 3 more classes" in report.chapter("health")


def test_the_figures_are_those_of_the_views(report):
    indices, words = query(report.folder, "FROM health_indices"), report.chapter("health")
    poor = len(indices.filter(pl.col("health_index") < 50))
    assert f"Assets that are poor or worse: {poor} as last found; " in words
    rows = cells_of(report.page, "Health against consequence")[1:]
    by_band = {row[0].lower(): sum(number(cell) for cell in row[1:] if cell != "–") for row in rows}
    assert by_band == dict(indices["band"].fill_null("no finding").value_counts().iter_rows())
    urgent = indices["urgent_finding"].count()
    assert f"priorities have {urgent - 8} more" in words
    assert f"Test or inspect {urgent} assets with signs" in report.pages[0]
    assert "puts 10 units at gas status 3" in words
    assert "D2 high-energy discharge (arcing)" in words
    assert {row[4] for row in cells_of(report.page, "The least data for their risk")[1:]} <= {"0%", "50%"}
    assert re.findall(r"\b[a-z]+_[a-z_]+\b|\b(?:nan|None)\b", words_of(words)) == []


def test_explain_gives_the_items_and_the_oil(report, rcm):
    asset, index = query(
        report.folder, "SELECT asset_id, health_index FROM health_indices WHERE asset_id = 'A10'"
    ).row(0)
    said = rcm("explain", report.folder, asset).out
    items = re.findall(r"score ([\d.]+), weight ([\d.]+)(, governs)?\n", said)
    scores, weights = (np.array([float(item[n]) for item in items]) for n in (0, 1))
    score = max(scores @ weights / weights.sum(), *(float(item[0]) for item in items if item[2]))
    assert (len(items), 100 * (1 - score)) == (3, pytest.approx(index, abs=0.1))
    assert said.count("Oil on 202") == 3
