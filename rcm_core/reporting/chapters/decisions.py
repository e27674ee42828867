"""The first page: what to do, what it costs, and how far to trust it."""

from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.reporting.headlines import action_totals, backtest_verdict, fleet_totals
from rcm_core.store.runs import StoredRun


def _build(run: StoredRun) -> Context:
    actions = action_totals(run)
    risk = dict(run.query("SELECT state, sum(risk_per_year) FROM risk_matrix GROUP BY state").iter_rows())
    return {
        "fleet": fleet_totals(run),
        "actions": actions,
        "replacing": next((row for row in actions if row["action"] == "replace"), None),
        "risk_removed": risk["now"] - risk["after_plan"] if risk else None,
        "backtest": backtest_verdict(run),
        "invalid_rows": run.row("SELECT count(*) AS n FROM rejected_rows WHERE kind = 'invalid'")["n"],
        "done": run.query("SELECT title FROM analyses WHERE status = 'done'")["title"].to_list(),
    }


CHAPTER = Chapter("decisions", "Decisions", _build)
