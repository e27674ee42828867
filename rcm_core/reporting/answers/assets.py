"""The register's assets: the work, its cost, and the risk that it removes or that remains."""

from rcm_core.formatting.numbers import counted, percent
from rcm_core.reporting.answers.backtest import backtest_line
from rcm_core.reporting.answers.record import Answers
from rcm_core.reporting.answers.saving import risk_meaning, say_what_it_buys
from rcm_core.reporting.answers.work import ask_for_work
from rcm_core.reporting.ranges import forecast_total
from rcm_core.reporting.spend import is_level
from rcm_core.reporting.totals import fleet_totals, has_one_regime, last_plan_year, plan_years, top_tenth
from rcm_core.store.runs import StoredRun

_FEWEST_TO_RANK = 20


def _outlook(run: StoredRun, answers: Answers) -> None:
    """With no work, for a study that proposes none which changes the risk."""
    fleet, first, years = fleet_totals(run), run.settings.study.first_plan_year, plan_years(run)
    spans = {first: f"in {first}"}
    spans.setdefault(last_plan_year(run), f"over {years}")
    for quantity, name, what in (("failures", "Failures", "failures expected"), ("risk", "Risk", "of risk")):
        totals = [forecast_total(run, "do_nothing", quantity, last) for last in spans]
        if not totals[-1].expected:
            continue
        words = ", and ".join(f"{total} {when}" for total, when in zip(totals, spans.values(), strict=True))
        rest = f"They are those of {counted(fleet['modelled'], 'asset')}." * (
            fleet["modelled"] < fleet["assets"]
        )
        answers.expect.append((name, f"{words}. {risk_meaning(run) if quantity == 'risk' else rest}".strip()))
        answers.headlines.append((totals[0].value, f"{what} in {first}{totals[0].aside}"))
    if fleet["assets"] >= _FEWEST_TO_RANK and (tenth := top_tenth(run)):
        top, share = f"top {counted(tenth['assets'], 'asset')}", percent(tenth["share"])
        answers.headlines.append((share, f"of the {tenth['measure']}, in the {top}"))
        answers.expect.append(
            ("Where to look", f"The ranking's {top} hold {share} of the {tenth['measure']} in {first}.")
        )


def answer_assets(run: StoredRun, answers: Answers) -> None:
    if not run.has("maintenance_priorities"):
        return
    ask_for_work(run, answers)
    if len(answers.spends) > 1:
        planned, idle = (spend.total for spend in answers.spends)
        scope = "in all" if has_one_regime(run) else "on jobs and failures"
        against = "about the same as" if is_level(answers.spends) else f"against {idle.value}"
        answers.headlines.append(
            (planned.value, f"of spend {scope}, {plan_years(run)}, {against} doing nothing")
        )
    if not fleet_totals(run)["priced"]:
        answers.cost.append(
            ("Failures", "Not known: no asset has both a failure model and a cost of failure.")
        )
    if not say_what_it_buys(run, answers):
        _outlook(run, answers)
    if fleet_totals(run)["modelled"]:
        answers.tested.append(backtest_line(run))
