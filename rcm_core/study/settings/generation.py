"""Settings of generator outage scheduling."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from rcm_core.study.settings.section import Section

Method = Literal["optimal", "risk", "health", "reserve", "largest_unit", "dual"]


class GenerationSettings(Section):
    """Generator outage scheduling. A limit left out does not apply."""

    methods: tuple[Method, ...] = Field(
        default=("optimal", "risk", "health", "reserve", "largest_unit", "dual"), min_length=1
    )
    """The methods to run and compare."""
    objective: Literal["lole", "health", "squared_reserve"] = "lole"
    """What `optimal` seeks: least LOLE, most health, or the least sum of squared weekly reserves."""
    max_units_out: int | None = Field(default=None, ge=1)
    """Most units out for maintenance in one week."""
    max_units_out_per_plant: int = Field(default=1, ge=1)
    """Most units of one `plant` out in one week."""
    max_crew: float | None = Field(default=None, gt=0)
    """Most crew at work in one week."""
    max_weekly_lole_days: float | None = Field(default=None, gt=0, le=7)
    """Highest LOLE of a week with maintenance. Kept by `optimal`, `risk` and `dual`."""
    min_health: float | None = Field(default=None, ge=0, le=1)
    """Lowest probability of health of a week with maintenance. Kept by `optimal`, `health` and `dual`."""
    min_reserve_mw: float | None = Field(default=None, ge=0)
    """Least reserve at the peak of a week with maintenance. Kept by `optimal` and `reserve`."""
    dual_order: Literal["risk", "health"] = "risk"
    """The index by which `dual` ranks the weeks."""
    load_scale: float = Field(default=1.0, gt=0)
    """Multiplies every load in the `load` table, but not the wind and solar output."""
    load_growth: float | None = Field(default=None, ge=-0.2, le=0.3)
    """Yearly growth, as a fraction, at which the load of each weather year is brought to the year scheduled.
    Left out: none, and a trend in the history is a warning."""
    year_start: date | None = Field(default=None, ge=date(1900, 1, 1), le=date(2200, 1, 1))
    """First day of the year to be scheduled, at whose anniversaries the load is cut into weather years. Left out:
    a single year's own first day; for a history, the next 1 January from `as_of`, or the next anniversary of its
    start if it is whole years from the first of a month."""
    load_uncertainty: float = Field(default=0.0, ge=0, le=0.3)
    """Standard deviation of the load forecast, as a fraction of the load."""
    outage_rate_scale: float = Field(default=1.0, ge=0)
    """Multiplies every unit's forced outage rate and derated probability."""
    outage_rates: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}
    """Forced outage rates by unit_id, in place of the table's or the log's, and before any scaling."""
    capacity_step_mw: float | None = Field(default=None, ge=0.000001)
    """Capacities are rounded to this step, which may cut the installed capacity into at most 2,000,000
    levels. Left out: exact up to 100,000 levels, and beyond that a round step of at most 1 MW."""
    search_effort: float = Field(default=1.0, ge=0.01, le=100)
    """Multiplies the work that `optimal` does."""
    seed: int = Field(default=0, ge=0)
    """Seed of its search."""
    time_limit_s: float = Field(default=60.0, gt=0)
    """Stops `optimal` if its work takes longer, and the results then say so. The sensitivity cases together
    have as long again."""
    sensitivity: bool = True
    """Whether to schedule again with other outage rates, peak loads and limits."""
