"""The 90% ranges of the forecast, in words."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rcm_core.numbers import figure, money, whole
from rcm_core.store.runs import StoredRun


def _count(value: float) -> str:
    return figure(value) if value >= 1000 else whole(value)


def _amount(value: float, digits: int) -> str:
    for size, name in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if float(f"{value:.{digits}g}") >= size:
            return f"{figure(value / size, digits)} {name}"
    return money(float(f"{value:.{digits}g}"))


def span(low: float, high: float, *, is_money: bool = False) -> str:
    """As "55 to 84" or "2.0 to 13 million". A wide range deserves no more than two digits."""
    shown: Callable[[float], str] = _count
    if is_money:
        shown = partial(_amount, digits=2 if high > 1.25 * low else 3)
    start, end = shown(low), shown(high)
    number, _, size = start.partition(" ")
    return f"{number if size and end.endswith(size) else start} to {end}"


class ForecastRanges:
    """A run's ranges. A total that has none, as in a run of an earlier version, gives no words."""

    def __init__(self, run: StoredRun) -> None:
        self._rows: dict[tuple[str, str, int], dict[str, Any]] = {
            (row["strategy"], row["quantity"], row["last_year"]): row
            for row in run.table("forecast_ranges").to_dicts()
        }

    def expected(self, strategy: str, quantity: str, last_year: int) -> float | None:
        return self._rows.get((strategy, quantity, last_year), {}).get("expected")

    def span(self, strategy: str, quantity: str, last_year: int) -> str:
        """Of the total from the plan's first year to this one."""
        row = self._rows.get((strategy, quantity, last_year))
        return span(row["low"], row["high"], is_money=quantity != "failures") if row else ""

    def aside(self, strategy: str, quantity: str, last_year: int) -> str:
        """In brackets, to follow the expected figure."""
        if not (ends := self.span(strategy, quantity, last_year)):
            return ""
        is_rare = not self._rows[strategy, quantity, last_year]["high"]
        return " (at least 95% likely to be nil)" if is_rare else f" (90% range {ends})"
