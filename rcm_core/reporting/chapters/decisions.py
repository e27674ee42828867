"""The first page: what to approve, its cost, the risk with it and without, and how far to trust it."""

from functools import partial

from matplotlib.ticker import MaxNLocator

from rcm_core.numbers import figure, money
from rcm_core.reporting import charts, first_page
from rcm_core.reporting.answers import Answers, all_answers
from rcm_core.reporting.answers.trust import data_trust
from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.reporting.totals import forecast_by_year, proposed_strategy
from rcm_core.reporting.warning_notes import run_warnings
from rcm_core.reporting.wording import shortened
from rcm_core.store.runs import StoredRun

_WARNING_LENGTH = 360


def _outlook(run: StoredRun, height_cm: float) -> charts.Chart | None:
    idle, currency = forecast_by_year(run, "do_nothing"), run.settings.study.currency
    measure = "risk" if idle["risk"].sum() else "failures"
    if len(idle) < 2 or not idle[measure].sum():
        return None
    planned = forecast_by_year(run, proposed_strategy(run) or "do_nothing")
    shown = partial(money, currency=currency) if measure == "risk" else figure
    subject = "the yearly risk is" if measure == "risk" else "the expected failures are"
    title = f"In {idle['year'][-1]} {subject} {shown(idle[measure][-1])} with no planned work"
    drawing = charts.new_figure(height_cm)
    axes = drawing.subplots()
    axes.plot(idle["year"], idle[measure], "--", color=charts.GREY, label="Do nothing")
    if planned["planned_spend"].sum():
        axes.plot(planned["year"], planned[measure], color=charts.BLUE, label="With the work")
        axes.fill_between(idle["year"], idle[measure], planned[measure], color=charts.SKY, alpha=0.2, lw=0)
        title += f", and {shown(planned[measure][-1])} with it"
    axes.set_ylim(0, 1.1 * axes.dataLim.y1)
    axes.set_ylabel(f"Risk{f', {currency}' * bool(currency)}" if measure == "risk" else "Failures")
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
    axes.grid(axis="y")
    charts.compact_ticks(axes.yaxis)
    drawing.legend(loc="outside right center")
    return charts.chart(drawing, title)


def _build(run: StoredRun) -> Context:
    nothing = Answers(
        "", approve=["Nothing: the inputs allow no analysis.", "The last chapter says what they lack."]
    )
    lead, *others = all_answers(run) or [nothing]
    questions = {
        "What are we asked to approve?": lead.approve,
        "What does it cost?": lead.cost,
        "How much risk does it remove?": lead.risk_removed,
        "What happens if we do nothing?": lead.do_nothing,
        "How far can we trust it?": lead.trust + data_trust(run),
    }
    answers = [(question, said[0], " ".join(said[1:])) for question, said in questions.items() if said]
    briefs = [(subject.subject, " ".join(subject.brief)) for subject in others]
    limits = [warning for subject in (lead, *others) for warning in subject.warnings]
    notes = [shortened(note, _WARNING_LENGTH) for _, note in run_warnings(run)]
    rows = [(gist, rest) for _, gist, rest in answers] + [("", brief) for _, brief in briefs]
    fit = first_page.fit(run.settings, rows, limits, notes, bool(lead.headlines))
    return {
        "headlines": lead.headlines,
        "warnings": limits,
        "notes": notes[: fit.warnings],
        "more_notes": len(notes) - fit.warnings,
        "is_tight": fit.is_tight,
        "answers": answers,
        "others": briefs,
        "outlook": _outlook(run, fit.chart_cm) if fit.chart_cm else None,
    }


CHAPTER = Chapter("decisions", "Decisions", _build)
