"""What a row of `condition_items` says, for the reading of findings and for the health index."""

import re
from collections.abc import Mapping
from typing import Any

from rcm_core.health.scales import ItemScale

OVERALL = "overall score"
GAS, PAPER = "dissolved gas", "paper"
OIL_ITEMS = (GAS, PAPER, "moisture", "acidity", "breakdown voltage")


def parts_of(cell: str | None) -> list[str]:
    """Those between semicolons, or else between commas that a space follows."""
    text = cell or ""
    return [part.strip() for part in re.split(";" if ";" in text else r",\s", text) if part.strip()]


def scale_of(row: Mapping[str, Any]) -> ItemScale | None:
    """None where the row gives neither ends nor thresholds. Raises ValueError if a threshold is no number."""
    thresholds = tuple(float(part.replace(",", ".")) for part in parts_of(row["thresholds"]))
    return ItemScale(row["best"], row["worst"], thresholds) if thresholds or row["best"] is not None else None
