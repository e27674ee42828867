"""An asset's health index, item by item, and its oil."""

from collections.abc import Iterator

from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import figure, percent, whole
from rcm_core.reporting.audit.asset import Asset, Row
from rcm_core.study.checklists import OVERALL

_TESTS = {
    "level_90": "{} ppm, above the 90th percentile of {}",
    "level_95": "{} ppm, above the 95th percentile of {}",
    "rise": "up by {} ppm, above the limit of {}",
    "rate": "rising by {} ppm a year, above the limit of {}",
}


def _oil(sample: Row) -> str:
    parts = [f"status {sample['status']}"] if sample["status"] else []
    if sample["gas"]:
        against = _TESTS[sample["test"]].format(
            *(f"{round(sample[name], 2):,.10g}" for name in ("value", "limit"))
        )
        parts.append(f"{sample['gas'].upper()} {against}")
    if sample["duval_zone"]:
        parts.append(f"Duval zone {sample['duval_zone']}, {sample['fault']}")
    if sample["degree_of_polymerisation"] is not None:
        parts.append(f"paper's degree of polymerisation {whole(sample['degree_of_polymerisation'])}")
    return f"Oil on {sample['sample_date']}: {'; '.join(parts)}" if parts else ""


def health(asset: Asset) -> Iterator[str]:
    own = asset.row("health_indices")
    if own.get("health_index") is None:
        return
    query = "FROM health_weights WHERE asset_class = ? AND item <> ?"
    checklist = asset.run.query(query, [own["asset_class"], OVERALL]).rows_by_key(
        "item", named=True, unique=True
    )
    items = asset.rows("health_items", "weight DESC, item")
    for item in items:
        finding = f"{item['finding']}, " * bool(item["finding"])
        governs = ", governs" * bool(checklist.get(item["item"], {}).get("governs"))
        figures = f"score {item['score']:.3g}, weight {item['weight']:g}"
        yield f"{item['item']} on {item['finding_date']}: {finding}{figures}{governs}"
    found = {item["item"] for item in items}
    if (missing := [name for name in checklist if name not in found]) and OVERALL not in found and items:
        yield f"No finding: {listed(missing, 20)}."
    if weight := sum(item["weight"] for item in items):
        total = sum(item["weight"] * item["score"] for item in items)
        yield f"Weighted mean score = {total:.4g} / {weight:g} = {total / weight:.4g}"
    score, driver = 1 - own["health_index"] / 100, own["governing_item"]
    yield (
        f"Health index = 100 x (1 - {score:.4g}) = {figure(own['health_index'])}: {own['band']}"
        f"{f', driven by {driver}' * bool(driver)}. Data availability {percent(own['data_availability'])}."
    )
    yield from filter(None, map(_oil, asset.rows("oil_diagnoses", "sample_date")[-6:]))
