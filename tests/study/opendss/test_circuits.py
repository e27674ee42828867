import numpy as np
import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.study.load import load_study
from tests.stages.distribution.studies import run
from tests.study.opendss.models import HEAD, KM, imported, relcalc, script, study_of
from tests.support import OUTSIDE, needs_outside_data

PER_KM = {"km": 1, "m": 1000, "mi": 1 / 1.609344, "kft": 1 / 0.3048, "ft": 1000 / 0.3048}


def random_model(seed):
    """Three metered feeders behind a transformer, in all units, with stated and default rates."""
    rng = np.random.default_rng(seed)
    lines = ["New Circuit.c basekv=12.47", "New Transformer.main buses=[sourcebus bar]"]
    for feeder in "fgh":
        buses = ["bar"]
        for n in range(12):
            name, unit = f"{feeder}{n}", rng.choice(list(PER_KM))
            ends = [rng.choice(buses[1:] or buses), name][:: 1 if n == 0 or rng.random() < 0.7 else -1]
            rates = f"faultrate={rng.uniform(0.05, 0.3) / PER_KM[unit]} pctperm={rng.integers(20, 101)}"
            line = f"Line.{name} {ends[0]} {ends[1]} length={rng.uniform(0.2, 3) * PER_KM[unit]} units={unit}"
            element = rng.choice(
                [
                    f"{line} {rates} repair={rng.integers(1, 9)}",
                    f"{line} {rates}",
                    f"Line.{name} {ends[0]} {ends[1]} length={rng.uniform(0.2, 3)} units={rng.choice(['km', 'mi'])}",
                    f"Line.{name} {ends[0]} {ends[1]} switch=yes",
                    f"Reactor.{name} {ends[0]} {ends[1]} x=0.1",
                    f"Transformer.{name} buses=[{ends[0]} {ends[1]}] "
                    f"faultrate={rng.choice([0.01, 0.02])} pctperm=100 repair=20",
                ]
            )
            lines += [f"New {element}", f"New Load.{name} bus1={name} kw=5 numcust={rng.integers(1, 50)}"]
            if n == 0 or rng.random() < 0.3:
                lines.append(f"New {rng.choice(['Fuse', 'Recloser', 'Relay'])}.{name} {element.split()[0]} 1")
            if n == 0:
                lines.append(f"New EnergyMeter.{feeder} {element.split()[0]} 1")
            buses.append(name)
    return "\n".join(lines)


def without_switching(study):
    path = study / "components.csv"
    pl.read_csv(path).with_columns(switching_h=100).write_csv(path)
    return run(study)["feeder_indices"]


def ends(found):
    return {name: (row["from_node"], row["to_node"]) for name, row in found.sections.items()}


@pytest.mark.parametrize("seed", range(6))
def test_without_switching_the_indices_are_those_of_the_engines_relcalc(tmp_path, seed):
    text = random_model(seed)
    found = without_switching(study_of(script(tmp_path, text)))
    indices = relcalc(text)
    assert found["feeder"].to_list() == [*indices, "system"]
    for meter, expected in indices.items():
        assert found.filter(feeder=meter)["saifi", "saidi_hours"].row(0) == pytest.approx(expected)


@needs_outside_data
def test_the_ieee_8500_node_feeder_has_the_indices_of_opendss(tmp_path, rcm):
    assert rcm("import-network", OUTSIDE / "ieee_8500" / "reliability.dss", "--out", tmp_path).status == 0
    tables = run(tmp_path)
    assert tables["feeder_indices"]["customers", "saifi"].row(-1) == pytest.approx((1177, 2.00147), abs=5e-6)
    assert tables["feeder_sections"]["to_x"].null_count() == 0
    assert "OpenDSS's default rates" in tables["notes"].filter("is_warning")["note"].item()
    assert without_switching(tmp_path)["saidi_hours"][-1] == pytest.approx(6.00442, abs=5e-6)


