"""Studies that strain the report, each small enough to run in a test."""

import numpy as np
import polars as pl

from rcm_core.examples import write_example
from rcm_core.examples.fleet import synthetic_fleet
from tests.support import write_study

SETTINGS = '[study]\nas_of = 2026-12-31\ncurrency = "CAD"\nrecords_start = 1998-01-01\n'
AWKWARD_IDS = (
    "=1+1",
    "+1",
    "-2",
    "@SUM(A1)",
    "007",
    "<b>bold</b>",
    "</script><i>",
    "{{ 7 * 7 }}",
    "O'Neil & Sons",
    "Łódź Ωμέγα Жук",
)
AWKWARD_CLASSES = ("$5 to $x^2$ <u>poles", "Câble \\frac & été")


def fleet(folder, size=300, settings="[budget]\nper_year = 250_000\n"):
    tables = synthetic_fleet(size).tables
    stray = pl.DataFrame({"asset_id": ["nobody"], "failure_date": ["2020-01-01"]})
    tables["failures"] = pl.concat([tables["failures"].cast(pl.String), stray], how="diagonal")
    return write_study(folder, SETTINGS + settings, **tables)


def no_costs(folder):
    tables = synthetic_fleet(100).tables
    assets = tables["assets"].select("asset_id", "asset_class", "install_date", "retire_date", "length_km")
    return write_study(folder, SETTINGS, assets=assets, failures=tables["failures"])


def no_model(folder):
    return write_study(folder, assets="asset_id,asset_class,install_date\nA,widget,1990-01-01\n")


def one_asset(folder, settings=""):
    return write_study(
        folder,
        SETTINGS + settings,
        assets="asset_id,asset_class,install_date\nT1,widget,1960-01-01\n",
        asset_classes="asset_class,shape,scale_years,replacement_cost,failure_cost\nwidget,3,50,1000,9000\n",
    )


def repairs_only(folder, **costs):
    """Transformers whose log has repairs and no end of life."""
    assets = pl.DataFrame({"asset_id": [f"T{n}" for n in range(40)], "asset_class": "transformer"})
    return write_study(
        folder,
        SETTINGS.replace("1998", "2014") + "[budget]\nper_year = 1_000_000\n",
        assets=assets.with_columns(install_date=pl.date(1965 + pl.int_range(40), 6, 1)),
        asset_classes=pl.DataFrame({"asset_class": "transformer", "replacement_cost": 900_000, **costs}),
        failures=assets.head(24).select(
            "asset_id",
            failure_date=pl.date(2014 + pl.int_range(24) // 2, 3, 1 + pl.int_range(24)),
            outcome=pl.lit("repaired"),
        ),
    )


def lifetimes(folder):
    times = (40 * np.random.default_rng(1).weibull(3, 60)).round(2)
    table = pl.DataFrame({"asset_class": ["relay", "meter"] * 30, "time": times, "event": 1})
    return write_study(folder, lifetimes=table)


def feeders(folder):
    write_example("rbts-bus2", folder)
    return folder


def generators(folder):
    days = pl.date_range(pl.date(2027, 1, 1), pl.date(2027, 12, 31), eager=True)
    return write_study(
        folder,
        f"{SETTINGS}[generation]\nsensitivity = false\n",
        generators="unit_id,capacity_mw,forced_outage_rate,maintenance_weeks\nA,50,0.02,2\nB,50,0.03,3\nC,40,0.02,2",
        load=pl.DataFrame({"date": days, "load_mw": 70 + 15 * np.cos(np.arange(365) / 58)}),
    )


def many_classes(folder, count=60, each=6):
    rng, size = np.random.default_rng(2), count * each
    stem = "OUTDOOR MEDIUM-VOLTAGE WITHDRAWABLE SWITCHGEAR WITH MOTOR-WOUND MECHANISM, " * 2
    names = np.array([f"{stem}MARK {number}" for number in range(count)])
    built = np.datetime64("1960-01-01") + rng.integers(0, 12_000, size)
    ended = built + (365 * 55 * rng.weibull(3, size)).astype(int) + 1
    assets = pl.DataFrame(
        {
            "asset_id": [f"{'NORTHWESTERN_DIVISION_' * 4}{number}" for number in range(size)],
            "asset_class": names.repeat(each),
            "install_date": built,
            "site": stem,
            "latitude": rng.uniform(45, 46, size),
            "longitude": rng.uniform(-80, -79, size),
        }
    )
    failures = assets.select("asset_id", failure_date=pl.Series(ended))
    classes = pl.DataFrame({"asset_class": names}).with_columns(
        replacement_cost=1e4, failure_cost=pl.Series(rng.uniform(2e4, 9e4, count)), inspection_cost=50
    )
    return write_study(
        folder,
        f'[study]\nname = "{stem * 2}"\nas_of = 2026-12-31\ncurrency = "CAD"\nrecords_start = 1960-01-01\n'
        f'[budget]\nper_year = 400_000\n[report]\norganisation = "{stem}"\npaper = "Letter"\n',
        assets=assets,
        asset_classes=classes,
        failures=failures.filter(pl.col("failure_date") <= pl.date(2026, 12, 31)),
    )


def awkward_text(folder):
    assets = pl.DataFrame({"asset_id": AWKWARD_IDS, "asset_class": AWKWARD_CLASSES * 5}).with_columns(
        install_date=pl.date(1950 + 5 * pl.int_range(10), 1, 1), site=pl.lit("<img src=x.png>")
    )
    classes = pl.DataFrame({"asset_class": AWKWARD_CLASSES}).with_columns(
        shape=3, scale_years=50, replacement_cost=1000, failure_cost=9000
    )
    settings = '[study]\nname = "Plan </title> <em>été</em>"\nas_of = 2026-12-31\ncurrency = "$"\n'
    return write_study(folder, f"{settings}[budget]\nyears = 1\n", assets=assets, asset_classes=classes)
