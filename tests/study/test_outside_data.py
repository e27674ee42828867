"""Other people's files, as they were published."""

import polars as pl
import pytest

from rcm_core.study.load import load_lifetimes
from tests.study.studies import load
from tests.support import OUTSIDE

pytestmark = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="the outside data is not distributed with rcm")


def test_a_citys_register_and_break_log_need_only_a_mapping(tmp_path):
    settings = f"""
        [study]
        as_of = 2021-12-31
        records_start = 1997-01-01
        [inputs.assets]
        file = '{OUTSIDE}/kitchener/Water_Mains.csv'
        columns.asset_id = "WATMAINID"
        columns.asset_class = "MATERIAL"
        columns.install_date = "INSTALLATION_DATE"
        columns.length_m = "Shape__Length"
        [inputs.failures]
        file = '{OUTSIDE}/kitchener/Water_Main_Breaks.csv'
        columns = {{ asset_id = "ASSETID", failure_date = "INCIDENT_DATE" }}
        defaults = {{ outcome = "repaired" }}
        exclude = {{ STATUS = ["CANCELLED"] }}
    """
    study = load(tmp_path, base=settings)
    mains, breaks = (pl.read_csv(file, infer_schema=False) for file in study.files["file"])
    laid, broke = pl.col("INSTALLATION_DATE").str.head(10), pl.col("INCIDENT_DATE").str.head(10)
    undated = laid.is_null() | (laid <= "1900/01/01")
    mains = mains.filter(undated | (laid < "2022"))
    breaks = breaks.filter(pl.col("STATUS") != "CANCELLED", broke > "1997", broke < "2022")
    breaks = breaks.join(mains, left_on="ASSETID", right_on="WATMAINID").filter(undated | (broke >= laid))
    assert study.files.select("rows_read", "rows_used").rows() == [
        (7705, mains.height),
        (1387, breaks.height),
    ]


@pytest.mark.parametrize("name", ["circuit_breaker", "insulator_string", "power_transformer"])
def test_relife_lifetimes(name):
    file = OUTSIDE / "relife" / f"{name}.csv"
    plain = pl.read_csv(file, infer_schema_length=None)
    table, _ = load_lifetimes(file, plain.columns[3:], strict=True)
    assert table.select("time", "event", "entry").rows() == plain.select("time", "event", "entry").rows()
