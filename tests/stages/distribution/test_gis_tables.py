"""Network tables as a GIS exports them."""

import numpy as np
import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.reporting.chapters.distribution import CHAPTERS
from rcm_core.reporting.document import Document
from rcm_core.stages.distribution.needs import needs_network
from rcm_core.store.runs import open_run
from rcm_core.study.load import load_study
from tests.stages.distribution.studies import (
    changed,
    notes,
    read_quickly,
    reference,
    run,
    run_policies,
    write,
)
from tests.support import analysed, stored_run, write_study

BUS2 = rbts_bus2_tables()
STUDY = "[study]\nas_of = 2026-12-31\n"
LINE = "component,failure_rate_per_year,repair_h,switching_h\nline,0.1,4,0.5\n"
HEADER = "section,feeder,from_node,to_node,length_km,protection"
POINT = "load_point,customers\nB,10\n"


def system(tables):
    return tables["feeder_indices"].filter(feeder="system").drop("feeder").row(0, named=True)


def warnings(tables):
    return " ".join(tables["notes"].filter("is_warning")["note"])


def small(folder, columns, *rows, settings="", **tables):
    """A 2 km main with a breaker, and a 3 km lateral with a fuse. `rows` are their further cells."""
    sections = f"{HEADER},{columns}\nS1,F,SOURCE,A,2,breaker,{rows[0]}\nS2,F,A,B,3,fuse,{rows[1]}\n"
    return write_study(folder, STUDY + settings, **{"sections": sections, "load_points": POINT} | tables)


@pytest.mark.parametrize(("tie_hours", "saidi"), [(2, 2.0), ("", 0.5), (0.1, 0.5), (9, 4.0)])
def test_a_tie_restores_after_its_own_time_but_not_before_the_switching_or_after_the_repair(
    tmp_path, tie_hours, saidi
):
    sections = f"{HEADER},disconnector\nS1,F,SOURCE,B,10,breaker,to\n"
    ties = f"tie,node_a,node_b,switching_h\nT,B,SOURCE,{tie_hours}\n"
    write_study(tmp_path, sections=sections, components=LINE, load_points=POINT, ties=ties)
    assert system(run(tmp_path))["saidi_hours"] == pytest.approx(saidi)


def test_bus_2_written_backwards_from_two_named_supplies_with_its_rates_on_the_rows_is_the_same(tmp_path):
    busbar = pl.when(pl.col("feeder") <= "F2").then(pl.lit("Sub A")).otherwise(pl.lit("Sub B"))
    whole = pl.int_range(pl.len()) % 2 == 0
    sections = BUS2["sections"].with_columns(
        from_node="to_node",
        to_node=pl.when(from_node="SOURCE").then(busbar).otherwise("from_node"),
        disconnector=pl.col("disconnector").replace({"from": "to", "to": "from"}),
        conductor=pl.lit("336 ACSR"),
        failure_rate_per_year=pl.when(whole).then(0.065 * pl.col("length_km")),
        failure_rate_per_km_year=pl.when(~whole).then(0.065),
        repair_h=5,
        switching_h=1,
    )
    toml = '[distribution]\nsupply_nodes = ["sub a", "SUB B"]'
    found = run(write(tmp_path / "gis", toml, sections=sections))
    assert system(found) == pytest.approx(system(run(write(tmp_path / "plain"))))
    assert "taken to be at their to_node" in notes(found)
    assert "no policy maintains them: 336 acsr" in notes(found)
    assert not warnings(found)


def test_a_row_states_what_it_knows_and_its_conductor_gives_the_rest(tmp_path):
    columns = "failure_rate_per_year,failure_rate_per_km_year,repair_h"
    found = system(run(small(tmp_path, columns, ",,10", "0.6,0.2,", components=LINE)))
    assert (found["saifi"], found["saidi_hours"]) == pytest.approx((0.2 + 0.6, 0.2 * 10 + 0.6 * 4))


def test_a_placed_asset_takes_over_its_km_of_a_sections_own_rate_and_has_its_repair_time(tmp_path):
    small(
        tmp_path,
        "failure_rate_per_year,repair_h,switching_h",
        "0,1,1",
        "0.9,7,1",
        load_points="load_point,customers,average_mw,customer_type\nB,10,1,residential\n",
        assets="asset_id,asset_class,install_date,section,length_km\nC,cable,1990-01-01,S2,1\n",
        asset_classes="asset_class,shape,scale_years,replacement_cost\ncable,3,50,1000\n",
    )
    tables = analysed(tmp_path)
    own = tables["asset_models"]["failure_probability"].item()
    assert own > 0
    assert system(tables)["saidi_hours"] == pytest.approx(7 * (0.6 + own))


def test_a_policy_scales_to_a_sections_own_rate(tmp_path):
    doubled = changed("components", "line", failure_rate_per_year=0.13)
    own = BUS2["sections"].with_columns(failure_rate_per_km_year=0.13)
    toml = '[distribution]\nmethods = ["exact"]'
    one, other = (
        run_policies(write(tmp_path / name, toml, **{name: table}))["feeder_policies"]["cost_per_year"]
        for name, table in (("components", doubled), ("sections", own))
    )
    assert one.to_list() == pytest.approx(other.to_list())


