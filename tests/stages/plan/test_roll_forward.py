"""A plan that was carried out comes back a year later."""

from datetime import date

import polars as pl
import pytest

from rcm_core.examples.example import Example
from rcm_core.examples.fleet import synthetic_fleet
from rcm_core.examples.plan import extend_utility
from rcm_core.examples.utility import SETTINGS
from tests.support import analysed, write_study

DONE = date(2027, 1, 15)


def a_year_on(tables, plan):
    """The first year's work is on record, and nothing else is new."""
    overhauled, replaced = (
        plan.filter(year=2027, action=work)["asset_id"] for work in ("overhaul", "replace")
    )
    assets, gone = tables["assets"], pl.col("asset_id").is_in(replaced.implode())
    new = assets.filter(gone).with_columns(
        pl.col("asset_id") + " new", install_date=DONE, replace_by_year=None
    )
    work = overhauled.to_frame().with_columns(work_date=DONE, work=pl.lit("overhaul"))
    retired = assets.with_columns(retire_date=pl.when(gone).then(DONE).otherwise("retire_date"))
    return tables | {
        "assets": pl.concat([retired, new], how="vertical_relaxed"),
        "work_history": pl.concat([tables.get("work_history", work.clear()), work], how="diagonal_relaxed"),
    }


def share_that_stays(folder, budget, seed, size=1500):
    tables = dict(extend_utility(Example(SETTINGS, synthetic_fleet(size, seed).tables)).tables)
    settings = SETTINGS.replace("years = 5", "years = 0") + f"[budget]\nper_year = {budget}\n"
    old = analysed(write_study(folder / "old", settings, **tables))["capital_plan"]
    later = settings.replace("as_of = 2026", "as_of = 2027")
    new = analysed(write_study(folder / "new", later, **a_year_on(tables, old)))["capital_plan"]
    remaining = old.filter(pl.col("year") > 2027)
    near = remaining.join(new, on=["asset_id", "action"]).filter(
        (pl.col("year") - pl.col("year_right")).abs() <= 1
    )
    return near.unique(["asset_id", "year"])["cost"].sum() / remaining["cost"].sum()


@pytest.mark.parametrize("budget", [1e9, 1e6])
def test_nine_tenths_of_the_remaining_spend_stays_within_a_year(tmp_path, budget):
    assert share_that_stays(tmp_path, budget, seed=5) >= 0.9


def transformer(folder, year, **recorded):
    classes = """
        asset_class,shape,scale_years,replacement_cost,failure_cost,overhaul_cost,overhaul_effect,wear_out_years,\
physical_life_years
        tx,4,90,900000,1500000,130000,0.5,15,50
    """
    assets = pl.DataFrame({"asset_id": ["T"], "asset_class": "tx", "install_date": date(1977, 12, 31)})
    assets = assets.with_columns(last_overhaul_date=pl.lit(recorded.pop("last_overhaul_date", None), pl.Date))
    return analysed(
        write_study(
            folder, f"[study]\nas_of = {year}-12-31\n", assets=assets, asset_classes=classes, **recorded
        )
    )


@pytest.mark.parametrize(
    "recorded",
    [{"last_overhaul_date": DONE}, {"work_history": f"asset_id,work_date,work\nT,{DONE},overhaul\n"}],
)
def test_an_overhaul_that_was_done_gives_the_hazard_and_the_life_that_the_plan_said(tmp_path, recorded):
    planned, done = transformer(tmp_path / "a", 2026), transformer(tmp_path / "b", 2027, **recorded)
    decisions = [
        found["rcmr_decisions"].filter("recommended").row(0, named=True) for found in (planned, done)
    ]
    assert [(row["overhaul_years"], row["replace_year"]) for row in decisions] == [([1], 2045), ([], 2045)]
    foreseen = planned["forecast"].filter(strategy="recommended", year=2028)["risk"].item()
    assert done["maintenance_priorities"]["risk_per_year"].item() == pytest.approx(foreseen, rel=0.01)
    assert done["asset_models"]["effective_age_years"].item() == pytest.approx(33, abs=0.05)
