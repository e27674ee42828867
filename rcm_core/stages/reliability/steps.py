"""What each row of the outage log adds to the indices, where an outage is restored in steps."""

import polars as pl

from rcm_core.study.checks.repeats import repeated

_START, _END, _CUSTOMERS = pl.col("start"), pl.col("end"), pl.col("customers")
_OUTAGE = pl.col("outage")
_SAME_MOMENT_SECONDS = 60  # one step may end at 10:59 and the next start at 11:00
_ADDED = ("began", "is_sustained", "is_first", "customers_interrupted")


def _steps(rows: pl.DataFrame, momentary_minutes: float) -> pl.DataFrame:
    """Rows of one id and feeder are one outage for as long as some of its customers are off."""
    key = pl.struct("interruption_id", "feeder").rank("dense")
    seconds = {name: pl.col(name).dt.epoch("s") for name in ("start", "end")}
    # Each id has a stretch of time to itself, so that one running maximum serves them all.
    apart = key.cast(pl.Int64) * 2**35
    rows = rows.with_columns(first=apart + seconds["start"], last=apart + seconds["end"]).sort(
        "first", "position"
    )
    is_new = (pl.col("first") > pl.col("last").cum_max().shift() + _SAME_MOMENT_SECONDS).fill_null(True)
    rows = rows.with_columns(outage=is_new.cum_sum(), began=pl.when(is_new).then(_START).forward_fill())

    def after(steps: pl.DataFrame) -> pl.DataFrame:
        """With the moment, and the customers, of the steps that end as each starts."""
        ends = (
            steps.filter(pl.col("last") > pl.col("first"))
            .group_by(joint="last")
            .agg(restored=_CUSTOMERS.sum())
        )
        return steps.join_asof(
            ends.sort("joint"), left_on="first", right_on="joint", tolerance=_SAME_MOMENT_SECONDS
        )

    goes_on = pl.col("joint").is_not_null() & (
        (_END - pl.col("began")).dt.total_seconds() > 60 * momentary_minutes
    )
    rows = after(rows).with_columns(pl.col("is_sustained") | goes_on).drop("joint", "restored")
    still_off = (pl.col("restored") / _CUSTOMERS.sum().over("joint")).clip(0, 1).fill_null(0.0)
    sustained = after(rows.filter("is_sustained")).with_columns(
        customers_interrupted=_CUSTOMERS * (1 - still_off), is_first=_OUTAGE.ne_missing(_OUTAGE.shift())
    )
    return pl.concat(
        part.select("position", *_ADDED) for part in (sustained, rows.filter(~pl.col("is_sustained")))
    )


def with_steps(log: pl.DataFrame, momentary_minutes: float) -> pl.DataFrame:
    """The log with the moment that each row's outage `began`, and the `customers_interrupted` that the row adds.

    A step that starts as another ends has customers who were off already, and adds only those beyond them.
    It `is_sustained` if the outage has by then lasted long enough. One sustained row of each outage `is_first`.
    """
    log = log.filter(_CUSTOMERS > 0).with_columns(
        began=_START,
        is_sustained=(pl.col("duration_hours") * 3600).round() > 60 * momentary_minutes,
        is_first=True,
        customers_interrupted=_CUSTOMERS.cast(pl.Float64),
    )
    named = log.select("interruption_id").with_row_index("row").drop_nulls()
    shared = repeated(named, ["interruption_id"])["row"]
    if shared.is_empty():
        return log
    rows = log.select("interruption_id", "feeder", "start", "end", "customers", *_ADDED)[shared]
    steps = _steps(rows.with_columns(position=shared), momentary_minutes).sort("position")
    return log.with_columns(log[name].clone().scatter(steps["position"], steps[name]) for name in _ADDED)
