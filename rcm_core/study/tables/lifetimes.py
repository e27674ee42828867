"""The table of ages at failure or survival."""

from rcm_core.study.schema import Column, Table

LIFETIMES = Table(
    "lifetimes",
    "Ages at failure or survival. For a class listed here, they replace the lives in the register.",
    (
        Column("time", "number", "Age at failure, or when last seen working.", unit="years", minimum=0),
        Column("event", "boolean", "1 failed, 0 still working."),
        Column("asset_class", "id", "Class that the row describes.", default="all"),
        Column("entry", "number", "Age when observation began.", unit="years", minimum=0, default=0.0),
        Column("count", "number", "Number of assets that the row stands for.", above=0, default=1.0),
        Column(
            "time_upper", "number", "The failure came between `time` and this age.", unit="years", above=0
        ),
        Column(
            "censored",
            "choice",
            "In place of `event`: no or 0 failed at `time`; right, yes or 1 still working; left or -1 failed "
            "before `time`; interval or 2 failed before `time_upper`.",
            choices=("no", "right", "left", "interval"),
            lenient=True,
            is_kept=False,
        ),
    ),
    one_header_of=(("time",), ("event", "censored", "time_upper")),
    bad_rows="set_aside",
    takes_covariates=True,
)
