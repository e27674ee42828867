"""Numbers, dates, words and scores as people write them."""

from datetime import date, datetime, timedelta

import pytest

from rcm_core.study import load as loading
from rcm_core.study.schema import Column, Table
from tests.study.studies import CLEAN, REGISTER, as_csv, aside, assert_same, findings, load, refusal


def rewritten(kinds, write, delimiter=","):
    """The clean study, with the cells of these types written another way."""
    return {
        name: as_csv([[write(c) if isinstance(c, kinds) else c for c in row] for row in rows], delimiter)
        for name, rows in CLEAN.items()
    }


def register(column, cells, delimiter=","):
    rows = [
        {"asset_id": n, "asset_class": "pole", "install_date": "1950-01-01", column: c}
        for n, c in enumerate(cells)
    ]
    return as_csv([list(rows[0]), *(row.values() for row in rows)], delimiter)


def read(folder, column, cells, settings="", delimiter=","):
    study = load(folder, f"[inputs.assets]\n{settings}", assets=register(column, cells, delimiter))
    return study.tables["assets"][column].to_list()


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


NUMBERS = {
    "decimal comma": (lambda x: str(x).replace(".", ","), ";"),
    "quoted decimal comma": (lambda x: str(x).replace(".", ","), ","),
    "thousands": (lambda x: f"{x:,}", ","),
    "German": (german, ";"),
    "French": (lambda x: german(x).replace(".", "\u202f") + "\u00a0€", ";"),
    "Swiss": (lambda x: "CHF " + f"{x:,}".replace(",", "’"), ";"),
    "dollars": (lambda x: f" ${x:,} ", "\t"),
    "exponents": (lambda x: f"{x:E}", ","),
}


@pytest.mark.parametrize("form", NUMBERS)
def test_numbers(tmp_path, clean, form):
    assert_same(load(tmp_path, **rewritten((int, float), *NUMBERS[form])), clean)


@pytest.mark.parametrize("blank", ["NA", "N/A", "n/a", "NULL", "<Null>", "-", "—", "#N/A", "NaN"])
def test_blanks(tmp_path, clean, blank):
    assert_same(load(tmp_path, **rewritten(type(None), lambda _: blank)), clean)


def test_per_cents_and_signs(tmp_path):
    assert read(tmp_path, "backup_fraction", ["7.3%", "100 %", "0.5"]) == [0.073, 1, 0.5]
    assert read(tmp_path, "longitude", ["−80.5", "(80.5)", "80.5-", "+80.5"]) == [-80.5, -80.5, -80.5, 80.5]


@pytest.mark.parametrize(
    "cell", ["12 kW", "5%", "inf", "1e999", "1,2,3", "1.2.3", "12 34", "-1", "$1.5M", "#REF!"]
)
def test_what_is_no_amount_is_taken_as_blank(tmp_path, cell):
    study = load(tmp_path, assets=register("load_kw", [1, cell]))
    assert study.tables["assets"]["load_kw"].to_list() == [1, None]
    assert findings(study)["bad_cell"] == 1


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [(["1.234", "5"], ";"), (["1,234", "5"], "\t"), (["1,234", "1,5", "1.5"], ";"), (["1.234", "1,5"], ",")],
)
def test_an_unsettled_decimal_mark_is_asked_for(tmp_path, cells, delimiter):
    message = refusal(tmp_path, assets=register("load_kw", cells, delimiter))
    assert f"assets.csv, row 2, column 'load_kw': '{cells[0]}'" in message
    assert 'set decimal = "." or "," under [inputs.assets]' in message


def test_the_decimal_mark_is_settled_by_the_column_or_the_setting(tmp_path):
    assert read(tmp_path, "load_kw", ["1.234", "2,5"], delimiter=";") == [1234, 2.5]
    assert read(tmp_path, "load_kw", ["1.234", "2.5"], delimiter=";") == [1.234, 2.5]
    assert read(tmp_path, "load_kw", ["1.234", "2.5", "7"], "decimal = ','") == [1234, None, 7]
    assert read(tmp_path, "load_kw", ["1.234"]) == [1.234]
    assert read(tmp_path, "load_kw", ["1,234"]) == [1234]
    assert findings(load(tmp_path))["thousands_assumed"] == 1


