"""The fitted effect of overhauls on synthetic fleets: its mean, how often its bounds hold, and the forecast.

python -m benchmarks.overhauls
"""

from itertools import product

import numpy as np

from tests.hazard.fleets import models
from tests.hazard.overhauled_fleets import OverhauledFleet

SEEDS = 20
RECORDS = {
    "lives": {},
    "repairs": {"repaired": True},
    "scores and lives": {"scored": True},
    "scores reset on paper": {"scored": True, "on_paper": True},
}


def figures(fleet: OverhauledFleet) -> tuple[float, ...]:
    results = models(fleet.tables)
    count, effect, low, high = results["overhaul_effects"].select("overhauls", "effect", "low", "high").row(0)
    forecast = results["asset_models"]["expected_failures_per_year"].sum()
    return count, effect, low, high, low <= fleet.effect <= high, forecast / fleet.next_year


if __name__ == "__main__":
    print("| records | assets | true effect | overhauls | fitted | bounds | held | next year |")
    for (name, options), places, true in product(RECORDS.items(), (300, 1500), (0.0, 0.3, 0.6)):
        if not (true and "on_paper" in options):
            fleets = (OverhauledFleet(true, places, seed, **options) for seed in range(SEEDS))
            count, effect, low, high, held, ratio = np.mean([figures(fleet) for fleet in fleets], axis=0)
            print(
                f"| {name} | {places:,} | {true:g} | {count:,.0f} | {effect:.2f} | {low:.2f} to {high:.2f} "
                f"| {held * SEEDS:.0f} | {ratio:.2f} |",
                flush=True,
            )
