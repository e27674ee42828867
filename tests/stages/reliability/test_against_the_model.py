import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.stages.graph import survey
from rcm_core.study.load import load_study
from tests.stages.reliability.logs import STUDY, observed, outage, regular, together, warnings
from tests.support import analysed, write_study

# Each feeder has a SAIFI of 0.6. A fault on its first section takes 4 hours, or 2 beyond it through the tie.
NETWORK = {
    "sections": """\
        section,feeder,from_node,to_node,length_km,protection,disconnector
        A1,A,SOURCE,a1,6,breaker,none
        A2,A,a1,a2,0,none,from
        B1,B,SOURCE,b1,6,breaker,none
        B2,B,b1,b2,0,none,from
    """,
    "load_points": """\
        load_point,customer_type,average_mw,customers
        a1,residential,1,50
        a2,residential,1,50
        b1,residential,1,50
        b2,residential,1,50
    """,
    "ties": "tie,node_a,node_b,switching_h\nT,a2,b2,2\n",
    "components": "component,failure_rate_per_year,repair_h,switching_h\nline,0.1,4,1\n",
}
SCALED = "scale_model = true\n"


def faults(feeder, first_year=2024, last_year=2026, customers=10):
    """A SAIFI of 1.2 and a SAIDI of 1.8 hours on 100 customers."""
    return regular(first_year, last_year, 30, customers, 1.5, feeder=feeder, cause="Wire down")


BOTH = together(faults("A"), faults("B"))


def compared(folder, log, settings=""):
    return observed(folder, log, settings, ["feeder_effects"], **NETWORK)


def row(results, view, *columns, feeder="A"):
    return pytest.approx(results[view].filter(feeder=feeder).select(columns).row(0))


def test_like_is_compared_with_like_and_nothing_is_scaled_unasked(tmp_path):
    others = [
        outage("2025-05-05 10:00", 100, 200, feeder="A", cause="Wind"),
        outage("2023-12-30 10:00", 9, 2, feeder="A"),
        outage("2025-06-05 10:00", 100, 0.05, feeder="A"),
        *(
            outage("2025-07-07 10:00", 4, 1, feeder="A", cause=name)
            for name in ("Planned", "Transmission", "Substation")
        ),
    ]
    results = compared(tmp_path, together(BOTH, *others))
    names = [f"{kind}_{index}" for kind in ("observed", "predicted") for index in ("saifi", "saidi_hours")]
    assert row(results, "feeder_comparison", *names, "first_year") == (1.2, 1.8, 0.6, 1.8, 2024)
    assert row(results, "feeder_indices", "saifi", "saidi_hours") == (0.6, 1.8)
    assert "2.0 times the SAIFI of the unscaled model" in warnings(results)


def test_one_ordinary_fault_that_makes_a_major_event_day_is_compared(tmp_path):
    results = compared(
        tmp_path, together(BOTH, outage("2025-05-05 10:00", 90, 10, feeder="A", cause="Cable"))
    )
    assert len(results["major_events"]) == 1
    assert row(results, "feeder_comparison", "observed_saifi", "observed_saidi_hours") == (1.5, 4.8)


def test_scaling_reaches_the_ties_and_names_the_feeders_that_do_not_match(tmp_path):
    results = compared(tmp_path, together(faults("A"), faults("Bee")), SCALED)
    for feeder in "AB":
        assert row(results, "feeder_comparison", "rate_factor", "duration_factor", feeder=feeder) == (2, 0.5)
        assert row(results, "feeder_indices", "saifi", "saidi_hours", feeder=feeder) == (1.2, 1.8)
    assert results["feeder_comparison"].filter(feeder="B")["observed_saifi"].item() is None
    assert "50% of its customers interrupted: 'Bee'" in warnings(results)
    assert "no row for 'B'" in warnings(results)


@pytest.mark.parametrize(
    ("log", "settings", "saifi"),
    [
        (BOTH.drop("feeder"), "customers_served = 400\n", 0.6),
        (BOTH, "customers_served = { A = 300, B = 300 }\n", 0.4),
        (together(BOTH, faults("A").drop("feeder")), "", 1.8),
        (together(BOTH, faults("A", 2022, 2023).drop("feeder")), "", 1.2),
    ],
)
def test_the_model_is_scaled_to_the_index_whatever_customers_the_log_covers(tmp_path, log, settings, saifi):
    results = compared(tmp_path, log, settings + SCALED)
    assert row(results, "feeder_indices", "saifi", "saidi_hours", feeder="system") == (saifi, 1.5 * saifi)


