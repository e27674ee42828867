"""What the failure records show beside the forecast: major events, and a covariate that matters."""

from rcm_core.numbers import bounds, counted, figure, money
from rcm_core.reporting.totals import major_event_totals
from rcm_core.reporting.wording import shortened
from rcm_core.store.runs import StoredRun

_LARGE_RATIO = 2

# A value that fails more is the news; that the others then fail less is the same fact again.
_LARGEST_EFFECT = f"""
    SELECT * FROM covariate_effects
    WHERE used AND (hazard_ratio >= {_LARGE_RATIO} AND low > 1 OR hazard_ratio <= 1 / {_LARGE_RATIO} AND high < 1)
    ORDER BY hazard_ratio > 1 DESC, greatest(low, 1 / high) DESC, asset_class, covariate, comparison LIMIT 1"""


def major_events(run: StoredRun) -> list[str]:
    events = major_event_totals(run)
    if not events["days"]:
        return []
    yearly = f"{figure(events['failures_per_year'], 2)} failures"
    if events["cost_per_year"]:
        yearly += f" and {money(events['cost_per_year'], run.settings.study.currency)}"
    return [
        f"Major events are not in the forecast: {counted(events['days'], 'day')} on record had "
        f"{counted(events['failures'], 'failure')}, or {yearly} a year in the long run."
    ]


def largest_effect(run: StoredRun) -> list[str]:
    if not (effect := run.row(_LARGEST_EFFECT)):
        return []
    name, covariate, comparison = (
        shortened(effect[key], 50) for key in ("asset_class", "covariate", "comparison")
    )
    first, _, second = comparison.rpartition(" against ")
    subject, other = (first, second) if first else (comparison, "the others")
    return [
        f"In {name}, assets with {covariate.replace('_', ' ')} {subject} fail {figure(effect['hazard_ratio'], 2)} "
        f"times as often as {other if other.startswith('the ') else f'those with {other}'} at the same age "
        f"(95% bounds {bounds(effect['low'], effect['high'])})."
    ]
