"""A run's main figures, for the terminal and for the report's first page."""

from pathlib import Path
from typing import Any

from rcm_core.numbers import counted, figure, money, percent, whole
from rcm_core.reporting.wording import label
from rcm_core.store.runs import StoredRun, open_run


def fleet_totals(run: StoredRun) -> dict[str, Any]:
    return run.row(
        """SELECT count(*) AS assets, count(expected_failures_per_year) AS modelled, count(risk_per_year) AS priced,
                  sum(expected_failures_per_year) AS failures, sum(risk_per_year) AS risk
           FROM maintenance_priorities"""
    )


def action_totals(run: StoredRun) -> list[dict[str, Any]]:
    return run.query(
        """SELECT action, count(*) AS assets, sum(action_cost) AS cost, sum(risk_per_year) AS risk
           FROM maintenance_priorities GROUP BY action
           ORDER BY list_position(['replace', 'overhaul', 'plan_replacement', 'inspect'], action) NULLS LAST, action"""
    ).to_dicts()


def backtest_verdict(run: StoredRun) -> str | None:
    if not run.has("backtest_summary"):
        return None
    rows = run.table("backtest_summary").rows_by_key("ranking", named=True, unique=True)
    model, age = (rows[ranking]["top_decile_capture"] for ranking in ("model", "age"))
    expected, observed = rows["model"]["expected_failures"], rows["model"]["observed_failures"]
    verdict = (
        f"Fitted to the records up to {rows['model']['cut_date']}, the model's top tenth held {percent(model)} of "
        f"the later failures, against {percent(age)} for age alone. "
        f"It expected {whole(expected)} failures, and {whole(observed)} happened."
    )
    if model <= age:
        verdict += f" The model did {'worse' if model < age else 'no better'} than age alone."
    if observed < 30:
        verdict += " So few failures make this a weak test."
    elif abs(observed - expected) > 2 * expected**0.5:
        side = "high" if expected > observed else "low"
        verdict += f" That gap is more than chance would usually leave, so the totals may be too {side}."
    return verdict


def run_summary(study: Path, run_id: str) -> list[str]:
    with open_run(study, run_id) as run:
        settings = run.settings.study
        rows = run.row("SELECT sum(rows_read) AS read, sum(rows_set_aside) AS aside FROM input_files")
        lines = [
            f"{settings.name}: run {run_id}",
            f"Read {counted(rows['read'], 'row')} and set {whole(rows['aside'])} aside.",
        ]
        if run.has("maintenance_priorities"):
            fleet = fleet_totals(run)
            risk = f", a risk of {money(fleet['risk'], settings.currency)} a year" * bool(fleet["priced"])
            expected = f"{figure(fleet['failures'])} failures expected in the coming year{risk}"
            lines.append(
                f"{counted(fleet['assets'], 'asset')} in service: {expected if fleet['modelled'] else 'no estimate'}."
            )
            lines.append(
                "; ".join(f"{label(row['action'])} {row['assets']:,}" for row in action_totals(run)) + "."
            )
        if verdict := backtest_verdict(run):
            lines.append(verdict)
        skipped = run.query(
            "SELECT string_agg(title, ', ' ORDER BY title), lacks FROM analyses WHERE status = 'skipped' GROUP BY 2 ORDER BY 1"
        )
        return lines + [f"Not run: {titles} ({lacks})." for titles, lacks in skipped.iter_rows()]
