"""One file of lifetimes, read with no study."""

import pytest

from rcm_core.errors import InputError
from rcm_core.study.load import load_lifetimes
from rcm_core.study.tables import TABLES


@pytest.fixture
def file(tmp_path):
    return tmp_path / "my data.csv"


def test_defaults_covariates_and_rejected_rows(file):
    file.write_text("Time;Event;Salt\n3,5;1,0;0,25\n-1;0;1\n")
    table, rejected = load_lifetimes(file, ["salt"])
    assert dict(table.schema) == TABLES["lifetimes"].schema
    assert table.rows() == [(3.5, True, "all", 0, 1, None, [0.25], ["0.25"], "my data.csv", 2)]
    assert rejected.select("row_number", "column_name", "value").rows() == [(3, "time", "-1")]
    with pytest.raises(InputError, match="row 3, column 'Time'"):
        load_lifetimes(file, strict=True)
    with pytest.raises(InputError, match="no column 'wind'"):
        load_lifetimes(file, ["wind"])


@pytest.mark.parametrize(
    ("text", "advice", "options"),
    [
        ('time,event\n"1,500",1\n', '--decimal "." or ","', {"decimal": ","}),
        ("Age,event\n1.5,1\n", '--column "time=Age"', {"columns": {"time": "Age"}}),
        ("time,event\n1.5,F\n", '--value "event:WORD=yes"', {"values": {"event": {"F": "yes"}}}),
    ],
)
def test_messages_name_an_option_that_resolves_them(file, text, advice, options):
    file.write_text(text)
    with pytest.raises(InputError) as caught:
        load_lifetimes(file)
    assert advice in str(caught.value)
    assert "study.toml" not in str(caught.value)
    assert load_lifetimes(file, **options)[0].select("time", "event").rows() == [(1.5, True)]


def test_no_file_no_rows_and_bad_options(file):
    with pytest.raises(InputError, match="There is no file"):
        load_lifetimes(file)
    file.write_text("time,event\n")
    with pytest.raises(InputError, match="has no rows"):
        load_lifetimes(file)
    with pytest.raises(InputError, match=r"^Options: decimal must be"):
        load_lifetimes(file, decimal="x")