@pytest.mark.parametrize(
    "bank",
    [
        "New Line.p{n} a.{n} b.{n} phases=1 KM",
        "New Line.p{n} a.{n} m.{n} phases=1 KM\nNew Transformer.r{n} phases=1 buses=[m.{n} b.{n}]",
        "New Line.p{n} a.{n} m{n}.{n} phases=1 KM\nNew Transformer.r{n} phases=1 buses=[m{n}.{n} b.{n}]",
        "New Line.p{n} a b KM",
    ],
)
def test_banks_and_parallel_lines_are_no_loop_and_lose_no_failure(tmp_path, bank):
    text = "\n".join(bank.format(n=n) for n in (1, 2, 3)).replace("KM", KM)
    study = study_of(script(tmp_path, f"{HEAD}{text}\nNew Load.l bus1=b numcust=5"))
    assert run(study)["feeder_indices"]["saifi", "saidi_hours"].row(-1) == pytest.approx((0.4, 1.6))
    assert not (study / "ties.csv").exists()
    assert "line.p1 + line.p2 + line.p3" in (study / "network_import.log").read_text()


def test_single_phase_lines_between_the_same_buses_stay_apart_when_nothing_joins_them(tmp_path):
    phase = f"New Line.p# a.# b.# phases=1 {KM}\nNew Fuse.p# Line.p#\nNew Load.l# bus1=b.# phases=1\n"
    study = study_of(script(tmp_path, HEAD + "".join(phase.replace("#", n) for n in "123")))
    assert run(study)["load_point_indices"]["interruptions_per_year"].to_list() == pytest.approx([0.2] * 3)


def test_a_load_on_a_phase_that_its_bus_lacks_keeps_its_customers(tmp_path):
    found = imported(tmp_path, "New Line.p a.1 b.1 phases=1 KM\nNew Load.l bus1=b.2 phases=1")
    assert found.load_points["l"]["node"] == "b"
    assert "A phase has no supply of its own" in found.assumed


def test_a_centre_tapped_transformer_is_one_section_and_a_third_bus_hangs_behind_the_same_fault(tmp_path):
    text = f"""
        New Transformer.pole phases=1 windings=3 buses=[a.1 x.1.0 x.0.2] faultrate=0.02 pctperm=100 repair=8
        New Fuse.pole Transformer.pole
        New Line.drop x.1.2 h.1.2 phases=2 {KM}
        New Load.house bus1=h.2 phases=1
        New Transformer.three windings=3 buses=[a y z] faultrate=0.05 pctperm=100 repair=8
        New Fuse.three Transformer.three
        New Load.y bus1=y
        New Load.z bus1=z
    """
    found = run(study_of(script(tmp_path, HEAD + text)))["load_point_indices"]
    assert found["interruptions_per_year"].to_list() == pytest.approx([0.22, 0.15, 0.15])


@pytest.mark.parametrize(
    "opening",
    [
        "~ enabled=no",
        "Disable Line.tie",
        "Open Line.tie 2",
        "open line.tie",
        "Line.tie.enabled=false",
        "New SwtControl.s Line.tie 1 action=open",
        "New SwtControl.s\n~ SwitchedObj=Line.tie normal=open",
        "New Recloser.r Line.tie state=open",
        "",
    ],
)
def test_an_open_switch_is_a_tie_and_a_closed_loop_is_opened_there_with_a_warning(tmp_path, opening):
    found = imported(
        tmp_path,
        "New Line.b a b KM\nNew Line.c b c KM\nNew Line.d c d KM\nNew Load.l bus1=d\n"
        f"New Line.tie d a switch=y\n{opening}",
    )
    assert ends(found) == {"head": ("SOURCE", "a"), "b": ("a", "b"), "c": ("b", "c"), "d": ("c", "d")}
    assert [{tie["node_a"], tie["node_b"]} for tie in found.ties.values()] == [{"a", "d"}]
    assert ("made ties; open the right ones in the model if they are not: line.tie" in found.warnings) == (
        not opening
    )


