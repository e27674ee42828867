"""Findings that call for action now, whatever the economics."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.numbers import counted
from rcm_core.stages.health.remarks import TOPIC
from rcm_core.stages.stage import warning
from rcm_core.study.settings import Settings

_FINDING = pl.col("urgent_finding")


def with_urgent_findings(ranked: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """The action becomes an inspection, unless the asset is to be replaced or overhauled in the coming year."""
    action, reason = pl.col("action"), pl.col("reason")
    first = _FINDING.is_not_null() & ~action.is_in(["replace", "overhaul", "inspect"])
    has_work = action.is_in(["replace", "overhaul", "plan_replacement", "plan_overhaul", "defer", "redesign"])
    said = pl.format(
        "{}{}: confirm now by test or inspection.{}",
        _FINDING.str.head(1).str.to_uppercase(),
        _FINDING.str.slice(1),
        pl.when(has_work).then(pl.lit(" ") + reason).otherwise(pl.lit("")),
    )
    return ranked.with_columns(
        action_before_finding=pl.when(first).then(action),
        action=pl.when(first).then(pl.lit("inspect")).otherwise(action),
        action_year=pl.when(first).then(settings.study.first_plan_year).otherwise("action_year"),
        action_cost=pl.when(first).then("visit_cost").otherwise("action_cost"),
        reason=pl.coalesce(said, reason),
    )


def urgent_warning(ranked: pl.DataFrame, years: int) -> Iterator[pl.DataFrame]:
    urgent = ranked.filter(_FINDING.is_not_null()).sort(
        pl.col("health_index").round(), "rank", nulls_last=True
    )
    if len(urgent):
        worst = urgent.row(0, named=True)
        risk = urgent.select(
            pl.min_horizontal("consequence_cost", pl.col("risk_per_year") * years).sum()
        ).item()
        yield warning(
            TOPIC,
            f"An inspection or oil test last showed signs of a serious fault in {counted(len(urgent), 'asset')}, whose "
            f"risk may be higher than forecast. "
            f"The worst is {worst['asset_id'][:40]}: {worst['urgent_finding'][:200]}.",
            "Confirm by test or inspection now; the priorities name each finding.",
            classes=urgent["asset_class"].unique(maintain_order=True),
            share=len(urgent) / len(ranked),
            at_stake=risk or None,
        )
