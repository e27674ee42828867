import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.stages.distribution.effects import STAGE as FEEDER_EFFECTS
from rcm_core.study.load import load_study
from tests.stages.distribution.studies import changed, notes, read_quickly, reference, run, write

INDICES = ["saifi", "saidi_hours", "caidi_hours", "asai", "eens_mwh"]
REFERENCE_INDICES = ["saifi", "saidi_h", "caidi_h", "asai", "eens_mwh"]


def run_case(folder, case, conductor, read=read_quickly):
    _, disconnectors, fuses, ties, transformer = reference("cases").filter(case=case).row(0)
    sections = rbts_bus2_tables()["sections"]
    if disconnectors == "no":
        sections = sections.drop("disconnector")
    if fuses == "no":
        sections = sections.with_columns(pl.col("protection").replace("fuse", "none"))
    toml = f'[distribution]\ndefault_conductor = "{conductor}"\ntransformer_restoration = "{transformer}"'
    without = {"ties": None} if ties == "no" else {}
    return run(
        write(folder, toml, sections=sections, components=reference("components"), **without), read=read
    )


def system(tables):
    return tables["feeder_indices"].filter(feeder="system").row(0, named=True)


def load_point(tables, name):
    return tables["load_point_indices"].filter(load_point=name).row(0, named=True)


@pytest.mark.parametrize("conductor", ["line", "cable"])
@pytest.mark.parametrize("case", "ABCDEF")
def test_bus_2_matches_the_independent_calculation(tmp_path, case, conductor):
    indices = run_case(tmp_path, case, conductor)["feeder_indices"]
    expected = reference("computed_indices").filter(case=case, conductor=conductor)
    assert indices["feeder"].to_list() == expected["scope"].to_list()
    assert indices[INDICES].to_numpy() == pytest.approx(expected[REFERENCE_INDICES].to_numpy(), abs=6e-8)


@pytest.mark.parametrize("published", reference("published_system").to_dicts())
def test_bus_2_matches_the_system_indices_of_allan_and_others(tmp_path, published):
    found = system(run_case(tmp_path, published["case"], published["conductor"], load_study))
    for ours, theirs, digits in zip(INDICES, REFERENCE_INDICES, (3, 2, 2, 6, 3), strict=True):
        assert round(found[ours], digits) == published[theirs]


@pytest.mark.parametrize(
    ("conductor", "rounded", "tolerances"),
    [
        ("cable", False, (1e-9, 0.0051, 0.0051)),
        ("line", False, (0.0011, 0.007, 0.05)),
        ("line", True, (1e-9, 0.0051, 0.0051)),
    ],
)
def test_bus_2_matches_the_load_points_of_allan_and_others(tmp_path, conductor, rounded, tolerances):
    """The published figures for lines follow from each section's rate rounded to three decimals."""
    sections = rbts_bus2_tables()["sections"]
    if rounded:
        sections = sections.with_columns((pl.col("length_km") * 0.065).round(3) / 0.065)
    folder = write(tmp_path, f'[distribution]\ndefault_conductor = "{conductor}"', sections=sections)
    found = run(folder)["load_point_indices"][
        "interruptions_per_year", "outage_hours_per_year", "mean_outage_hours"
    ]
    published = reference("published_load_points").filter(conductor=conductor)
    expected = published["failure_rate_per_year", "unavailability_h_per_year", "outage_h"]
    assert (abs(found.to_numpy() - expected.to_numpy()) < tolerances).all()


def test_the_components_shares_add_up_to_the_system(tmp_path):
    tables = run(write(tmp_path))
    parts, whole = tables["feeder_components"], system(tables)
    assert parts.height == 36 + 20
    assert parts.select(pl.col("^.*_share$").sum()).row(0) == pytest.approx([1] * 4)
    assert parts["system_saidi_hours"].sum() == pytest.approx(whole["saidi_hours"])
    for table in (parts, tables["feeder_sections"]):
        assert table["interruption_cost_per_year"].sum() == pytest.approx(whole["interruption_cost_per_year"])


def test_each_outage_is_priced_at_its_own_duration(tmp_path):
    repaired_km, switched_km = 0.75 + 0.8, 0.6
    per_kw = 0.065 * (repaired_km * (25.163 + (55.808 - 25.163) / 4) + switched_km * 9.085)
    assert load_point(run(write(tmp_path)), "LP8")["interruption_cost_per_year"] == pytest.approx(
        1000 * per_kw
    )


def test_load_growth_scales_energy_and_cost_and_fills_ties(tmp_path):
    ties = changed("ties", "BS1", capacity_mw=1.2)
    toml = "[consequence]\nvalue_of_lost_load_per_kwh = 10\nload_scale = {}"
    today, grown = (load_point(run(write(tmp_path, toml.format(n), ties=ties)), "LP9") for n in (1, 2))
    assert today["outage_hours_per_year"] == pytest.approx(0.065 * (0.75 + 5 * 1.4))
    assert grown["outage_hours_per_year"] == pytest.approx(0.065 * 5 * 2.15)
    assert grown["interruption_cost_per_year"] == pytest.approx(10 * 2300 * grown["outage_hours_per_year"])


