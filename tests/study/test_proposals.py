"""What a header is taken to mean, and when an unread one is said to matter."""

import pytest

from rcm_core.study.reading.job import Job
from rcm_core.study.reading.proposals import proposals
from rcm_core.study.reading.vocabulary import Match, match
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES
from tests.study.studies import refusal


def proposed(table, header, *cells):
    job = Job(TABLES[table], Settings())
    read = {group[0]: [0] for group in job.required}
    return list(proposals(["read", header], [["", cell] for cell in cells], job, read, set()))


@pytest.mark.parametrize(
    ("name", "headers"),
    [
        ("asset_id", "ASSETNUM|EQUNR|Pole #|Equipment|N° d'équipement|Anlagennummer|Código del equipo"),
        ("asset_class", "ASSETTYPE|Object type|Objektart|Type d'ouvrage|Tipo de activo|Betriebsmittelart"),
        (
            "install_date",
            "INSTALLDATE|Year Set|Baujahr|Inbetriebnahmedatum|Mise en service|Año de instalación",
        ),
        ("retire_date", "Out of Service|Date of decommissioning|Stilllegung|Date de dépose|Fecha de baja"),
        ("failure_date", "INCIDENT_DATE|Malfunct. start|Störungsbeginn|Date de la panne|Fecha avería"),
        ("score", "Health Index|Condition (1-5)|Zustandsnote|Indice de santé|Índice de salud"),
        ("cost", "ACTLABCOST|Total act.costs|Istkosten|Coût réel|Coste total (EUR)"),
    ],
)
def test_headers_in_four_languages_and_two_systems(name, headers):
    assert [header for header in headers.split("|") if match(name, header) != Match.SURE] == []


@pytest.mark.parametrize(
    ("table", "header", "cell", "name"),
    [
        ("lifetimes", "quantity", "100", "count"),
        ("sections", "Fuse or breaker", "fuse", "protection"),
        ("assets", "Lifecycle Status", "Retired", "status"),
        ("assets", "Date removed", "2020-01-31", "retire_date"),
        ("assets", "REPLACECOST", "1,200.00", "replacement_cost"),
        ("assets", "Cost ($)", "1200", "replacement_cost"),
        ("assets", "Cost of repair", "1200", "repair_cost"),
        ("assets", "No. of customers", "12", "customers"),
        ("assets", "Length (m)", "12", "length_m"),
        ("failures", "Hours Out", "2.5", "outage_hours"),
    ],
)
def test_an_unread_column_that_matters(table, header, cell, name):
    assert proposed(table, header, cell) == [name]


@pytest.mark.parametrize("table", ["assets", "failures", "inspections", "lifetimes", "generators"])
def test_descriptive_columns_do_not_matter(table):
    headers = (
        "Description|Notes|Comments|Manufacturer|Model|Serial No|Voltage (kV)|Height (ft)|Inspector|LOCATION|"
        "PRIORITY|Owner|Cost centre|Customer address|Installed by|Next inspection|Ramp Rate MW/Min|Hersteller"
    )
    assert [header for header in headers.split("|") if proposed(table, header, "12")] == []


def test_values_of_another_kind_rule_a_header_out():
    assert proposed("assets", "Customers", "Acme Mills", "City Hospital") == []


def test_a_ramp_rate_is_never_a_capacity(tmp_path):
    rest = "forced_outage_rate,maintenance_weeks\nA,100,10,0.1,0\n"
    assert 'capacity_mw = "PMax MW"' in refusal(
        tmp_path, generators=f"unit_id,PMax MW,Ramp Rate MW/Min,{rest}"
    )
    assert 'capacity_mw = "?"' in refusal(tmp_path, generators=f"unit_id,PMin MW,Ramp Rate MW/Min,{rest}")


def test_headers_that_match_equally_are_listed_and_neither_is_proposed(tmp_path):
    message = refusal(tmp_path, assets="asset_id,asset_class,Year built,Commissioned\nA,pole,1990,1991\n")
    assert "install_date could be 'Year built' or 'Commissioned'" in message
    assert 'install_date = "?"' in message
