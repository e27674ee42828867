"""The forecast's totals, with their 90% ranges."""

from rcm_core.reporting.rounding import Estimate
from rcm_core.reporting.totals import forecast_by_year
from rcm_core.store.runs import StoredRun


def forecast_total(run: StoredRun, strategy: str, quantity: str, last_year: int) -> Estimate:
    """Of failures, failure_spend or risk, from the plan's first year to this one. Early versions gave no range."""
    years = forecast_by_year(run, strategy)
    ends = run.row(
        "SELECT low, high FROM forecast_ranges WHERE strategy = ? AND quantity = ? AND last_year = ?",
        [strategy, quantity, last_year],
    )
    return Estimate(
        float(years.filter(years["year"] <= last_year)[quantity].sum()),
        ends.get("low"),
        ends.get("high"),
        None if quantity == "failures" else run.settings.study.currency,
    )
