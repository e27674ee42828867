"""The outage log's figures that the first page and its chapter share."""

from typing import Any

from rcm_core.formatting.lists import joined, year_span
from rcm_core.formatting.numbers import figure, percent
from rcm_core.store.runs import StoredRun

GROUPS = {
    "equipment": "equipment",
    "substation": "substations",
    "vegetation": "trees",
    "external": "weather, animals and people",
    "supply": "loss of supply",
    "planned": "planned work",
    "unknown": "unknown causes",
}
ASSET_GROUPS = ("equipment", "substation")

# The last five whole years, or all there are if none is whole.
RECENT_YEARS = """
    SELECT year FROM observed_reliability WHERE feeder = 'system' AND with_major_events
    QUALIFY NOT bool_or(whole_year) OVER ()
            OR (whole_year AND row_number() OVER (PARTITION BY whole_year ORDER BY year DESC) <= 5)"""


def span(row: dict[str, Any]) -> str:
    return year_span(row["first_year"], row["last_year"])


def recent_span(run: StoredRun) -> str:
    return span(run.row(f"SELECT min(year) AS first_year, max(year) AS last_year FROM ({RECENT_YEARS})"))


def system_years(run: StoredRun) -> list[dict[str, Any]]:
    """Latest first, with the figures without major events under `usual_`."""
    return run.query(
        """SELECT a.*, b.saifi AS usual_saifi, b.saidi_hours AS usual_saidi_hours, b.caidi_hours AS usual_caidi_hours,
                  b.customer_hours AS usual_customer_hours,
                  (SELECT count(customer_hours) FROM major_events WHERE year(day) = a.year) AS major_days
           FROM observed_reliability a JOIN observed_reliability b USING (year, feeder)
           WHERE feeder = 'system' AND a.with_major_events AND NOT b.with_major_events ORDER BY year DESC"""
    ).to_dicts()


def group_shares(run: StoredRun, with_major_events: bool) -> dict[str, float]:
    """Each cause group's share of the recent years' SAIDI, the largest first."""
    shares = run.query(
        f"""SELECT cause_group, sum(coalesce(saidi_hours, customer_hours)) AS hours FROM observed_causes
            WHERE with_major_events = ? AND year IN ({RECENT_YEARS})
            GROUP BY 1 HAVING hours > 0 ORDER BY hours DESC, 1""",
        [with_major_events],
    )
    return {group: hours / shares["hours"].sum() for group, hours in shares.rows()}


def reach_of_asset_work(run: StoredRun, *, briefly: bool = False) -> str:
    """Empty if no interruption counts."""
    shares = group_shares(run, False)
    if set(shares) <= {"unknown"}:
        return "The log gives no cause that is understood, so what asset work can do is not known." * bool(
            shares
        )
    beyond = {group: share for group, share in shares.items() if group not in (*ASSET_GROUPS, "unknown")}
    which = f" ({'; '.join(f'{GROUPS[group]} {percent(share)}' for group, share in beyond.items())})" * (
        bool(beyond) and not briefly
    )
    parts = [
        f"{percent(sum(beyond.values()))} came from causes that no asset work can touch{which}",
        f"{percent(sum(shares.get(group, 0.0) for group in ASSET_GROUPS))} from equipment",
        f"{percent(shares.get('unknown'))} from unknown causes" * ("unknown" in shares),
    ]
    return f"Of the SAIDI of {recent_span(run)} without major events, {joined(parts)}."


def against_the_model(run: StoredRun) -> str:
    """Empty if they were not compared."""
    row = run.row("FROM feeder_comparison WHERE feeder = 'system'")
    if not row:
        return ""
    used = "The feeders' results are scaled to the log." if run.settings.reliability.scale_model else ""
    return (
        f"Like with like, the unscaled feeder model gives a SAIFI of {figure(row['predicted_saifi'], 2)} and a "
        f"SAIDI of {figure(row['predicted_saidi_hours'], 2)} hours, and the outage log of {span(row)} has "
        f"{figure(row['observed_saifi'], 2)} and {figure(row['observed_saidi_hours'], 2)}. {used}"
    ).strip()
