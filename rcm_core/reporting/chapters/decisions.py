"""The first page: what to approve, its cost, the risk with it and without, and how far to trust it."""

from functools import partial

from matplotlib.ticker import MaxNLocator

from rcm_core.numbers import figure, money
from rcm_core.reporting import charts
from rcm_core.reporting.answers import Answers, all_answers
from rcm_core.reporting.answers.trust import data_trust
from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.reporting.totals import forecast_by_year, proposed_strategy
from rcm_core.store.runs import StoredRun


def _outlook(run: StoredRun) -> charts.Chart | None:
    idle, currency = forecast_by_year(run, "do_nothing"), run.settings.study.currency
    measure = "risk" if idle["risk"].sum() else "failures"
    if len(idle) < 2 or not idle[measure].sum():
        return None
    planned = forecast_by_year(run, proposed_strategy(run) or "do_nothing")
    shown = partial(money, currency=currency) if measure == "risk" else figure
    subject = "the yearly risk is" if measure == "risk" else "the expected failures are"
    title = f"In {idle['year'][-1]} {subject} {shown(idle[measure][-1])} with no planned work"
    drawing = charts.new_figure(4.4)
    axes = drawing.subplots()
    axes.plot(idle["year"], idle[measure], "--", color=charts.GREY, label="Do nothing")
    if planned["planned_spend"].sum():
        axes.plot(planned["year"], planned[measure], color=charts.BLUE, label="With the work")
        axes.fill_between(idle["year"], idle[measure], planned[measure], color=charts.SKY, alpha=0.2, lw=0)
        title += f", and {shown(planned[measure][-1])} with it"
    axes.set_ylim(0, 1.1 * axes.dataLim.y1)
    axes.set_ylabel(
        f"Risk a year{f', {currency}' * bool(currency)}" if measure == "risk" else "Failures a year"
    )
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
    return {
        "headlines": lead.headlines,
        "warnings": [warning for answers in (lead, *others) for warning in answers.warnings],
        "answers": [
            (question, answer[0], " ".join(answer[1:])) for question, answer in questions.items() if answer
        ],
        "others": [(answers.subject, " ".join(answers.brief)) for answers in others],
        "outlook": _outlook(run),
    }


CHAPTER = Chapter("decisions", "Decisions", _build)