@pytest.mark.parametrize(
    ("columns", "rows", "more", "message"),
    [
        ("failure_rate_per_year,repair_h", ("1,4", "1,4"), {}, "row 2, column switching_h: it is blank"),
        ("failure_rate_per_year,repair_h,switching_h", ("1,4,1", ",,"), {}, "row 3, column failure_rate_per"),
        ("failure_rate_per_year,failure_rate_per_km_year", ("1,1", ","), {}, "1 is not 2 km at 1 per km"),
        (
            "role",
            ("", ""),
            {"settings": "[distribution]\nsupply_nodes = ['SUB']"},
            "no section or tie ends at",
        ),
        ("role", ("", ""), {"load_points": "load_point,customers\nSOURCE,1\n"}, "row 2.*is at the supply"),
        ("role", ("", ""), {"ties": "tie,node_a,node_b,capacity_mw\nT,B,A,1\n"}, "a tie has a capacity_mw"),
    ],
)
def test_what_is_missing_or_at_odds_is_refused(tmp_path, columns, rows, more, message):
    with pytest.raises(InputError, match=message):
        run(small(tmp_path, columns, *rows, **more, **({"components": LINE} if more else {})))


def test_sections_without_any_rate_leave_the_feeders_out(tmp_path):
    study = read_quickly(small(tmp_path, "role", "", ""))
    assert "needs the components table, or" in needs_network(study.tables, study.settings)


def test_a_customer_type_without_a_price_leaves_the_indices_and_blanks_the_cost(tmp_path):
    points = BUS2["load_points"].with_columns(
        customer_type=pl.when(load_point="LP8").then(pl.lit("Tariff 7")).otherwise("customer_type")
    )
    tables = run(write(tmp_path, components=reference("components"), load_points=points))
    assert tables["feeder_indices"]["interruption_cost_per_year"].is_null().to_list() == [0, 1, 0, 0, 1]
    assert system(tables)["eens_mwh"] == pytest.approx(37.745679)
    assert "have no price, so the cost of failures that reach them is blank: 'Tariff 7'" in notes(tables)


@pytest.mark.parametrize("values", [{"customer_type": "Tariff 7"}, {"average_mw": None}])
def test_no_policy_and_no_plan_is_made_without_the_price(tmp_path, values):
    points = changed("load_points", "LP8", **values)
    with pytest.raises(InputError, match=r"row 9.*policies need it"):
        run(write(tmp_path, load_points=points))
    assets = pl.DataFrame(
        {"asset_id": "P", "asset_class": "pole", "install_date": "1990-01-01", "section": "S1"}
    )
    write(tmp_path, "[distribution]\nmethods = []", load_points=points)
    assert system(run(tmp_path))["interruption_cost_per_year"] is None
    assets.write_csv(tmp_path / "assets.csv")
    with pytest.raises(InputError, match=r"row 9.*The plan for the assets on a section needs it"):
        run(tmp_path, read=load_study)


def test_an_unknown_load_blanks_only_the_energy_that_it_is_part_of(tmp_path):
    points = changed("load_points", "LP8", average_mw=None)
    tables = run(write(tmp_path, components=reference("components"), load_points=points))
    assert tables["feeder_indices"]["eens_mwh"].is_null().to_list() == [0, 1, 0, 0, 1]
    assert tables["feeder_sections"].filter(pl.col("eens_mwh").is_null())["feeder"].unique().to_list() == [
        "F2"
    ]
    assert system(tables)["saifi"] == pytest.approx(0.248211)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"failure_rate_per_km_year": 0.065 / 1000}, "looks like a rate per metre or a rate per foot"),
        ({"failure_rate_per_km_year": 6.5}, "looks like a rate per 100 km"),
        ({"failure_rate_per_km_year": 0.065 * 3281}, "applied to each foot"),
        ({"length_km": pl.col("length_km") * 1000}, "length_km looks like metres"),
        ({"switching_h": 60}, "looks like minutes"),
        ({"repair_h": 9000}, "which few feeders come near"),
        ({"failure_rate_per_year": 0.065, "length_km": pl.int_range(1, 37) / 10}, "looks like a rate per km"),
    ],
)
def test_an_absurd_figure_gets_one_warning_that_names_the_cause(tmp_path, values, words):
    tables = run(write(tmp_path, sections=BUS2["sections"].with_columns(**values)))
    assert words in tables["notes"].filter("is_warning")["note"].item()


@pytest.mark.parametrize("header", ["x,y", "longitude,latitude"])
def test_degrees_become_km_and_a_node_without_a_place_takes_that_of_the_one_above(tmp_path, header):
    nodes = f"node,{header}\nSOURCE,10,60\nA,10.036,60\nB,0,0\nelsewhere,50,50\n"
    tables = run(small(tmp_path, "role", "", "", components=LINE, node_coordinates=nodes))
    places = tables["feeder_sections"]["from_x", "from_y", "to_x", "to_y"].to_numpy()
    assert places[:, 2:] - places[:, :2] == pytest.approx(np.array([[2, 0], [0, 0]]), abs=0.01)
    assert "1 node of 2: B" in notes(tables)


def test_a_network_with_neither_components_nor_load_is_mapped_from_the_database(tmp_path):
    nodes = "node,x,y\nsource,0,0\na,2000,0\nb,2000,3000\n"
    columns = "failure_rate_per_km_year,repair_h,switching_h"
    stored_run(small(tmp_path, columns, "0.1,4,1", "0.1,4,1", node_coordinates=nodes))
    (tmp_path / "node_coordinates.csv").unlink()
    with open_run(tmp_path) as stored:
        assert stored.table("feeder_sections")["to_y"].to_list() == [0, 3000]
        html = Document(stored, CHAPTERS).html(for_print=False)
    assert "No section causes more hours without supply than S2 on F: 60" in html
    assert "a straight line between its nodes" in html
