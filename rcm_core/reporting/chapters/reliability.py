"""The reliability that the outage log shows, and the feeder model against it."""

from typing import Any

import numpy as np

from rcm_core.formatting.numbers import figure, percent
from rcm_core.reporting import charts
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.labels import capitalised
from rcm_core.reporting.observed import (
    ASSET_GROUPS,
    GROUPS,
    RECENT_YEARS,
    against_the_model,
    group_shares,
    reach_of_asset_work,
    recent_span,
    span,
    system_years,
)
from rcm_core.store.runs import StoredRun

_YEARS, _DAYS, _CAUSES, _FEEDERS = 12, 8, 12, 10
_METHODS = {
    "model": "The unscaled model",
    "scaled_model": "The model, scaled",
    "past_mean": "Each feeder's own past mean",
}
_CAUSE_SHARES = f"""
    SELECT cause, cause_group, coalesce(sum(interruptions) FILTER (NOT with_major_events), 0) AS interruptions,
           sum(hours) FILTER (NOT with_major_events) AS usual, sum(hours) FILTER (with_major_events) AS total,
           usual / nullif(sum(usual) OVER (), 0) AS usual_share, total / sum(total) OVER () AS share,
           count(*) OVER () AS causes
    FROM (SELECT *, coalesce(saidi_hours, customer_hours) AS hours FROM observed_causes WHERE year IN ({RECENT_YEARS}))
    GROUP BY 1, 2 ORDER BY total DESC, 1, 2 LIMIT {_CAUSES}"""


def _by_year(years: list[dict[str, Any]]) -> charts.Chart | None:
    years = [year for year in reversed(years) if year["whole_year"]]
    if len(years) < 2:
        return None
    name, words = (
        ("customer_hours", "Customer-hours") if years[0]["saifi"] is None else ("saidi_hours", "SAIDI, hours")
    )
    total, usual = (np.array([year[key] for year in years]) for key in (name, f"usual_{name}"))
    drawing, labels = charts.new_figure(4.5), [str(year["year"]) for year in years]
    axes = drawing.subplots()
    axes.bar(labels, usual, 0.6, label="Other days")
    axes.bar(labels, total - usual, 0.6, bottom=usual, label="Major event days")
    axes.set(ylabel=words, ylim=(0, 1.05 * total.max() or 1))
    charts.compact_ticks(axes.yaxis)
    axes.grid(axis="y")
    drawing.legend(loc="outside right center")
    share = 1 - usual.sum() / total.sum() if total.sum() else 0.0
    return charts.chart(
        drawing, f"Major event days made {percent(share)} of the hours without supply", "Whole years only."
    )


def _by_group(run: StoredRun) -> charts.Chart | None:
    shares = group_shares(run, False)
    if len(shares) < 2:
        return None
    drawing = charts.new_figure(1.2 + 0.5 * len(shares))
    axes = drawing.subplots()
    colours = {"unknown": charts.GREY} | dict.fromkeys(ASSET_GROUPS, charts.BLUE)
    bars = axes.barh(
        [capitalised(GROUPS[group]) for group in shares],
        list(shares.values()),
        color=[colours.get(group, charts.ORANGE) for group in shares],
    )
    axes.bar_label(bars, [percent(share) for share in shares.values()], padding=3)
    axes.set(xticks=[], xlim=(0, 1.12 * max(shares.values())))
    axes.spines["bottom"].set_visible(False)
    axes.invert_yaxis()
    caption = "Asset work can reduce the blue causes, and not the orange ones."
    return charts.chart(drawing, reach_of_asset_work(run, briefly=True).rstrip("."), caption)


def _against_the_model(run: StoredRun) -> dict[str, Any]:
    feeders = run.query(
        """FROM feeder_comparison WHERE feeder <> 'system'
           ORDER BY customers * abs(observed_saidi_hours - predicted_saidi_hours) DESC NULLS LAST, feeder"""
    )
    system = run.query("FROM feeder_comparison WHERE feeder = 'system'").to_dicts()
    tested = run.table("reliability_backtest").to_dicts()
    verdict = ""
    if tested:
        plain, scaled, past = (figure(row["saidi_error_hours"], 2) for row in tested)
        verdict = (
            f"In {span(tested[0])}, with each year foretold from those before it, the error in a feeder's SAIDI was "
            f"{scaled} hours for the scaled model, {plain} for the unscaled one "
            f"and {past} for the feeder's own past mean."
        )
    return {
        "comparison": against_the_model(run),
        "compared": feeders.head(_FEEDERS).to_dicts() + system,
        "more_compared": max(0, len(feeders) - _FEEDERS),
        "is_scaled": run.settings.reliability.scale_model,
        "tested": [row | {"name": _METHODS[row["method"]]} for row in tested],
        "verdict": verdict,
    }


def _build(run: StoredRun) -> Context | None:
    if not run.has("observed_reliability"):
        return None
    years, causes = system_years(run), run.query(_CAUSE_SHARES).to_dicts()
    days = run.query("FROM major_events WHERE customer_hours IS NOT NULL ORDER BY customer_hours DESC, day")
    feeders = run.query("FROM worst_feeders ORDER BY rank")
    has_causes = any(row["cause"] or row["cause_group"] != "unknown" for row in causes)
    return {
        "years": years[:_YEARS][::-1],
        "more_years": len(years[_YEARS:]),
        "has_part_year": not all(year["whole_year"] for year in years[:_YEARS]),
        "minutes": f"{run.settings.reliability.momentary_minutes:g}",
        "excluded": [GROUPS[name] for name in dict.fromkeys(run.settings.reliability.exclude)],
        "by_year": _by_year(years[:_YEARS]),
        "days": days.head(_DAYS).sort("day").to_dicts(),
        "more_days": max(0, len(days) - _DAYS),
        "recent": recent_span(run),
        "by_group": _by_group(run),
        "causes": causes * has_causes,
        "more_causes": causes[0]["causes"] - len(causes) if causes else 0,
        "feeders": feeders.head(_FEEDERS).to_dicts(),
        "more_feeders": max(0, len(feeders) - _FEEDERS),
        **_against_the_model(run),
    }


CHAPTER = Chapter(
    "reliability",
    "Observed reliability",
    _build,
    (
        Sheet("Observed reliability", "observed_reliability"),
        Sheet("Outage causes", "observed_causes"),
        Sheet("Worst feeders", "worst_feeders"),
        Sheet("Feeders against the log", "feeder_comparison"),
        Sheet("Feeder back-test", "reliability_backtest"),
    ),
)