def test_a_tie_can_be_judged_at_the_peak(tmp_path):
    folder = write(
        tmp_path, '[distribution]\ntie_load = "peak"', ties=changed("ties", "BS1", capacity_mw=1.2)
    )
    assert load_point(run(folder), "LP9")["outage_hours_per_year"] == pytest.approx(0.065 * 5 * 2.15)


def test_lines_and_cables_mix_and_breakers_and_fuses_fail(tmp_path):
    devices = {"component": ["Breaker", "fuse"], "failure_rate_per_year": [0.006, 0.002]}
    devices = pl.DataFrame(
        devices | {"repair_h": 3, "switching_h": 1, "failure_to_open_probability": [0.0, 0.1]}
    )
    components = pl.concat([reference("components"), devices], how="diagonal_relaxed")
    sections = changed("sections", "S12", conductor="cable")
    found = load_point(run(write(tmp_path, components=components, sections=sections)), "LP8")
    cable, lateral, main, other = 0.04 * 0.75, 0.065 * 0.8, 0.065 * 0.6, 0.1 * (0.065 * 0.8 + 0.002)
    assert found["interruptions_per_year"] == pytest.approx(cable + lateral + main + other + 0.006 + 0.002)
    assert found["outage_hours_per_year"] == pytest.approx(
        30 * cable + 5 * lateral + main + other + 3 * 0.008
    )


def test_a_load_without_a_sector_leaves_the_indices_and_has_no_cost(tmp_path):
    tables = run(write(tmp_path, load_points=changed("load_points", "LP8", customer_type=None)))
    assert tables["feeder_indices"]["interruption_cost_per_year"].is_null().to_list() == [0, 1, 0, 0, 1]
    assert system(tables)["eens_mwh"] == pytest.approx(37.745679)
    assert "have no cost: LP8" in notes(tables)


def test_a_head_without_protection_gets_a_breaker_and_a_note(tmp_path):
    tables = run(write(tmp_path, sections=changed("sections", "S12", protection="none")))
    assert system(tables)["saifi"] == pytest.approx(0.248211)
    assert "leave the supply: S12" in notes(tables)


def test_the_order_of_the_rows_does_not_matter(tmp_path):
    shuffled = {
        name: table.sample(fraction=1, shuffle=True, seed=1) for name, table in rbts_bus2_tables().items()
    }
    assert system(run(write(tmp_path, **shuffled))) == pytest.approx(system(run(write(tmp_path))))


@pytest.mark.parametrize(
    ("table", "key", "values", "message"),
    [
        ("sections", "S10", {"to_node": "B8"}, r"loop: S14 \(sections.csv, row 15\), S12 .*S10 .*S1 "),
        ("sections", "S10", {"from_node": "B55"}, r"island.*S10 \(sections.csv, row 11\) and S11 .*'B55'"),
        ("sections", "S11", {"to_node": "X"}, r"LP7 \(load_points.csv, row 8\) has no supply"),
        ("ties", "BS2", {"node_b": "B61"}, r"Tie BS2 \(ties.csv, row 3\) ends at an unknown node.*'B61'"),
        ("ties", "BS2", {"node_b": "B12"}, "row 3, column node_b: both ends"),
        (
            "sections",
            "S3",
            {"conductor": "cabel"},
            "sections.csv, row 4, column conductor.*Did you mean 'cable'",
        ),
        ("sections", "S1", {"feeder": "system"}, "row 2, column feeder: 'system' stands for all"),
        ("load_points", "LP2", {"feeder": "F2"}, "row 3, column feeder: LP2 is listed on F2, but .* F1"),
        ("load_points", "LP2", {"customer_type": "homes"}, "row 3, column customer_type: there is no sector"),
        (
            "components",
            "line",
            {"component": "wire"},
            "no conductor 'line', which the setting default_conductor",
        ),
        (
            "components",
            "transformer",
            {"component": "tx"},
            "row 3, column transformers: .*no row 'transformer'",
        ),
        ("components", "transformer", {"rate_basis": "per_km"}, "row 4, column rate_basis"),
        ("components", "line", {"to_d2_per_year": None}, "row 2, column to_d2_per_year: .*all three"),
        ("components", "line", {"failure_to_open_probability": 0.1}, "only the rows 'breaker' and 'fuse'"),
    ],
)
def test_the_check_names_what_is_wrong(tmp_path, table, key, values, message):
    study = read_quickly(write(tmp_path, **{table: changed(table, key, **values)}))
    with pytest.raises(InputError, match=message):
        FEEDER_EFFECTS.check(study.tables, study.settings)


@pytest.mark.parametrize(
    ("setting", "table", "key", "column"),
    [
        ('transformer_restoration = "replace"', "components", "transformer", "replacement_h"),
        ('tie_load = "peak"', "load_points", "LP3", "peak_mw"),
    ],
)
def test_a_setting_needs_the_column_that_it_chooses(tmp_path, setting, table, key, column):
    folder = write(tmp_path, f"[distribution]\n{setting}", **{table: changed(table, key, **{column: None})})
    with pytest.raises(InputError, match=f"row 4, column {column}: it is blank"):
        run(folder)
