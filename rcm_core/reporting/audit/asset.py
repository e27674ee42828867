"""One asset's rows in a stored run."""

from dataclasses import dataclass
from typing import Any

from rcm_core.store.runs import StoredRun

Row = dict[str, Any]


@dataclass(frozen=True)
class Asset:
    run: StoredRun
    register: Row

    def rows(self, view: str, order: str = "ALL") -> list[Row]:
        query = f"SELECT * FROM {view} WHERE asset_id = ? ORDER BY {order}"
        return self.run.query(query, [self.register["asset_id"]]).to_dicts()

    def row(self, view: str) -> Row:
        return next(iter(self.rows(view)), {})

    def of_class(self, view: str) -> Row:
        return self.run.row(f"SELECT * FROM {view} WHERE asset_class = ?", [self.register["asset_class"]])

    def stated(self, column: str) -> Any:
        """Its own value in the register, or else its class's."""
        own = self.register.get(column)
        return self.of_class("asset_classes").get(column) if own is None else own

    def money(self, amount: float | None) -> str:
        """To the unit, so that the sums can be checked."""
        if amount is None:
            return "not given"
        return f"{self.run.settings.study.currency} {amount:,.{0 if abs(amount) >= 100 else 2}f}".strip()

    def covariates(self, row: Row) -> dict[str, str]:
        """The values in a row of the register, by name. A run of an earlier version has only numbers."""
        numbers = (None if value is None else f"{value:.12g}" for value in row.get("covariates") or ())
        values = zip(
            self.run.settings.failure.covariates, row.get("covariate_values") or numbers, strict=False
        )
        return {name: "blank" if value is None else value for name, value in values}
