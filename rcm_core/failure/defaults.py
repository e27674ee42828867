"""Built-in failure rates and scores by age, from Tables 3 and 4 of Lin and Miyauchi (2017)."""

import re
from dataclasses import dataclass

from rcm_core.failure.condition import ConditionCurve
from rcm_core.failure.score_trend import ScoreTrend
from rcm_core.numerics.arrays import floats

KM_PER_MILE = 1.609344


@dataclass(frozen=True)
class EquipmentDefaults:
    rates: ConditionCurve
    scores: ScoreTrend | None
    per_km: bool = False


def _steps(*bands: tuple[float, float]) -> ScoreTrend:
    """From (last age of the band, score); the score holds at each band's middle, and is 1 after the last."""
    ends = [end for end, _ in bands]
    middles = [(start + end) / 2 for start, end in zip([0, *ends], ends, strict=False)]
    return ScoreTrend(floats([*middles, ends[-1] + 1]), floats([*(score for _, score in bands), 1]))


# fmt: off
_TRANSFORMER = _steps((1, 0), (10, .05), (20, .1), (25, .25), (29, .4), (31, .5), (35, .6), (40, .8))
_SWITCH = _steps((1, 0), (5, .01), (10, .02), (15, .03), (20, .1), (25, .15), (30, .2), (35, .3), (40, .5))
_BREAKER = _steps((1, 0), (3, .05), (5, .07), (8, .2), (10, .25), (15, .3), (20, .5), (25, .725), (30, .75))
_LINE = _steps((5, 0), (15, .02), (25, .04), (35, .06), (40, .1), (45, .15), (50, .2), (55, .25), (60, .4),
               (65, .5))
# fmt: on

DEFAULTS = {
    "circuit_breaker": EquipmentDefaults(ConditionCurve(0.0005, 0.01, 0.06), _BREAKER),
    "disconnect_switch": EquipmentDefaults(ConditionCurve(0.002, 0.014, 0.28), _SWITCH),
    "fuse": EquipmentDefaults(ConditionCurve(0.002, 0.009, 0.06), None),
    "pole_transformer": EquipmentDefaults(ConditionCurve(0.002, 0.01, 0.03), _TRANSFORMER),
    "power_transformer": EquipmentDefaults(ConditionCurve(0.0075, 0.04, 0.14), _TRANSFORMER),
    # The paper's rates are per mile, and it prints the worst as 0.06, below the average.
    "overhead_line": EquipmentDefaults(ConditionCurve(0.01, 0.1, 0.6).times(1 / KM_PER_MILE), _LINE, True),
}

# For a class with scores but no rates. Only its proportions are used.
GENERIC_CONDITION = DEFAULTS["power_transformer"].rates

_OTHER_NAMES = {"11_kv_line": "overhead_line", "pole_mounted_transformer": "pole_transformer"}


def defaults_for(name: str) -> EquipmentDefaults | None:
    """The defaults of the equipment type of this name, whatever its case and spacing."""
    key = re.sub(r"[\W_]+", "_", name.strip().casefold())
    return DEFAULTS.get(_OTHER_NAMES.get(key, key))
