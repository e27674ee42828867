"""Checklists, oil tests and the limits for dissolved gases."""

from dataclasses import replace

from rcm_core.health import GAS_NAMES, GASES
from rcm_core.study.schema import Column, Table
from rcm_core.study.tables.register import ASSET

CONDITION_ITEMS = Table(
    "condition_items",
    "Each class's checklist: one row per item. An item with no scale, grades or thresholds is read as [scores] says.",
    (
        Column("asset_class", "id", "The class, as in the register.", required=True),
        Column(
            "item",
            "text",
            "The item, as in inspections. These come from oil_tests: dissolved gas, paper, moisture, acidity and "
            "breakdown voltage.",
            required=True,
        ),
        Column("weight", "number", "Its weight in the health index; 0 for none.", minimum=0, default=1.0),
        Column("best", "number", "The end of its scale that means as new."),
        Column("worst", "number", "The other end. A finding beyond either is set aside."),
        Column("grades", "text", 'Its grades from best to worst, evenly spaced, as in "A; B; C; D".'),
        Column(
            "thresholds",
            "text",
            'For a measured value: the limits from best to worst, as in "90; 80; 67". Each that is passed is an '
            "equal step to the worst. A single limit needs best and worst, which give its direction.",
        ),
        Column(
            "governs",
            "boolean",
            "Whether the asset is at least as bad as this item. At its worst, it calls for action now.",
            default=False,
        ),
        Column("note", "text", "Your own remark."),
    ),
    key=("asset_class", "item"),
)


def _result(name: str, unit: str, description: str) -> Column:
    return Column(name, "number", description, unit=unit, minimum=0, is_laboratory_result=True)


_DISSOLVED = GAS_NAMES | {"o2": "oxygen", "n2": "nitrogen"}
_MEASURED = (
    *(_result(f"{gas}_ppm", "ppm", f"{name.capitalize()}, dissolved.") for gas, name in _DISSOLVED.items()),
    _result("furan_ppm", "ppm", "2-furaldehyde."),
    replace(_result("furan_ppb", "ppb", "The same in ppb, in place of furan_ppm."), is_kept=False),
    _result("moisture_ppm", "ppm", "Water in the oil."),
    _result("acidity_mg_koh_per_g", "mg KOH/g", "Acid number."),
    _result("breakdown_kv", "kV", "Breakdown voltage."),
)

OIL_TESTS = Table(
    "oil_tests",
    'Laboratory results for mineral oil from the main tank: one row per sample. "<1" and "ND" count as 0, and a '
    "blank as not measured.",
    (
        ASSET,
        Column("sample_date", "date", "When the sample was drawn.", required=True),
        *_MEASURED,
    ),
    one_of=(tuple(column.name for column in _MEASURED),),
    bad_rows="set_aside",
    spares_rows=True,
)

GAS_LIMITS = Table(
    "gas_limits",
    "Your own limits for dissolved gases. Each row replaces the built-in limits that it matches, later rows last.",
    (
        Column("gas", "choice", "The gas.", required=True, choices=GASES),
        Column(
            "test",
            "choice",
            "Above level_90 or rise, the status is at least 2; above level_95 or rate, it is 3.",
            required=True,
            choices=("level_90", "level_95", "rise", "rate"),
        ),
        Column("limit", "number", "In ppm; for a rate, in ppm a year.", required=True, minimum=0),
        Column("o2_n2", "choice", "low is a ratio of at most 0.2. Blank: both.", choices=("low", "high")),
        Column(
            "band",
            "choice",
            "For a level, the unit's age in years; for a rate, the months that its samples span. Blank: all.",
            choices=(
                "age_unknown",
                "age_1_to_9",
                "age_10_to_30",
                "age_over_30",
                "months_4_to_9",
                "months_10_to_24",
            ),
        ),
    ),
)

TABLES = (CONDITION_ITEMS, OIL_TESTS, GAS_LIMITS)
