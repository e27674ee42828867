"""Seeded, hostile input: every row is accounted for, and nothing but InputError comes out."""

import csv
import io
import random
from contextlib import suppress

import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.study.load import load_lifetimes
from rcm_core.study.tables import TABLES
from tests.study.studies import CLEAN, as_csv, load, write_workbook

JUNK = [
    "",
    " ",
    "NULL",
    "-",
    "Total",
    "-1",
    "0",
    "1e999",
    "9" * 30,
    "5%",
    "$",
    "1,5",
    "٣",
    "٢٠٢٠-01-01",
    "{}",
    "${1}",
]
JUNK += [
    "=A1",
    "'; DROP",
    'a"b',
    "a\nb",
    "é",
    "0000-00-00",
    "2020-02-30",
    "25:61",
    "9999-12-31",
    "1985",
    "43831",
]
PLAUSIBLE = {
    "id": ["A", "a", "B", "C", "D", "E", "007", "7.0"],
    "date": ["1980-01-01", "1997-06-01", "2005-03-04", "2005-03-04", "2020-01-01", "2031-01-01"],
    "boolean": ["yes", "0"],
}


def random_table(rng, table):
    needed = {rng.choice(group) for group in table.one_header_of}
    columns = [
        c for c in table.columns if c.required or c.name in needed or rng.random() < 3 / len(table.columns)
    ]

    def value(column):
        usual = column.choices or PLAUSIBLE.get(column.kind, ["0.5", "1"])
        return rng.choice(JUNK if rng.random() < 0.1 else usual)

    rows = [[*map(value, columns), rng.choice("xy")] for _ in range(rng.randint(1, 12))]
    return [[*(column.name for column in columns), "note"], *rows]


def check_accounting(folder, seed):
    """Whether the study could be read; if so, each row is in exactly one place."""
    rng = random.Random(seed)
    tables = {
        name: random_table(rng, TABLES[name]) for name in ("assets", "inspections", "failures", "lifetimes")
    }
    try:
        study = load(folder, "[quality]\nmax_invalid_share = 1", **tables)
    except InputError:
        return False
    for name, rows in tables.items():
        used = study.tables[name]["source_row"].to_list() if name in study.tables else []
        rejected = study.rejected.filter(table_name=name)["row_number"].to_list()
        assert used == sorted(used)
        assert sorted(used + rejected) == list(range(2, len(rows) + 1))
        assert study.files.filter(table_name=name).row(0)[3:] == (len(rows) - 1, len(used), len(rejected))
    assert study.rejected["reason"].null_count() == 0
    for name, table in study.tables.items():
        assert dict(table.schema) == TABLES[name].schema
        assert not any(table[c.name].has_nulls() for c in TABLES[name].columns if c.required)
        if name in ("inspections", "failures"):
            assert set(table["asset_id"]) <= set(study.tables["assets"]["asset_id"])
    return True


def test_rows_read_are_used_or_set_aside(tmp_path):
    assert sum(check_accounting(tmp_path, seed) for seed in range(30)) >= 20


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 9])] = bytes(
            [rng.choice([*b'",;\n\r\x00\xff', rng.randrange(256)])]
        )
    return bytes(data)


def check_damage(folder, suffix, seeds):
    path = folder / f"assets.{suffix}"
    header, *rows = CLEAN["assets"]
    if suffix == "xlsx":
        write_workbook(path, {"Sheet1": CLEAN["assets"]})
    elif suffix == "parquet":
        pl.DataFrame(rows, schema=header, orient="row").write_parquet(path)
    else:
        path.write_bytes(as_csv(CLEAN["assets"]).encode())
    whole, refused = path.read_bytes(), 0
    for seed in seeds:
        path.write_bytes(damaged(random.Random(seed), whole))
        try:
            files = load(folder).files
        except InputError:
            refused += 1
        else:
            assert (files["rows_read"] == files["rows_used"] + files["rows_set_aside"]).all()
    return refused


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_damaged_file_gives_no_traceback(tmp_path, suffix):
    assert check_damage(tmp_path, suffix, range(40)) > 0


def check_quoting(path, seed):
    """Whether the file could be read; if so, its rows are those that Python's csv module sees."""
    rng = random.Random(seed)
    notes = ["x", "x", '5"', 'a"b"c', '"a,b"', '"a\nb"', '"a""b"', '""', '"', ' "a,b"', '"a"b"']
    lines = [f"{rng.choice(notes)},{n + 1},{rng.choice(notes)},1" for n in range(rng.randint(1, 5))]
    text = "\n".join(["a,time,b,event", *lines, ""])
    path.write_bytes(text.encode())
    with suppress(InputError):
        table, rejected = load_lifetimes(path)
        records = list(csv.reader(io.StringIO(text), skipinitialspace=True))
        assert table.height + rejected.height == len(records) - 1, text
        assert all(time == float(records[row - 1][1]) for time, row in table["time", "source_row"].rows()), (
            text
        )
        return True
    return False


def test_quotes_never_hide_a_row(tmp_path):
    assert sum(check_quoting(tmp_path / "lives.csv", seed) for seed in range(100)) >= 30
