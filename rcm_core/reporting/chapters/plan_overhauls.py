"""Overhaul or replace: the totals, and the study of one asset in full."""

from typing import Any

import polars as pl
from matplotlib.ticker import MaxNLocator

from rcm_core.formatting.lists import listed
from rcm_core.reporting import charts
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, compact_ticks, new_figure
from rcm_core.reporting.labels import shortened
from rcm_core.store.runs import StoredRun

_STRATEGIES = {
    "no_overhaul": ("No overhaul", charts.ORANGE, "-"),
    "overhaul": ("Overhauls chosen first", charts.PURPLE, "--"),
    "joint": ("Joint optimum (recommended)", charts.BLUE, "-"),
}
_YEARS_NAMED, _CLASSES = 6, 10


def _featured(run: StoredRun) -> str | None:
    """Of the assets with a stored working, the one whose overhauls save most, or else the riskiest to stay."""
    return run.row(
        """SELECT asset_id FROM rcmr_decisions JOIN maintenance_priorities USING (asset_id)
           WHERE recommended AND asset_id IN (SELECT asset_id FROM rcmr_years WHERE years_kept > 0)
           ORDER BY saving DESC, coalesce(replace_after_years, 0) = 0, rank LIMIT 1"""
    ).get("asset_id")


def _working(run: StoredRun, asset_id: str, decisions: dict[str, dict[str, Any]]) -> Chart:
    first, unit = run.settings.study.first_plan_year, run.settings.study.currency or "currency units"
    joint = decisions["joint"]
    latest = max(row["replace_after_years"] or 20 for row in decisions.values())
    years = run.query(
        "SELECT *, years_kept + ? AS year FROM rcmr_years WHERE asset_id = ? AND years_kept <= ? ORDER BY years_kept",
        [first, asset_id, latest + 10],
    )
    figure = new_figure(5.8)
    marginal, *present = figure.subplots(1, 1 if joint["present_cost"] is None else 2, squeeze=False)[0]
    marginal.axhline(joint["new_unit_euac"], color=charts.INK, lw=1, ls=":", label="A new unit, levelised")
    for name, (words, colour, style) in _STRATEGIES.items():
        if len(rows := years.filter(strategy=name)):
            marginal.plot(rows["year"] - 1, rows["marginal_cost"], color=colour, ls=style, label=words)
            best = rows.filter(
                pl.col("years_kept") == pl.lit(decisions[name]["replace_after_years"], pl.Int64)
            )
            for axes in present:
                axes.plot(rows["year"], rows["present_cost"], color=colour, ls=style)
                axes.plot(best["year"], best["present_cost"], "o", color=colour, ms=5)
    marginal.set(xlabel="Year", ylabel=f"Cost of keeping it a year, {unit}")
    marginal.set_ylim(bottom=0)
    for axes in present:
        axes.set(xlabel="Year of replacement", ylabel=f"Present cost, {unit}")
    for axes in figure.axes:
        axes.grid(axis="y")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        compact_ticks(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=4)
    ending = f"replaced in {joint['replace_year']}" if joint["replace_year"] else "kept in service"
    count = len(joint["overhaul_years"])
    overhauls = f"overhauled {'once' if count == 1 else f'{count} times'} and " * bool(count)
    caption = "The peaks are years with an overhaul. " * bool(
        count
    ) + "Marks show each strategy's best year." * len(present)
    return chart(
        figure,
        f"With no limit on money, {shortened(asset_id, 24)} costs least if it is {overhauls}{ending}",
        caption,
    )


def _strategy_row(name: str, row: dict[str, Any], first: int) -> dict[str, Any]:
    years = [str(first + year - 1) for year in row["overhaul_years"]]
    named = listed(years, _YEARS_NAMED + 1)
    return row | {"name": _STRATEGIES[name][0], "overhauls": named or "none"}


def _build(run: StoredRun) -> Context | None:
    first, years = run.settings.study.first_plan_year, run.settings.budget.years
    totals = run.row(
        """SELECT count(*) AS assets, count(*) FILTER (len(overhaul_years) > 0) AS overhauled,
                  count(*) FILTER (overhaul_years[1] <= $1) AS overhauled_soon,
                  count(*) FILTER (replace_after_years < $1) AS replaced_soon,
                  (SELECT count(*) FROM rcmr_decisions WHERE strategy = 'overhaul') AS candidates
           FROM rcmr_decisions WHERE recommended AND new_unit_euac IS NOT NULL""",
        [years],
    )
    effects = run.query("FROM overhaul_effects ORDER BY overhauls DESC, asset_class")
    if not totals["assets"] and effects.is_empty():
        return None
    context: dict[str, object] = {
        "totals": totals,
        "last_year": first + years - 1,
        "budget": run.row("SELECT replacements, overhauls FROM capital_plan_summary"),
        "effects": effects.head(_CLASSES).to_dicts(),
        "more_effects": len(effects[_CLASSES:]),
        "featured": None,
    }
    if (asset_id := _featured(run)) is not None:
        rows = run.query("SELECT * FROM rcmr_decisions WHERE asset_id = ?", [asset_id]).to_dicts()
        decisions = {row["strategy"]: row for row in rows}
        shown = [name for name in _STRATEGIES if "overhaul" in decisions or name == "joint"]
        context |= {
            "featured": asset_id,
            "new_unit": decisions["joint"],
            "strategies": [_strategy_row(name, decisions[name], first) for name in shown],
            "working": _working(run, asset_id, decisions),
        }
    return context


CHAPTER = Chapter(
    "plan_overhauls",
    "Overhaul or replace",
    _build,
    (
        Sheet("Overhaul or replace", "rcmr_decisions"),
        Sheet("Overhaul working", "rcmr_years"),
        Sheet("Overhaul effects", "overhaul_effects"),
    ),
)
