"""The back-test on three sets of real records, none of which is distributed here.

python -m benchmarks.forecast [FOLDER]

FOLDER holds kitchener/ (the city's Water_Mains.csv and Water_Main_Breaks.csv), and danish_turbines/study/ and
ontario_bridges/study/ (assets, failures and inspections as Parquet, in the product's own columns).
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

from rcm_core import read_view, run_study

_TOTAL = (
    "  to {end_date}: observed {observed_failures}, expected {expected_failures:.0f}"
    " ({expected_low:.0f} to {expected_high:.0f}), the period before {previous_failures}"
)
_EFFECT = "  {asset_class}, {covariate} {comparison}: {hazard_ratio:.2f} ({low:.2f} to {high:.2f})"


def kitchener(data: Path) -> str:
    return f"""
        [study]
        as_of = 2021-12-31
        records_start = 1997-01-01
        [inputs.assets]
        file = '{data / "kitchener" / "Water_Mains.csv"}'
        [inputs.assets.columns]
        asset_id = "WATMAINID"
        asset_class = "MATERIAL"
        install_date = "INSTALLATION_DATE"
        length_m = "Shape__Length"
        [inputs.failures]
        file = '{data / "kitchener" / "Water_Main_Breaks.csv"}'
        columns = {{ asset_id = "ASSETID", failure_date = "INCIDENT_DATE" }}
        defaults = {{ outcome = "repaired" }}
        exclude = {{ STATUS = ["CANCELLED"] }}
        """


def _derived(folder: Path, as_of: str, records_start: str) -> str:
    files = (
        f"[inputs.{name}]\nfile = '{folder / name}.parquet'" for name in ("assets", "failures", "inspections")
    )
    return "\n".join([f"[study]\nas_of = {as_of}\nrecords_start = {records_start}", *files, ""])


def studies(data: Path) -> dict[str, str]:
    """The settings of each."""
    return {
        "water mains": kitchener(data),
        "the same, by size and zone": kitchener(data)
        + "[failure]\ncovariates = ['PIPE_SIZE', 'PRESSURE_ZONE']",
        "wind turbines": _derived(data / "danish_turbines" / "study", "2021-12-31", "1998-01-01"),
        "bridges": _derived(data / "ontario_bridges" / "study", "2013-12-31", "2001-01-01")
        + "[scores]\nbest = 100\nworst = 0",
    }


def report(name: str, settings: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(settings, encoding="utf-8")
        run_study(folder, report=False)
        periods, effects = (read_view(folder, view) for view in ("backtest_periods", "covariate_effects"))
    print(name)
    for rows in periods.sort("end_date", maintain_order=True).partition_by("end_date", maintain_order=True):
        model = rows.row(by_predicate=pl.col("ranking") == "model", named=True)
        print(_TOTAL.format(**model))
        for measure in ("top_decile_capture", "capture_by_length"):
            if shares := rows.drop_nulls(measure).select("ranking", measure).rows():
                print(f"    {measure}: " + ", ".join(f"{ranking} {share:.1%}" for ranking, share in shares))
    for row in effects.filter("used").iter_rows(named=True):
        print(_EFFECT.format(**row))


if __name__ == "__main__":
    data = Path(
        sys.argv[1] if sys.argv[1:] else Path(__file__).parents[2] / "shared" / "data" / "outside"
    ).resolve()
    if not data.is_dir():
        sys.exit(print("Skipped: give the folder that holds the records."))
    for study in studies(data).items():
        report(*study)