def test_a_line_between_two_sources_is_opened_and_can_still_fail(tmp_path):
    found = imported(
        tmp_path, "New Vsource.far bus1=z\nNew Line.y z y KM\nNew Line.link a y KM\nNew Load.l bus1=y"
    )
    assert {row["feeder"] for row in found.sections.values()} == {"head", "y"}
    assert found.sections["link"]["to_node"] == found.ties["link"]["node_a"] == "link open end"
    assert found.sections["link"]["failure_rate_per_km_year"] == pytest.approx(0.1)


def test_islands_disabled_things_and_half_open_switches_are_listed(tmp_path):
    found = imported(
        tmp_path,
        """
        New Load.l bus1=a
        New Load.off bus1=a enabled=no
        New Load.bar bus1=sub numcust=2
        New Line.gone a b KM enabled=no
        New Line.lost b c KM
        New Load.lost bus1=c numcust=7
        New Line.edge a elsewhere switch=y enabled=no
        New Line.half a d switch=y
        New Relay.volts Line.half 1 type=voltage
        Open Line.half 1 2
        New Generator.g bus1=a
        """,
    )
    assert list(found.sections) == ["head", "half", "supply busbar"]
    assert (found.sections["half"]["protection"], found.sections["half"]["disconnector"]) == ("none", "from")
    assert list(found.load_points) == ["l", "bar"]
    assert "left out, with 7 customers: lost" in found.warnings
    assert all(
        name in found.left_out for name in ("load.off", "line.gone", "line.lost", "line.edge", "1 generator")
    )
    assert "taken as closed: line.half" in found.assumed


def test_what_is_above_a_meter_stays_if_it_feeds_other_customers(tmp_path):
    text = "New Line.b a b KM\nNew EnergyMeter.east Line.b 1\nNew Load.b bus1=b\n"
    assert ends(imported(tmp_path, text)) == {"b": ("SOURCE", "b")}
    found = imported(tmp_path, text + "New Load.a bus1=a")
    assert {name: row["feeder"] for name, row in found.sections.items()} == {"head": "town", "b": "east"}
    assert "faults cut off both: east" in found.warnings


@pytest.mark.parametrize(
    ("line", "km", "failures", "warning"),
    [
        ("length=2 units=mi faultrate=0.3 pctperm=100", 3.218688, 0.6, ""),
        ("units=kft length=2 r1=0.1 faultrate=0.03 pctperm=100", 0.6096, 0.06, ""),
        ("linecode=plain length=2 faultrate=0.03 pctperm=100", 0.6096, 0.06, ""),
        ("geometry=pole length=500 faultrate=1e-4 pctperm=100", 0.5, 0.05, ""),
        ("linecode=rated length=2640 units=ft", 0.804672, 0.1, "ignores a line code's faultrate"),
        ("length=2 faultrate=0.3 pctperm=100", 2, 0.6, "that OpenDSS knows are taken to be in km"),
        ("length=(1 3 *) units=km faultrate=0.5", 3, 0.3, "Only 20% of the stated faultrate"),
        ("length=2 units=km faultrate=0.1 pctperm=20 repair=3", 2, None, "only OpenDSS's default"),
    ],
)
def test_lengths_and_rates_in_any_unit(tmp_path, line, km, failures, warning):
    found = imported(
        tmp_path,
        f"""
        New LineCode.plain units=kft faultrate=0.1 pctperm=20 repair=3
        New LineCode.rated units=mi faultrate=0.2 pctperm=100
        New WireData.w rac=1 gmrac=1 radius=1
        New LineGeometry.pole nconds=1 nphases=1 cond=1 wire=w x=0 h=10
        New Line.x a b {line}
        New Load.l bus1=b numcust=3
        New Fuse.f Line.x
        """,
    )
    row = found.sections["x"]
    assert row["length_km"] == pytest.approx(km)
    assert row["failure_rate_per_km_year"] == (failures and pytest.approx(failures / km))
    assert warning in found.warnings if warning else not found.warnings


