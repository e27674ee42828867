import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.stages.distribution.policies import STAGE as FEEDER_POLICIES
from tests.stages.distribution.studies import changed, notes, read_quickly, reference, run_policies, write

EXACT = '[distribution]\nmethods = ["exact"]\n'


def policy(tables, feeder):
    return tables["feeder_policies"].filter(feeder=feeder, method="exact").row(0, named=True)


@pytest.fixture(scope="module")
def bus2(tmp_path_factory):
    return run_policies(write(tmp_path_factory.mktemp("bus2")))


def test_without_maintenance_a_feeder_has_its_published_indices(bus2):
    exact = bus2["feeder_policies"].filter(method="exact")
    expected = reference("computed_indices").filter(case="A", conductor="line").head(4)
    found = exact["unmaintained_saifi", "unmaintained_saidi_hours"].to_numpy()
    assert found == pytest.approx(expected["saifi", "saidi_h"].to_numpy(), abs=1e-7)


def test_ordinal_comes_near_exact_and_never_beats_it(bus2):
    exact, ordinal = (bus2["feeder_policies"].filter(method=method) for method in ("exact", "ordinal"))
    assert exact["status"].to_list() == ["optimal"] * 4
    assert ordinal["excess_over_exact"].to_numpy() == pytest.approx(
        ordinal["cost_per_year"] / exact["cost_per_year"] - 1
    )
    assert ordinal["excess_over_exact"].is_between(-1e-12, 0.02).all()
    assert bus2["feeder_ordinal_curves"].height == 4 * 3000


def test_the_policy_is_the_lowest_point_of_the_cost_curve(bus2):
    lowest = bus2["feeder_interval_costs"].sort("cost_per_year").unique("feeder", keep="first").sort("feeder")
    exact = bus2["feeder_policies"].filter(method="exact")
    columns = ["interval_weeks", "cost_per_year", "spend_per_year", "saifi", "saidi_hours"]
    assert lowest[columns].to_numpy() == pytest.approx(exact[columns].to_numpy())


def test_the_same_study_gives_the_same_policies(bus2, tmp_path):
    assert run_policies(write(tmp_path))["feeder_policies"].equals(bus2["feeder_policies"])


@pytest.mark.parametrize("preventable", [1.0, 0.5])
def test_two_km_of_line_cost_what_the_reference_rates_give(tmp_path, preventable):
    components = changed(
        "components", "line", failure_rate_per_year=None, repair_h=1, preventable_fraction=preventable
    )
    line = components.row(0, named=True)
    sections = {"section": "S", "feeder": "F", "from_node": "SOURCE", "to_node": "L", "length_km": 2}
    point = {"load_point": "L", "customer_type": "office", "average_mw": 5, "customers": 9}
    toml = f"{EXACT}min_interval_weeks = 236\nmax_interval_weeks = 236"
    tables = {"sections": pl.DataFrame(sections), "load_points": pl.DataFrame(point), "ties": None}
    found = policy(run_policies(write(tmp_path, toml, components=components, **tables)), "F")

    failures = 2 * (preventable * 0.00439363 + (1 - preventable) * 0.0399998)
    jobs = (
        2
        * preventable
        * (0.0515632 * line["minor_maintenance_cost"] + 0.0249684 * line["major_maintenance_cost"])
    )
    spend = 2 * line["inspection_cost"] * 365 / (236 * 7) + jobs + failures * line["repair_cost"]
    assert found["saifi"] == pytest.approx(failures, rel=1e-5)
    assert found["maintenance_cost_per_year"] == pytest.approx(jobs, rel=1e-5)
    assert found["spend_per_year"] == pytest.approx(spend, rel=1e-5)
    assert found["cost_per_year"] == pytest.approx(spend + failures * 5000 * 21.06, rel=1e-5)


def test_a_limit_binds_only_the_feeder_that_it_names(bus2, tmp_path):
    tables = run_policies(write(tmp_path, f"{EXACT}max_saifi = {{ F1 = 0.025 }}"))
    assert policy(tables, "F1")["saifi"] <= 0.025 < policy(bus2, "F1")["saifi"]
    assert policy(tables, "F1")["cost_per_year"] > policy(bus2, "F1")["cost_per_year"]
    assert policy(tables, "F4") == policy(bus2, "F4")
    assert tables["feeder_unmet_limits"].is_empty()


def test_a_limit_out_of_reach_is_reported_with_the_best_value(tmp_path):
    tables = run_policies(write(tmp_path, "[distribution]\nmax_saidi_hours = 1"))
    unmet = tables["feeder_unmet_limits"]
    assert unmet["feeder"].to_list() == ["F1", "F3", "F4"]
    assert unmet["best_alone"].to_list() == pytest.approx([0.015 * 200] * 3, abs=1e-4)
    assert set(tables["feeder_policies"].filter(feeder="F1")["status"]) == {"limit_not_met"}
    assert "No policy meets the limit on SAIDI: F1 at best 3" in notes(tables)


def test_a_limit_for_an_unknown_feeder_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"max_saifi: no feeder 'F11'.*Did you mean 'F1'"):
        run_policies(write(tmp_path, f"{EXACT}max_saifi = {{ F11 = 0.1 }}"))


def test_a_feeder_that_hangs_from_another_is_planned_with_it(tmp_path):
    tables = run_policies(write(tmp_path, EXACT, sections=changed("sections", "S12", from_node="B3")))
    assert tables["feeder_policies"]["feeder"].to_list() == ["F1", "F3", "F4"]
    both = tables["feeder_indices"].head(2)
    saifi = both["saifi"].dot(both["customers"]) / both["customers"].sum()
    assert policy(tables, "F1")["unmaintained_saifi"] == pytest.approx(saifi)


def test_feeders_with_nothing_to_maintain_or_no_customers_still_get_a_row(tmp_path):
    on_f2 = pl.col("feeder") == "F2"
    tables = {
        "sections": rbts_bus2_tables()["sections"].with_columns(
            conductor=pl.when(on_f2).then(pl.lit("cable"))
        ),
        "components": changed(
            "components", "cable", to_d1_per_year=None, to_d2_per_year=None, to_failure_per_year=None
        ),
        "load_points": rbts_bus2_tables()["load_points"].filter(pl.col("feeder") != "F3"),
    }
    results = run_policies(write(tmp_path, "[distribution]\nmax_saifi = 0.05", **tables))
    assert policy(results, "F2")["saifi"] == pytest.approx(0.086)
    assert policy(results, "F2")["status"] == "limit_not_met"
    assert policy(results, "F3")["saifi"] is None


@pytest.mark.parametrize(
    ("tables", "lack"),
    [
        ({"components": reference("components")}, "the deterioration rates"),
        ({"components": changed("components", "line", repair_cost=None)}, "repair_cost for 'line'"),
        ({"load_points": changed("load_points", "LP4", customer_type=None)}, "a customer_type for LP4"),
    ],
)
def test_it_says_what_it_lacks(tmp_path, tables, lack):
    study = read_quickly(write(tmp_path, **tables))
    assert lack in FEEDER_POLICIES.lacks(study.tables, study.settings)
