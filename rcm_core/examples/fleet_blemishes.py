"""The blemishes of the synthetic fleet: which class has which, and how strongly. All are invented."""

from dataclasses import dataclass
from datetime import date

STORMS = (date(2012, 1, 17), date(2023, 3, 9))  # the first of each storm's two days
PURGED_BEFORE = date(2005, 1, 1)  # the register has lost every asset that left earlier
BLANK_REASON_SHARE = 0.15

MAKES = {"Examplar": 0.45, "Fictiva": 0.35, "Mockwell": 0.2}  # with their shares
BAD_MAKE = "Mockwell"

DEFECTIVE_MEDIAN_YEARS = 1.2
DEFECTIVE_LOG_SD = 0.8
DAMAGED_FAILURES_PER_YEAR = 0.1
DAMAGED_SCORE = 0.92

BAD_SCORE = 0.65
BAD_SCORES_ACTED_ON = 0.7


@dataclass(frozen=True)
class Blemishes:
    """How one class departs from a plain Weibull with complete records. The defaults are no departure."""

    # How it fails.
    defective_share: float = 0.0  # of new units, which get a short lognormal life
    chance_per_year: float = 0.0  # failures at any age, as from vehicles and lightning
    damage_per_year: float = 0.0  # harm at any age, which inspections see and which fails later
    storm_shares: tuple[float, ...] = ()  # of the standing assets, felled by each of STORMS
    bad_make_life: float | None = None  # multiplies the wear-out life of BAD_MAKE; None records no make
    wet_soil_ratio: float | None = None  # repairs in the wettest soil over those in the driest

    # How it is looked after.
    retired_on_condition: bool = False
    suspects_inspected: bool = False
    overhaul_effect: float | None = None  # share of the years of wear that one undoes; None for no overhauls

    # What its records lack.
    log_start: date | None = None
    first_logged_share: float = 1.0  # of failures at the start of the records, rising evenly to all
    log_complete_from: date = date(2021, 1, 1)
    undated_share: float = 0.0  # of assets installed 60 years ago; it falls with the square of that time
    age_only_share: float = 0.0  # of assets in service, which have an age in place of the date
    mean_life_years: float | None = None  # stated in place of a shape and a scale


BLEMISHES = {
    "power transformer": Blemishes(bad_make_life=1.0, retired_on_condition=True, age_only_share=0.05),
    "circuit breaker": Blemishes(bad_make_life=1.0, damage_per_year=0.004, log_start=date(2010, 1, 1)),
    "pole transformer": Blemishes(
        defective_share=0.06,
        chance_per_year=0.003,
        storm_shares=(0.025, 0.015),
        bad_make_life=0.6,
        undated_share=0.1,
    ),
    "wood pole": Blemishes(
        chance_per_year=0.002,
        damage_per_year=0.001,
        storm_shares=(0.045, 0.03),
        retired_on_condition=True,
        undated_share=0.25,
        age_only_share=0.01,
    ),
    "disconnect switch": Blemishes(suspects_inspected=True),
    "underground cable": Blemishes(wet_soil_ratio=5.0, first_logged_share=0.2, undated_share=0.1),
    "capacitor bank": Blemishes(mean_life_years=53),
}
