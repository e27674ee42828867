"""study.toml, column mappings and the reference pages."""

import pytest

from rcm_core.errors import InputError
from rcm_core.study.load import load_settings
from rcm_core.study.reference import inputs_page, model_in, settings_page
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES
from tests.study.studies import CLEAN, assert_same, findings, load, refusal

FULL = """[study]
name = "Plan für 2027"
as_of = 2026-12-31
[scores]
not_inspected = [-1, "NI"]
[inputs.assets]
file = "a.csv"
defaults = { install_date = 1990-01-01, load_kw = 2.5 }
exclude = { Status = [1, true, "Gone"] }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_are_read_and_survive_storage(tmp_path, encoding):
    (tmp_path / "study.toml").write_text(FULL, encoding=encoding, newline="\r\n")
    settings = load_settings(tmp_path)
    assert settings.study.name == "Plan für 2027"
    assert settings.inputs["assets"].exclude == {"Status": ("1", "true", "Gone")}
    assert Settings.model_validate_json(settings.model_dump_json()) == settings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[study]\ndiscount = 0.1", "unknown key 'study.discount'. Did you mean 'discount_rate'?"),
        ("[stuyd]", "Did you mean 'study'?"),
        ("as_of = 2026-12-31", "It belongs under [study]."),
        ("[inputs.failure]", "Did you mean 'failures'?"),
        ("[inputs.assets]\ncolums = {}", "Did you mean 'columns'?"),
        ("[inputs.assets]\ncolumns = { assetid = 'X' }", "Did you mean 'asset_id'?"),
        ("[inputs.assets]\nencoding = 'hex'", "'hex' is not an encoding"),
        ("[inputs.assets]\ndate_order = 'uk'", "date_order must be 'dmy', 'mdy' or 'ymd', but is 'uk'."),
        ("[study]\ndiscount_rate = 6", "study.discount_rate must be less than 1, but is 6."),
        ("[study]\ndiscount_rate = '6%'", "must be a number, but is '6%'."),
        ("[study]\nas_of = 2026", "study.as_of must be a date such as 2026-12-31"),
        ("[study]\nas_of = 2020-01-01\nrecords_start = 2021-01-01", "must come before as_of"),
        ("[backtest]\nyears = true", "backtest.years must be a number"),
        ("study = 1", "study must be a section"),
        ("[study]\nname = Plan", "line 2"),
        ("[failure]\ncovariates = ['retire_date']", "'retire_date' cannot be a covariate"),
        ("[failure]\nunit_covariates = ['make']", "'make', which is not in covariates"),
        ("[study]\nas_of = 2020-01-01\nretirements_start = 2021-01-01", "must not come after as_of"),
        ("[failure]\ncovariates = ['a', 'a']", "named twice"),
    ],
)
def test_a_mistake_gets_one_plain_message(tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match=r"^study\.toml[^\n]*$") as caught:
        load_settings(tmp_path)
    assert words in str(caught.value)


def test_a_folder_that_is_no_study(tmp_path):
    with pytest.raises(InputError, match="rcm init"):
        load_settings(tmp_path / "absent")


def test_the_proposed_mapping_works_when_pasted(tmp_path, clean):
    assets = [
        "EQUIP NO",
        "Equipment Type",
        "Commissioned",
        "Decommission Date",
        "Site",
        "Load (kW)",
        "replacment cost",
    ]
    failures = ["ASSETNUM", 'Date "Out"', "Outcome", "Outage (hours)"]
    tables = {
        "assets": [assets, *CLEAN["assets"][1:]],
        "failures": [["Log"], failures, *CLEAN["failures"][1:]],
    }
    settings = ""
    for _ in tables:
        settings += refusal(tmp_path, settings, **tables).split("\n\n")[1] + "\n"
    assert_same(load(tmp_path, settings), clean)


def test_a_near_miss_of_an_optional_column_is_reported(tmp_path):
    study = load(tmp_path, assets="asset_id,asset_class,install_date,retirement_date\nA,pole,1990,2000")
    assert study.tables["assets"]["retire_date"][0] is None
    assert findings(study)["column_not_used"] == 1


def test_headers_that_are_doubled_or_absent(tmp_path):
    assert "'time' and 'Time' could each be" in refusal(tmp_path, lifetimes="time,event,Time\n1,1,2")
    settings = "[inputs.lifetimes]\ncolumns = { time = 'Time' }"
    assert load(tmp_path, settings).tables["lifetimes"]["time"][0] == 2
    assert "no column 'Age'" in refusal(tmp_path, "[inputs.lifetimes]\ncolumns = { time = 'Age' }")


def test_the_reference_has_every_column_and_key():
    inputs, settings = inputs_page(), settings_page()
    for name, table in TABLES.items():
        section = inputs.split(f"\n## {name}\n")[1].split("\n## ")[0]
        assert all(f"| `{column.name}` |" in section for column in table.columns)
    for name, field in Settings.model_fields.items():
        section = settings.split(f"[{name}", 1)[1]
        assert all(key in section for key in model_in(field.annotation).model_fields)
    assert "| `discount_rate` | `0.06` | number, at least 0, below 1 |" in settings