DATES = [
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y %H:%M",
    "%m/%d/%y 11:59 PM",
    "%Y%m%d",
    "%Y/%m/%d 00:00:00+00",
    "%Y-%m-%dT23:30:00-08:00",
    "%Y-%m-%dT00:30:00.123Z",
    "%d-%b-%y",
    "%d%b%Y:00:00:00",
    "%d %B %Y",
    "%A, %B %d, %Y",
    "%b %d %Y 12:00AM",
]


@pytest.mark.parametrize("pattern", DATES)
def test_dates(tmp_path, clean, pattern):
    assert_same(load(tmp_path, **rewritten(date, lambda day: day.strftime(pattern))), clean)


def test_serial_numbers_and_other_languages(tmp_path):
    cells = ["43831", "43831.75", "1 janv. 2020", "1. März 2020", "1 de agosto de 2020", "9133"]
    expected = [*[date(2020, 1, 1)] * 3, date(2020, 3, 1), date(2020, 8, 1), date(1925, 1, 1)]
    assert read(tmp_path, "install_date", cells) == expected


def test_a_bare_year_or_month_is_its_first_day(tmp_path):
    study = load(tmp_path, assets=register("install_date", ["1985", "1985.0", "1985-06", "85"]))
    assert study.tables["assets"]["install_date"].to_list() == [
        *[date(1985, 1, 1)] * 2,
        date(1985, 6, 1),
        None,
    ]
    assert findings(study).items() >= {"year_only": 2, "month_only": 1, "bad_cell": 1}.items()


def test_a_year_typed_into_a_date_cell_is_reported(tmp_path):
    shown = date(1899, 12, 30) + timedelta(days=1985)
    study = load(tmp_path, assets=register("install_date", [shown, "1905-01-01"]))
    assert findings(study)["dates_in_1905"] == 1


def test_day_against_month_is_decided_for_the_column(tmp_path):
    assert read(tmp_path, "install_date", ["01/02/2020", "13/02/2020"])[0] == date(2020, 2, 1)
    assert read(tmp_path, "install_date", ["01/02/2020", "02/13/2020", "31/02/2020"])[0] == date(2020, 1, 2)
    assert read(tmp_path, "install_date", ["01/01/2020"]) == [date(2020, 1, 1)]
    assert read(tmp_path, "install_date", ["01/02/2020", "13/02/2020"], "date_order = 'mdy'") == [
        date(2020, 1, 2),
        None,
    ]
    assert read(tmp_path, "install_date", ["24-03-15"], "date_order = 'ymd'") == [date(2024, 3, 15)]


@pytest.mark.parametrize(
    "cells",
    [
        ["01/02/2020", "03/04/2021"],
        ["01/02/2020", "12/31/9999"],
        ["13/02/2020", "02/13/2020"],
        ["24-03-15", "19-11-02"],
        ["25/03/2020", *(f"2020-04-0{day}" for day in range(1, 7))],
    ],
)
def test_an_unsettled_order_is_asked_for(tmp_path, cells):
    message = refusal(tmp_path, assets=register("install_date", cells))
    assert f"assets.csv, row 2, column 'install_date': '{cells[0]}'" in message
    assert "set date_order = " in message


def test_a_century_in_doubt_is_asked_for(tmp_path):
    assert "set latest_year" in refusal(tmp_path, assets=register("retire_date", ["15-Mar-30"]))
    assert read(tmp_path, "retire_date", ["15-Mar-30"], "latest_year = 2040") == [date(2030, 3, 15)]


def test_placeholders_are_blanks(tmp_path):
    cells = ["1900-01-01", "9999-12-31", "31.12.9999", "00.00.0000", "00000000", "0", "1899-12-30 00:00:00"]
    study = load(tmp_path, assets=register("retire_date", cells))
    assert study.tables["assets"]["retire_date"].to_list() == [None] * 7
    assert findings(study)["placeholder_dates"] == 7
    study = load(tmp_path, assets=register("install_date", ["1900-01-01", "1990-01-01"]))
    assert study.tables["assets"]["install_date"].to_list() == [None, date(1990, 1, 1)]
    study = load(tmp_path, failures="asset_id,failure_date\nA,1900-01-01\n")
    assert "placeholder" in study.rejected["reason"][0]