def test_the_back_test_knows_only_the_years_before(tmp_path):
    log = together(
        *(faults(name, year, year, size) for name in "AB" for year, size in ((2025, 10), (2026, 12)))
    )
    tested = compared(tmp_path, log)["reliability_backtest"]
    assert tested["method"].to_list() == ["model", "scaled_model", "past_mean"]
    assert tested["predicted_saifi"].to_list() == pytest.approx([0.6, 1.2, 1.2])
    assert tested["saifi_error"].to_list() == pytest.approx([0.84, 0.24, 0.24])
    assert tested["saidi_error_hours"].to_list() == pytest.approx([0.36] * 3)


def test_scaling_needs_a_log_with_a_whole_year(tmp_path):
    study = load_study(write_study(tmp_path, STUDY + SCALED, **NETWORK))
    with pytest.raises(InputError, match="no outage log"):
        survey(study.tables, study.settings)
    results = compared(tmp_path, regular(feeder="A").head(30), SCALED)
    assert row(results, "feeder_indices", "saifi") == (0.6,)
    assert "not scaled to the outage log, which has no whole year" in warnings(results)


def test_every_analysis_has_the_scaled_feeders_and_a_placed_asset_counts_once(tmp_path):
    tables = rbts_bus2_tables() | {
        "assets": "asset_id,asset_class,install_date,section\nT1,transformer,1990-01-01,S2\n",
        "asset_classes": "asset_class,shape,scale_years,replacement_cost,failure_cost\ntransformer,3,45,9000,20000\n",
        "interruptions": regular(2024, 2026, 30, 40, 3, feeder="F1", cause="Tree"),
    }
    tables["assets"] = tables["assets"].replace(
        "S2", str(tables["sections"].filter(pl.col("transformers") > 0)["section"][0])
    )
    settings = '[distribution]\nmethods = ["exact"]\nmax_interval_weeks = 8\n'
    plain, scaled = (
        analysed(write_study(tmp_path, STUDY + text + settings, **tables)) for text in ("", SCALED)
    )
    logged = (480 / 652, 3 * 480 / 652)
    assert row(scaled, "feeder_indices", "saifi", "saidi_hours", feeder="F1") == logged
    assert (
        row(scaled, "feeder_policies", "unmaintained_saifi", "unmaintained_saidi_hours", feeder="F1")
        == logged
    )
    outlook = (
        scaled["feeder_outlook"].filter(feeder="F1").select("no_plan_saifi", "no_plan_saidi_hours").row(0)
    )
    assert outlook == pytest.approx(logged, rel=0.01)
    own = [
        each["feeder_faults"].filter(kind="failure")["failures_per_year"].item() for each in (plain, scaled)
    ]
    assert own[0] == own[1] > 0
    factor = scaled["feeder_comparison"].filter(feeder="F1")["duration_factor"].item()
    assert scaled["consequences"]["outage_hours"][0] == pytest.approx(
        factor * plain["consequences"]["outage_hours"][0]
    )
    assert "Lower preventable_fraction" in warnings(scaled)


@pytest.mark.parametrize("repairs", [2, 30])
def test_a_feeder_whose_lines_are_all_assets_keeps_the_causes_that_their_records_lack(tmp_path, repairs):
    failures = "".join(f"L,{2000 + n * 26 // repairs}-0{1 + n % 9}-15,repaired\n" for n in range(repairs))
    tables = NETWORK | {
        "assets": "asset_id,asset_class,install_date,section,length_km\nL,line,1990-01-01,A1,6\n",
        "asset_classes": "asset_class,repairable,repair_cost,replacement_cost\nline,yes,100,90000\n",
        "failures": f"asset_id,failure_date,outcome\n{failures}",
        "interruptions": together(faults("A", customers=20), faults("B", customers=20)),
    }
    results = analysed(write_study(tmp_path, STUDY + SCALED, **tables))
    own = results["asset_models"]["expected_failures_per_year"].item()
    assert 0 < own < 2.4
    assert row(results, "feeder_comparison", "predicted_saifi") == (own,)
    assert results["feeder_faults"].filter(asset_id="L")["failures_per_year"].sum() == pytest.approx(own)
    assert results["feeder_indices"]["saifi"].to_list() == pytest.approx([2.4] * 3, rel=0.05)
    assert row(results, "feeder_indices", "saifi", "saidi_hours", feeder="system") == (2.4, 3.6)


def test_two_counts_of_the_same_customers_are_warned_of(tmp_path):
    assert "is 400 and load_points has 200" in warnings(compared(tmp_path, BOTH, "customers_served = 400\n"))
    assert "load_points has" not in warnings(compared(tmp_path, BOTH, "customers_served = 205\n"))