def test_a_default_rate_on_a_line_in_feet_is_warned_of_at_the_import_and_in_the_run(tmp_path):
    study = study_of(script(tmp_path, HEAD + "New Line.x a b length=900 units=ft\nNew Load.l bus1=b"))
    assert "line's own length, and these are in ft" in (study / "network_import.log").read_text()
    assert "applied to each foot" in run(study)["notes"].filter("is_warning")["note"][0]


def test_awkward_names_stay_text_and_stay_apart(tmp_path):
    buses = ["=1+1", "source", "null", "-x", "+y;=2", "@z", "a b", "ab", "é", "1e+05", 'q"r']
    text = "".join(
        f"New [Line.{bus}] bus1=a bus2=[{bus}] {KM}\nNew [Load.{bus}] bus1=[{bus}]\nSetBusXY [{bus}] 1 -2\n"
        for bus in buses
    )
    study = study_of(script(tmp_path, f"{HEAD}New EnergyMeter.system Line.head\n{text}"))
    for path in study.glob("*.csv"):
        texts = pl.read_csv(path).select(pl.col(pl.String))
        assert not texts.select(pl.any_horizontal(pl.all().str.contains("^[-=+@]")).any()).item()
    tables = run(study, read=load_study)
    assert tables["load_points"]["node"].n_unique() == tables["node_coordinates"].height == len(buses)
    assert tables["feeder_indices"]["saifi"][-1] == pytest.approx(0.1 * (1 + len(buses)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("New Load.l bus1=elsewhere", "No line leads from the model's source to a load.*'sub'"),
        ("New Line.x a b length=-1", "length=-1"),
        ("New Line.x a b pctperm=120", "pctperm=120"),
        ("\nNew Line.x a b\n~ linecode=nope", 'Master.dss, line 6: OpenDSS refuses this.*"nope" not found'),
        ("New Line.x a b length=long", "line 5: OpenDSS refuses"),
        ("section,feeder", "line 5: 'section' is not an OpenDSS command"),
        ("Clear", "makes no circuit"),
    ],
)
def test_a_model_that_cannot_be_used_is_refused_with_the_reason(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, text)


def test_a_switch_control_opens_the_end_that_it_names(tmp_path):
    found = imported(
        tmp_path,
        """
        New Line.far a b KM
        New SwtControl.far SwitchedObj=Line.far SwitchedTerm=2
        New Line.turned c a KM
        New SwtControl.turned SwitchedObj=Line.turned SwitchedTerm=2
        New Load.x bus1=b
        """,
    )
    assert [found.sections[name]["disconnector"] for name in ("head", "far", "turned")] == [
        "none",
        "to",
        "from",
    ]


@pytest.mark.parametrize(("phases", "nodes"), [(1, ".1"), (3, "")])
def test_a_fuse_that_is_opened_is_a_tie(tmp_path, phases, nodes):
    found = imported(
        tmp_path,
        f"""
        New Line.one a b KM
        New Line.two a c KM
        New Line.t b{nodes} c{nodes} phases={phases} switch=y
        New Fuse.t Line.t 1 action=open
        New Load.x bus1=b
        """,
    )
    assert list(found.ties) == ["t"]
    assert "closed loops" not in found.warnings


def test_a_transformers_stated_rate_and_a_loads_energy_count(tmp_path):
    found = imported(
        tmp_path,
        """
        New Transformer.t buses=[a b] faultrate=0.015 repair=8
        New Load.billed bus1=b kwh=72000
        New Load.plain bus1=b kw=50
        """,
    )
    assert found.components["transformer"]["failure_rate_per_year"] == 0.015
    assert "taken as sustained" in found.warnings
    loads = [row[name] for row in found.load_points.values() for name in ("average_mw", "peak_mw")]
    assert loads == pytest.approx([0.1, 0.4, 0.05, 0.05])


def test_the_remedy_for_lines_without_a_unit_works(tmp_path):
    text = "New Line.bare a b length=10\nNew Load.x bus1=b\n"
    assert (remedy := "BatchEdit Line..* units=kft") in imported(tmp_path, text).warnings
    assert imported(tmp_path, text + remedy).sections["bare"]["length_km"] == pytest.approx(3.048)
