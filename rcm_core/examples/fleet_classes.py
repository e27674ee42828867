"""The classes of the synthetic fleet: how each truly fails, and the costs stated for it. All are invented."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class SyntheticClass:
    """`shape` and `scale_years` are the true Weibull of the life or, per km, the true power law of repairs."""

    name: str
    prefix: str
    share: float
    shape: float
    scale_years: float
    load_kw: float
    outage_hours: float
    stated: dict[str, float] = field(default_factory=dict)
    repairable: bool = False
    inspected_every_years: float | None = None
    in_substation: bool = False


def _costs(
    replacement: float, failure: float, inspection: float, defect: float, **more: float
) -> dict[str, float]:
    named = {"replacement_cost": replacement, "failure_cost": failure, "inspection_cost": inspection}
    return named | {"defect_repair_cost": defect} | more


# fmt: off
CLASSES = (
    SyntheticClass(
        "power transformer", "PTX", 0.035, 3.5, 62, 5000, 48,
        _costs(900_000, 1_400_000, 4000, 40_000, environmental_cost=80_000, max_inspection_years=2, switching_hours=1),
        inspected_every_years=2, in_substation=True,
    ),
    SyntheticClass(
        "circuit breaker", "CB", 0.11, 3.2, 58, 1200, 6,
        _costs(70_000, 110_000, 900, 4000, safety_cost=15_000, max_inspection_years=6, switching_hours=1),
        inspected_every_years=4, in_substation=True,
    ),
    SyntheticClass(
        "pole transformer", "DT", 0.3, 2.6, 52, 60, 6, _costs(6500, 10_000, 90, 500), inspected_every_years=6
    ),
    SyntheticClass(
        "wood pole", "WP", 0.35, 4.0, 68, 90, 5,
        _costs(5500, 9000, 60, 700, safety_cost=2500, max_inspection_years=10), inspected_every_years=8,
    ),
    SyntheticClass(
        "disconnect switch", "DS", 0.08, 2.2, 75, 300, 3, _costs(9000, 12_000, 150, 900), inspected_every_years=6
    ),
    SyntheticClass(
        "underground cable", "UC", 0.115, 2.8, 55, 350, 7,
        {"replacement_cost": 15_000, "replacement_cost_per_km": 220_000, "repair_cost": 22_000}, repairable=True,
    ),
    # Too few to fail often, so the plan rests on the life stated for them.
    SyntheticClass(
        "capacitor bank", "CAP", 0.01, 2.0, 70, 0, 12,
        _costs(45_000, 60_000, 400, 2500, shape=2.5, scale_years=60), in_substation=True,
    ),
)
# fmt: on
