"""What the feeders' policies assume, and the limits that they miss."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import counted
from rcm_core.stages.distribution.feeders import LIMITS
from rcm_core.stages.distribution.grid import Grid
from rcm_core.stages.distribution.parts import STEPS
from rcm_core.stages.stage import notes, warning
from rcm_core.study.settings import Settings
from rcm_core.study.settings.distribution import DistributionSettings

TOPIC = "Feeder policies"
LIMIT_WORDS = dict(zip(LIMITS, ("spend", "SAIFI", "SAIDI"), strict=True))


def _remarks(grid: Grid, policies: pl.DataFrame, alone: int, settings: DistributionSettings) -> Iterator[str]:
    yield (
        "Policies are long-run averages from today's failure rates, taken as the rates without a round. "
        "Inspections find every defect and cause no outage."
    )
    if alone:
        yield f"The rounds leave out {counted(alone, 'asset')} whose interval is set separately."
    exact = policies.filter(method="exact")
    remarks = {
        "The longest interval allowed is the cheapest, so a longer one may cost less still, on": (
            pl.col("interval_weeks") == settings.max_interval_weeks
        ),
        "Not inspecting at all would cost less than the policy on": (
            pl.col("unmaintained_cost_per_year") < pl.col("cost_per_year") * (1 - 1e-9)
        ),
        "The search stopped short of proving its policy the cheapest, and reports a bound, on": (
            pl.col("status") == "feasible"
        ),
    }
    for remark, applies in remarks.items():
        if len(names := exact.filter(applies)["feeder"]):
            yield f"{remark} {listed(names)}."
    if "ordinal" in settings.methods and exact.height > settings.ordinal_feeders:
        yield f"The ordinal method was run on the {settings.ordinal_feeders} costliest feeders only."
    joined = grid.sections.filter(pl.col("feeder") != pl.col("head_feeder"))["feeder"].unique(
        maintain_order=True
    )
    if len(joined):
        yield f"These share the policy of the feeder that they hang from: {listed(joined)}."
    used = pl.col("component").is_in(grid.parts["component"].unique().to_list())
    wearing = grid.kinds.filter(used, pl.col(STEPS[0]).is_not_null())
    if len(whole := wearing.filter(preventable_fraction=1.0)["component"]):
        yield (
            f"Every failure of these is taken to come from deterioration that maintenance can stop: "
            f"{listed(whole)}. Where storms or digging cause some, the gain is smaller."
        )
    if len(free := grid.kinds.filter(used, pl.col("repair_cost").is_null())["component"]):
        yield f"Repairs of these are left out of cost and spend, for want of a repair cost: {listed(free)}."


def policy_notes(
    grid: Grid, policies: pl.DataFrame, shortfalls: pl.DataFrame, faults: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    found, exact = [], policies.filter(method="exact")
    for (setting,), rows in shortfalls.group_by("setting", maintain_order=True):
        best = rows.select(
            pl.format("{} at best {}", "feeder", pl.col("best_within_other_limits").round_sig_figs(4))
        )
        yearly = exact.join(rows, on="feeder", how="semi")["cost_per_year"].sum()
        fact = f"No policy meets the limit on {LIMIT_WORDS[str(setting)]}: {listed(best.to_series())}."
        remedy = f"Ease distribution.{setting}, or change the network."
        found.append(warning(TOPIC, fact, remedy, at_stake=float(yearly) * settings.budget.years))
    alone = faults.filter("inspected_alone", kind="failure").height
    remarks = _remarks(grid, policies, alone, settings.distribution)
    return pl.concat([*found, notes(*((TOPIC, remark) for remark in remarks))])
