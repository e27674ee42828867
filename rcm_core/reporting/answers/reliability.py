"""The outage log: what the customers had, why, and where."""

from typing import Any

from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import counted, figure, percent, whole
from rcm_core.reporting.answers.record import Answers
from rcm_core.reporting.labels import shortened
from rcm_core.reporting.observed import against_the_model, reach_of_asset_work, span, system_years
from rcm_core.store.runs import StoredRun

_FEEDERS = 3


def _year(year: dict[str, Any]) -> tuple[str, list[tuple[str, str]]]:
    """A sentence or two, and headlines."""
    when = str(year["year"])
    when = when if year["whole_year"] else f"the {counted(year['days_covered'], 'logged day')} of {when}"
    days = f"Without its {counted(year['major_days'], 'major event day')}"
    if year["saifi"] is None:
        cut_off, hours = whole(year["customers_interrupted"]), whole(year["customer_hours"])
        outages = counted(year["interruptions"], "interruption")
        words = f"In {when}, {outages} cut off {cut_off} customers for {hours} customer-hours."
        usual = f" {days}, {whole(year['usual_customer_hours'])} customer-hours."
        headlines = [(cut_off, f"customers interrupted in {when}"), (hours, "customer-hours without supply")]
    else:
        saifi, saidi, usual_saidi = (
            figure(year[name]) for name in ("saifi", "saidi_hours", "usual_saidi_hours")
        )
        words = (
            f"In {when} the average customer had {saifi} interruptions (SAIFI) "
            f"and {saidi} hours without supply (SAIDI)."
        )
        usual = f" {days}, {figure(year['usual_saifi'])} and {usual_saidi}."
        headlines = [
            (saifi, f"interruptions per customer in {when}"),
            (f"{saidi} hours", f"without supply per customer in {when}"),
        ]
        headlines += [(f"{usual_saidi} hours", "of them outside major events")] * bool(year["major_days"])
    return words + usual * bool(year["major_days"]), headlines


def _worst_feeders(run: StoredRun) -> str:
    rows = run.query(f"FROM worst_feeders ORDER BY rank LIMIT {_FEEDERS + 1}").to_dicts()
    if len(rows) < 2:
        return ""
    rows, years = rows[:_FEEDERS], span(rows[0])
    if rows[0]["ranked_by"] == "saidi_hours":
        each = joined(f"{shortened(row['feeder'], 20)} ({figure(row['saidi_hours'])} hours)" for row in rows)
        return f"By yearly SAIDI in {years} without major events: {each}."
    each = joined(f"{shortened(row['feeder'], 20)} ({percent(row['customer_hours_share'])})" for row in rows)
    return f"By share of the customer-hours of {years} without major events: {each}."


def answer_reliability(run: StoredRun, answers: Answers) -> None:
    """Beside an asset plan, whose first page is full, it says only what bears on the plan."""
    if not run.has("observed_reliability"):
        return
    years = system_years(run)
    words, headlines = _year(next((year for year in years if year["whole_year"]), years[0]))
    if run.has("maintenance_priorities"):
        answers.tested.append(against_the_model(run) or words)
        answers.tested += filter(None, [reach_of_asset_work(run, briefly=True)])
        return
    answers.headlines += headlines
    if not answers.asked:
        answers.asked.append(
            ("Outages", "Nothing: the study measures past reliability, and proposes no work.")
        )
    lines = {"Outage log": words, "Causes": reach_of_asset_work(run), "Worst feeders": _worst_feeders(run)}
    answers.expect += [(name, line) for name, line in lines.items() if line]
    answers.tested += filter(None, [against_the_model(run)])
