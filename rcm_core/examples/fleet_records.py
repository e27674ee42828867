"""What a synthetic utility's records keep of what truly happened."""

import numpy as np
import polars as pl

from rcm_core.examples.fleet_blemishes import BLANK_REASON_SHARE, PURGED_BEFORE, Blemishes
from rcm_core.examples.fleet_calendar import RECORDS_START, time_of, times_of
from rcm_core.examples.fleet_classes import SyntheticClass

FAILED = ~pl.col("cause").is_in(["condition", "other"])


def class_row(kind: SyntheticClass, blemishes: Blemishes) -> dict[str, object]:
    """The class's row of `asset_classes`."""
    row: dict[str, object] = {"asset_class": kind.name, **kind.stated}
    if blemishes.mean_life_years:
        del row["shape"], row["scale_years"]
        row["mean_life_years"] = blemishes.mean_life_years
    if blemishes.log_start:
        row["records_start"] = blemishes.log_start
    return row


def logged(blemishes: Blemishes, failures: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """The failures that somebody wrote down."""
    share = np.interp(
        failures.select(times_of(pl.col("failure_date"))).to_series().to_numpy(),
        [time_of(RECORDS_START), time_of(blemishes.log_complete_from)],
        [blemishes.first_logged_share, 1.0],
    )
    return failures.filter(
        rng.random(len(failures)) < share, pl.col("failure_date") >= (blemishes.log_start or RECORDS_START)
    )


def registered(blemishes: Blemishes, assets: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """The assets that the purge left, with the dates and reasons that are still known."""
    retired, age = pl.col("retire_date"), -pl.col("built")
    assets = assets.filter(retired.is_null() | (retired >= PURGED_BEFORE))
    for_date, for_age, for_reason = (pl.lit(pl.Series(draws)) for draws in rng.random((3, len(assets))))
    undated = for_date < blemishes.undated_share * (age / 60) ** 2
    age_only = retired.is_null() & (for_age < blemishes.age_only_share)
    # Nobody noted why an asset left while its class had no failure log.
    has_reason = (retired >= (blemishes.log_start or RECORDS_START)) & (for_reason >= BLANK_REASON_SHARE)
    reason = pl.when(FAILED).then(pl.lit("failed")).otherwise(pl.col("cause").cast(pl.String))
    return assets.with_columns(
        install_date=pl.when(~undated & ~age_only).then("install_date"),
        # Rounded up, so that no record of the asset comes before the date that its age implies.
        age_years=pl.when(age_only).then(age.ceil()),
        retire_reason=pl.when(has_reason).then(reason),
    )
