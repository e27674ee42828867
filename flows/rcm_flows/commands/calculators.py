"""Commands that answer one question without a study."""

import json
import logging
import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from rcm_core.errors import InputError
from rcm_core.formatting.numbers import counted, figure, percent
from rcm_flows.commands import AsJson, Strict
from rcm_flows.output import print_json_rows

if TYPE_CHECKING:
    from rcm_core.study.lifetimes_file import LifetimesFile

log = logging.getLogger("rcm")
_ROWS_LISTED = 100


def _pairs(options: list[str] | None, separator: str, form: str) -> Iterator[tuple[str, str]]:
    for option in options or ():
        name, found, rest = option.partition(separator)
        if not found:
            raise InputError(f"'{option}' has no '{separator}'. Write it as {form}.")
        yield name, rest


def _report_reading(found: "LifetimesFile") -> dict[str, Any]:
    """Say on standard error what the fit does not rest on. Returns the same, for JSON."""
    aside, rows_read = found.rejected.height, found.rejected.height + found.table.height
    first = (
        found.rejected.select("row_number", "column_name", "value", "reason", "kind")
        .head(_ROWS_LISTED)
        .to_dicts()
    )
    for row in first:
        column = f", column {row['column_name']}" if row["column_name"] else ""
        log.warning("Set aside row %s%s: %s", row["row_number"], column, row["reason"])
    if aside:
        total = found.count_set_aside + found.table["count"].to_numpy().sum()
        weight = f"{found.count_set_aside:,.10g} of {total:,.10g} assets"
        log.warning(
            "Set aside in all: %s of %s, which stand for %s.", f"{aside:,}", counted(rows_read, "row"), weight
        )
    for finding in sorted(found.findings, key=lambda finding: not finding.is_warning):
        level = "Warning" if finding.is_warning else "Note"
        log.warning("%s: %s %s", level, finding.description, finding.action_taken)
    return {
        "rows_read": rows_read,
        "rows_set_aside": aside,
        "count_set_aside": found.count_set_aside,
        "set_aside": first,
        "columns_not_read": found.columns_not_read,
        "findings": [asdict(finding) for finding in found.findings],
    }


def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A lifetimes table: time, event, and more.")],
    covariate: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A column that multiplies the hazard. Repeatable."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The file's encoding, such as cp1252.")] = None,
    delimiter: Annotated[str | None, typer.Option(help="The character between cells.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADER", help="Your header for a column. Repeatable.")
    ] = None,
    value: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN:WORD=VALUE", help="What a word means. Repeatable.")
    ] = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Weibull fits of a lifetimes table, one per class."""
    from rcm_core.stages.failure.fits import weibull_fits
    from rcm_core.stages.failure.lifetimes import by_class
    from rcm_core.study.lifetimes_file import read_lifetimes

    values: dict[str, dict[str, str]] = {}
    for name, meaning in _pairs(value, ":", "--value COLUMN:WORD=VALUE"):
        values.setdefault(name, {}).update(_pairs([meaning], "=", "--value COLUMN:WORD=VALUE"))
    found = read_lifetimes(
        file,
        covariate or (),
        strict=strict,
        sheet=sheet or (),
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        columns=dict(_pairs(column, "=", "--column NAME=HEADER")),
        values=values,
    )
    reading = _report_reading(found)
    fits = weibull_fits(by_class(found.table), covariate or ())
    if as_json:
        print_json_rows([*fits.columns, *reading], [(*row, *reading.values()) for row in fits.rows()])
        return
    for row in fits.iter_rows(named=True):
        print(f"{row['asset_class']}: {counted(row['failures'], 'failure')}")
        if row["status"] != "ok":
            print(f"  no estimate: {row['status']}")
            continue
        for name in ("shape", "scale"):
            low, high = (figure(row[f"{name}_{side}"], 4) for side in ("low", "high"))
            print(f"  {name} {figure(row[name], 5)} (95%: {low} to {high})")
        for effect in row["covariates"]:
            error = figure(effect["standard_error"])
            print(f"  {effect['name']} {figure(effect['coefficient'], 5)} (standard error {error})")
        print(f"  log-likelihood {row['log_likelihood']:.3f}")
        if row["fit_p_value"] is not None:
            print(f"  test of fit: p = {row['fit_p_value']:.3f}")
        if row["median_rank_shape"] is not None:
            shape, scale = (figure(row[f"median_rank_{name}"], 5) for name in ("shape", "scale"))
            print(f"  by median ranks: shape {shape}, scale {scale}")


def replace(
    shape: Annotated[float, typer.Option(help="Weibull shape.")],
    scale: Annotated[float, typer.Option(help="Weibull scale, in years.")],
    preventive_cost: Annotated[float, typer.Option(help="Cost of a planned replacement.")],
    failure_cost: Annotated[float, typer.Option(help="Whole cost of a failure.")],
    discount_rate: Annotated[float, typer.Option(help="Per year, compounded yearly, such as 0.06.")] = 0.0,
    policy: Annotated[
        Literal["age", "block", "minimal-repair", "single-failure"],
        typer.Option(help="How replacement is timed."),
    ] = "age",
    as_json: AsJson = False,
) -> None:
    """The best age at which to replace an asset."""
    from rcm_core.failure import Weibull
    from rcm_core.replacement import ReplacementCosts, optimal_replacement

    costs = ReplacementCosts(preventive_cost, failure_cost)
    found = optimal_replacement(Weibull(shape, scale), costs, discount_rate, policy, with_range=True)
    best = {
        name: float(value[0]) if math.isfinite(value[0]) else None for name, value in asdict(found).items()
    }
    if as_json:
        print(json.dumps({"policy": policy, **best}))
    elif best["age_years"] is None:
        print(f"Run to failure, at {figure(best['cost_per_year'], 5)} a year. No planned replacement pays.")
    else:
        latest = best["near_best_to_years"]
        print(
            f"Replace at {figure(best['age_years'], 5)} years, at {figure(best['cost_per_year'], 5)} a year."
        )
        print(f"Chance of getting there without a failure: {percent(best['reliability'])}.")
        until = f"to {figure(latest)} years" if latest else "years on"
        print(f"Any age from {figure(best['near_best_from_years'])} {until} costs within 2% of that.")
        if best["run_to_failure_cost_per_year"] is not None:
            print(f"Running to failure costs {figure(best['run_to_failure_cost_per_year'], 5)} a year.")


COMMANDS = (fit, replace)
