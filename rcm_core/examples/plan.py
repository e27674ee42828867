"""Aldhubaib's transformer, and the overhauls, RCM worksheet and budget of the `utility` example."""

from collections.abc import Callable
from datetime import date

import polars as pl

from rcm_core.examples.example import Example

_TRANSFORMER_SETTINGS = """\
# The case study of Aldhubaib (2013), chapter 6: a 2 MVA transformer that feeds an industrial load.

[study]
name = "Overhaul or replace: Aldhubaib's transformer"
as_of = 2026-12-31
currency = "$"
discount_rate = 0.10

[rcmr]
cost_timing = "year_end"   # as the thesis discounts
energy_price_per_kwh = 0.05
demand_charge_per_kw_month = 5
"""


def rcmr_transformer() -> Example:
    name = "2 MVA transformer"
    kind = {
        "asset_class": name,
        "replacement_cost": 250_000,
        "repair_cost": 0,
        "repair_outage_hours": 29.78,
        "physical_life_years": 35,
        "wear_out_years": 20,
        "overhaul_cost": 10_000,
        "overhaul_effect": 1,
        "overhaul_year_outage_hours": 30.11,
        "no_load_loss_kw": 5,
        "load_loss_kw": 15,
    }
    asset = {
        "asset_id": "T1",
        "asset_class": name,
        "install_date": date(2006, 12, 31),
        "purchase_cost": 150_000,
        "load_kw": 1360,  # a peak of 1,700 kW at this load factor
        "load_factor": 0.8,
        "sector": "industrial",
    }
    rates = {"year_of_life": [1, 2, 20, 30, 35], "failures_per_year": [0.105, 0.07, 0.07, 0.14, 0.21]}
    tables = {
        "asset_classes": pl.DataFrame([kind]),
        "assets": pl.DataFrame([asset]),
        "failure_rates": pl.DataFrame({"asset_class": name, **rates}),
    }
    return Example(_TRANSFORMER_SETTINGS, tables)


EXAMPLES: dict[str, Callable[[], Example]] = {"rcmr-transformer": rcmr_transformer}

_BUDGET = """\
[budget]
years = 10
per_year = 2_000_000   # planned replacements and overhauls; failures are paid on top
"""
_OVERHAULS = {
    "asset_class": ["power transformer", "circuit breaker"],
    "overhaul_cost": [130_000, 11_000],
    "overhaul_effect": [0.35, 0.35],
    "wear_out_years": [15, 10],
    "max_life_years": [80, 75],
}
# Class, failure mode, the questions answered yes, and the task's interval in years.
_MODES = (
    ("power transformer", "winding insulation breaks down", "evident harms_at_once condition_task", None),
    ("power transformer", "oil leaks", "evident required_by_rule condition_task", None),
    ("power transformer", "cooling fan stops", "prevention_pays failure_finding_task", 1),
    ("circuit breaker", "fails to trip", "harms_with_second_failure failure_finding_task", 4),
    ("circuit breaker", "contacts wear", "evident prevention_pays time_task", 12),
    ("wood pole", "rots at the ground line", "evident required_by_rule condition_task", None),
    ("pole transformer", "winding fails", "evident", None),
    ("disconnect switch", "seizes", "prevention_pays time_task", 8),
    ("underground cable", "insulation fails", "evident", None),
    ("capacitor bank", "ruptures", "evident required_by_rule time_task", 5),
)


def _worksheet() -> pl.DataFrame:
    questions = list(dict.fromkeys(word for _, _, answers, _ in _MODES for word in answers.split()))
    return pl.DataFrame(
        {"asset_class": kind, "failure_mode": mode}
        | {question: "yes" if question in answers.split() else "no" for question in questions}
        | {"task_interval_years": interval}
        for kind, mode, answers, interval in _MODES
    )


def extend_utility(example: Example) -> Example:
    classes = example.tables["asset_classes"].join(
        pl.DataFrame(_OVERHAULS), on="asset_class", how="left", maintain_order="left"
    )
    # An invented rule: pole transformers known to date from before 1972 may hold PCB, and must be gone by 2031.
    suspect = (pl.col("asset_class") == "pole transformer") & (pl.col("install_date") < date(1972, 1, 1))
    assets = example.tables["assets"].with_columns(
        replace_by_year=pl.when(suspect & pl.col("retire_date").is_null()).then(2031)
    )
    return example.extended(_BUDGET, asset_classes=classes, assets=assets, failure_modes=_worksheet())
