"""In the synthetic utility, no failure is prevented twice and no money is counted twice."""

import polars as pl
import pytest

from rcm_core.examples import distribution, plan
from rcm_core.examples.utility import blemished_study
from tests.support import analysed, write_study


@pytest.fixture(scope="module")
def views(tmp_path_factory):
    example = distribution.extend_utility(plan.extend_utility(blemished_study()))
    settings = example.settings.replace("years = 5", "years = 0") + 'methods = ["exact"]\n'
    return analysed(write_study(tmp_path_factory.mktemp("utility"), settings, **example.tables))


def total(views, strategy, name, **where):
    return views["forecast"].filter(strategy=strategy, **where)[name].sum()


def test_the_parts_of_the_saving_sum_to_the_whole_which_is_within_the_risk_of_doing_nothing(views):
    parts, idle = views["plan_savings"], total(views, "do_nothing", "risk")
    whole, half, none = (
        views["plan_sensitivity"].sort("assumed_effects", descending=True).iter_rows(named=True)
    )
    assert set(parts["work"]) == {"replacement", "overhaul", "inspection"}
    assert set(parts["basis"]) == {"fitted", "stated", "built-in"}
    assert parts["risk_removed"].sum() == pytest.approx(whole["risk_removed"])
    assert whole["risk_removed"] == pytest.approx(idle - total(views, "plan", "risk"))
    assert 0 < none["risk_removed"] < half["risk_removed"] < whole["risk_removed"] < idle
    assert (
        whole["low"]
        < whole["risk_removed"]
        < whole["high"]
        <= whole["do_nothing_risk"]
        == pytest.approx(idle)
    )
    unassumed = parts.filter((pl.col("work") == "replacement") | (pl.col("basis") == "fitted"))
    assert none["risk_removed"] == pytest.approx(unassumed["risk_removed"].sum(), rel=0.02)


def test_the_spend_adds_up_and_work_on_an_asset_that_fails_first_counts_once(views):
    spend = views["spend_by_year"].filter(strategy="plan")
    kinds = ("replacement", "overhaul", "inspection", "maintenance", "failures")
    assert (spend.select(kinds).sum_horizontal() - spend["total"]).abs().max() < 1e-6
    in_register = sum(
        total(views, "plan", f"{k}_spend") for k in ("planned", "inspection", "maintenance", "failure")
    )
    assert (spend["total"] - spend["feeder_parts"]).sum() == pytest.approx(in_register)
    budgeted, expected = views["capital_plan_years"]["cost"], spend["replacement"] + spend["overhaul"]
    assert expected[0] == pytest.approx(budgeted[0])
    assert (expected[1:] < budgeted[1:]).all()
    yearly = (
        views["inspection_intervals"]
        .select((pl.col("inspection_cost") / pl.col("interval_years")).sum())
        .item()
    )
    assert total(views, "inspections_only", "inspection_spend", year=2027) == pytest.approx(yearly, rel=0.03)


def test_no_asset_has_two_hazards(views):
    both = views["asset_models"].join(views["maintenance_priorities"], on="asset_id")
    assert (both["expected_failures_per_year"] == both["expected_failures_per_year_right"]).all()
    assert (both["inspection_factor"] < 0.9).sum() > 50
    for (name,), assets in both.group_by("asset_class"):
        foreseen = total(views, "inspections_only", "risk", asset_class=name, year=2027)
        # The forecast also counts a successor that fails within the year, and cables are only ever repaired.
        assert -1e-9 < foreseen / assets["risk_per_year"].sum() - 1 < (1e-9 if "cable" in name else 0.02)


def test_an_asset_on_a_feeder_is_inspected_once(views):
    policies = views["feeder_policies"].select("feeder", round_years=pl.col("interval_weeks") * 7 / 365)
    assert views["inspection_intervals"]["asset_id"].is_unique().all()
    placed = (
        views["network_consequences"]
        .join(views["inspection_intervals"], on="asset_id")
        .join(policies, on="feeder")
    )
    in_round, alone = (placed.filter((pl.col("status") == "feeder round") == side) for side in (True, False))
    assert min(len(in_round), len(alone)) > 20
    assert in_round["interval_years"].to_list() == pytest.approx(in_round["round_years"].to_list())
    actions = views["feeder_policy_actions"]
    assert alone.join(actions, on=["section", "part"]).is_empty()
    parts = in_round.join(views["asset_models"], on="asset_id").join(actions, on=["section", "part"])
    assert len(parts) == len(in_round)
    assert parts["expected_failures_per_year"].to_list() == pytest.approx(
        parts["failures_per_year"].to_list()
    )


def test_the_path_of_saifi_starts_from_the_feeders_policies_and_from_today(views):
    first = views["feeder_outlook"].filter(year=2027)
    today = first.join(views["feeder_indices"], on="feeder")
    assert today["no_plan_saifi"].to_list() == pytest.approx(today["saifi_right"].to_list(), rel=0.002)
    worked_on = views["capital_plan"].filter(year=2027).join(views["network_consequences"], on="asset_id")
    untouched = first.join(worked_on, on="feeder", how="anti").join(views["feeder_policies"], on="feeder")
    assert len(untouched) > 1
    assert untouched["saifi"].to_list() == pytest.approx(untouched["saifi_right"].to_list(), rel=0.004)


def test_the_baselines_spend_as_a_utility_would(views):
    def spent(strategy):
        work = views["strategy_work"].filter(strategy=strategy)
        assets = views["fleet"][work["asset"]].with_columns(work["replace_year"], work["overhauls"])
        return assets.with_columns(views["asset_models"]["score"][work["asset"]]).filter(
            pl.col("replace_year") >= 0
        )

    assert "underground cable" in spent("oldest_first")["asset_class"]
    by_class = dict(views["capital_plan"].group_by("asset_class").agg(pl.col("cost").sum()).rows())
    for (name,), assets in spent("worst_in_class").group_by("asset_class"):
        assert assets["replacement_cost"].sum() <= by_class[name] + 1e-6
    poles = spent("worst_in_class").filter(asset_class="wood pole").sort("replace_year", -pl.col("score"))
    assert poles["score"].is_sorted(descending=True)
    lives = views["rcmr_decisions"].filter("recommended").join(views["fleet"], on="asset_id")
    limit = lives.filter(asset_class="wood pole")["new_unit_life_years"].fill_null(999).median()
    aged = spent("age_limit").filter(asset_class="wood pole").drop_nulls("age_years")
    assert limit - 1.5 < (aged["age_years"] + aged["replace_year"]).min()
    compared = views["plan_comparison"].rows_by_key("strategy", named=True, unique=True)
    assert compared["oldest_first"]["benefit"] < min(
        compared[n]["benefit"] for n in ("age_limit", "worst_in_class")
    )
