"""Chapters of the distribution analyses."""

from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.chapters import distribution_charts as charts
from rcm_core.reporting.chapters.distribution_diagram import diagram
from rcm_core.reporting.spend import spends
from rcm_core.reporting.totals import policy_totals
from rcm_core.store.runs import StoredRun

_ROWS = 6


def _currency(run: StoredRun) -> str:
    return run.settings.study.currency or "currency units"


def _reliability(run: StoredRun) -> Context | None:
    if not run.has("feeder_indices"):
        return None
    system = run.row("SELECT * FROM feeder_indices WHERE feeder = 'system'")
    by_energy = bool(system["eens_mwh"])
    feeders = run.query(
        f"""SELECT * FROM feeder_indices WHERE feeder <> 'system'
            ORDER BY {"eens_mwh" if by_energy else "saidi_hours * customers"} DESC, feeder"""
    )
    harm = "eens_mwh" if by_energy else "system_saidi_hours"
    parts = run.query(
        f"""SELECT * FROM feeder_components WHERE {harm} > 0
            ORDER BY round(cost_share, 9) DESC NULLS LAST, round({harm}, 9) DESC, section, part
            LIMIT {_ROWS}"""
    )
    sectors = run.query(
        """SELECT sector, sum(interruption_cost_per_year) AS cost FROM feeder_sector_costs
           GROUP BY sector HAVING cost > 0 ORDER BY cost DESC, sector"""
    )
    return {
        "system": system,
        "by_energy": by_energy,
        "feeder_count": feeders.height,
        "feeders": feeders.head(_ROWS).to_dicts(),
        "left_out": max(0, feeders.height - _ROWS),
        "parts": parts.to_dicts(),
        "sectors": sectors.head(_ROWS).to_dicts(),
        "other_sectors": max(0, sectors.height - _ROWS),
        "diagram": diagram(run.table("feeder_sections"), _currency(run)),
        "plan_effect": charts.plan_effect(run, feeders["feeder"].head(_ROWS).to_list()),
    }


def _policies(run: StoredRun) -> Context | None:
    if not run.has("feeder_policies"):
        return None
    shown = run.query(
        f"""WITH costliest AS (
                SELECT feeder, cost_per_year AS exact_cost FROM feeder_policies WHERE method = 'exact'
                ORDER BY cost_per_year DESC, feeder LIMIT {_ROWS}),
            actions AS (
                SELECT feeder, method, count(*) FILTER (maintain_in_d1) AS both_states,
                       count(*) FILTER (maintain_in_d2 AND NOT maintain_in_d1) AS severe_only,
                       count(*) FILTER (NOT maintain_in_d2) AS neither
                FROM feeder_policy_actions GROUP BY feeder, method)
            SELECT * FROM feeder_policies JOIN costliest USING (feeder)
            LEFT JOIN actions USING (feeder, method)
            ORDER BY exact_cost DESC, feeder, method"""
    )
    totals = policy_totals(run)
    has_outlook = run.has("feeder_outlook")  # then that is the one path of SAIFI and SAIDI
    unmet = run.table("feeder_unmet_limits")
    return {
        "totals": totals,
        "policies": shown.to_dicts(),
        "left_out": max(0, totals["feeders"] - _ROWS),
        "unmet": unmet.head(_ROWS).to_dicts(),
        "other_unmet": max(0, unmet.height - _ROWS),
        "has_outlook": has_outlook,
        "in_spend": run.has("spend_by_year") and bool(spends(run)),
        "has_register": run.has("maintenance_priorities"),
        "policy_effect": None if has_outlook else charts.policy_effect(shown.filter(method="exact")),
        "interval_costs": charts.interval_costs(run, shown, _currency(run)),
        "ordered_performance": charts.ordered_performance(run, shown, _currency(run)),
    }


CHAPTERS: tuple[Chapter, ...] = (
    Chapter(
        "distribution",
        "Feeder reliability",
        _reliability,
        (
            Sheet("Feeders", "feeder_indices"),
            Sheet("Feeders by year", "feeder_outlook"),
            Sheet("Load points", "load_point_indices"),
            Sheet("Feeder sectors", "feeder_sector_costs"),
            Sheet("Feeder components", "feeder_components"),
        ),
    ),
    Chapter(
        "distribution_policies",
        "Feeder inspection and maintenance",
        _policies,
        (
            Sheet("Feeder policies", "feeder_policies"),
            Sheet("Feeder actions", "feeder_policy_actions"),
            Sheet("Feeder limits not met", "feeder_unmet_limits"),
        ),
    ),
)