def test_booleans(tmp_path):
    cells = ["yes", "No", "TRUE", "false", "1.0", "0.00", "1,0", "FALSCH", "F", "2"]
    study = load(tmp_path, lifetimes=[["time", "event"], *([5, cell] for cell in cells)])
    assert study.tables["lifetimes"]["event"].to_list() == [True, False] * 4
    assert study.rejected["value"].to_list() == ["F", "2"]


def test_choices_own_words_and_defaults(tmp_path):
    settings = "[inputs.asset_classes]\nvalues.replacement_policy = { Group = 'block', TBD = '' }\n"
    settings += "defaults = { replacement_policy = 'age', repairable = true, repair_cost = 1.234 }"
    cells = ["Minimal Repair", "single_failure", "GROUP", "tbd", ""]
    classes = [["asset_class", "replacement_policy"], *enumerate(cells)]
    table = load(tmp_path, settings, asset_classes=classes).tables["asset_classes"]
    assert table["replacement_policy"].to_list() == [
        "minimal-repair",
        "single-failure",
        "block",
        "age",
        "age",
    ]
    assert table.select("repairable", "repair_cost").unique().rows() == [(True, 1.234)]
    message = refusal(tmp_path, "[inputs.asset_classes]\ndefaults = { repair_cost = -1 }")
    assert "inputs.asset_classes.defaults.repair_cost ('-1'): Must be at least 0" in message


def inspections(cells):
    rows = [["A", f"{2000 + n}-06-01", cell] for n, cell in enumerate(cells)]
    return {"assets": REGISTER, "inspections": [["asset_id", "inspection_date", "score"], *rows]}


@pytest.mark.parametrize(
    ("scale", "cells"),
    [
        ("", [0, 0.25, "100%", "-1.0"]),
        ("best = 1\nworst = 5", [1, 2, 5, -1]),
        ("best = 100\nworst = 0", [100, "75%", 0, "ni"]),
        ("grades = { A = 0, 'Quite good' = 0.25, 5 = 1 }", ["a", "QUITE GOOD", "5.0", -1]),
    ],
)
def test_scores(tmp_path, scale, cells):
    study = load(
        tmp_path, f"[scores]\nnot_inspected = [-1, 'NI']\n{scale}", strict=True, **inspections(cells)
    )
    assert study.tables["inspections"]["score"].to_list() == [0, 0.25, 1]
    assert aside(study) == [(5, "score", "excluded")]


def test_scores_on_another_scale_are_not_misread(tmp_path):
    assert "best and worst under [scores]" in refusal(tmp_path, **inspections([1, 1, 1, 1, 2]))
    assert "stores 100% as 1" in refusal(tmp_path, "[scores]\nbest = 100\nworst = 0", **inspections([0.9, 1]))
    assert aside(load(tmp_path, **inspections([0.5, 0.1, 7]))) == [(4, "score", "invalid")]
    assert aside(load(tmp_path, "[scores]\ngrades = { A = 0 }", **inspections(["A", 1]))) == [
        (3, "score", "invalid")
    ]


def test_a_new_declaration_needs_no_new_code(tmp_path, monkeypatch):
    columns = (Column("at", "timestamp", "", required=True), Column("crew", "integer", "", default=1))
    monkeypatch.setattr(loading, "TABLES", {"shifts": Table("shifts", "", columns)})
    cells = ["2027-11-07T01:00-04:00", "2027-11-07T01:00-05:00", "11/30/2027 1:30 PM", "2027-12-01 24:00"]
    study = load(
        tmp_path,
        shifts=[["at", "crew"], *zip([*cells, "2027-12-02 23:59:59.997"], ["2.0", 2, "", 3, 3], strict=True)],
    )
    assert study.tables["shifts"].select("at", "crew").rows() == [
        *[(datetime(2027, 11, 7, 1), 2)] * 2,
        (datetime(2027, 11, 30, 13, 30), 1),
        (datetime(2027, 12, 2), 3),
        (datetime(2027, 12, 3), 3),
    ]
    assert "offsets_differ" in findings(study)
    assert "row 2, column 'crew' ('2.5'): Not a whole number" in refusal(
        tmp_path, shifts="at,crew\n2027-01-01,2.5"
    )
