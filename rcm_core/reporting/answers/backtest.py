"""The verdict of the back-test: the ranking against simple ones, and the total against what happened."""

from typing import Any

from rcm_core.formatting.numbers import counted, percent, whole
from rcm_core.reporting.rounding import tested_span
from rcm_core.store.runs import StoredRun

Row = dict[str, Any]

BASELINES = {
    "class_and_age": "class and age",
    "latest_score": "the latest score",
    "past_failures": "past failures",
    "age": "age alone",
}
_FEW_FAILURES = 30
_STANDARD_ERRORS = 1.645  # chance alone gives a lead this large one time in twenty


def fared(model: float, baseline: float, failures: int) -> str:
    """ "better", "no better" or "worse", by the two-proportion z test.

    Two rankings mostly catch the same failures, which makes the test cautious. That leaves room for repairs
    that cluster on a few assets.
    """
    pooled = (model + baseline) / 2
    error = (2 * pooled * max(1 - pooled, 0) / max(failures, 1)) ** 0.5
    if abs(model - baseline) <= _STANDARD_ERRORS * error + 1e-9:
        return "no better"
    return "better" if model > baseline else "worse"


def baselines_to_beat(caught: dict[str, float]) -> list[str]:
    """Class and age, where it was tried, and then the best simple ranking if that is another."""
    tried = [ranking for ranking in BASELINES if ranking in caught]
    return list(dict.fromkeys([tried[0], max(tried, key=caught.__getitem__)]))


def _ranking(caught: dict[str, float], failures: int) -> str:
    (first, name), *best = (
        (fared(caught["model"], caught[baseline], failures), BASELINES[baseline])
        for baseline in baselines_to_beat(caught)
    )
    words = f"{first} than {name}"
    for second, other in best:
        if second == first:
            words += f" {'or' if first == 'no better' else 'and than'} {other}"
        else:
            words += f", {'but' if first == 'better' else 'and'} {second} than {other}"
    return words


def _miss(model: Row) -> str | None:
    """ "many" or "few" if it expected too many or too few. A run that stored no range gets Poisson's."""
    expected, observed = model["expected_failures"] or 0, model["observed_failures"]
    low, high = model["expected_low"], model["expected_high"]
    if low is None:
        if observed < _FEW_FAILURES:
            return None
        low, high = expected - 2 * expected**0.5, expected + 2 * expected**0.5
    return "many" if observed < low else "few" if observed > high else None


def _total(model: Row, years: int) -> str:
    words = f"It expected {counted(model['expected_failures'] or 0, 'failure')}"
    if model["expected_low"] is not None:
        words += f" (90% range {tested_span(model['expected_low'], model['expected_high'])})"
    words += f", and {whole(model['observed_failures'])} happened"
    if model["previous_failures"] is not None:
        before = "year" if years == 1 else f"{years} years"
        words += f"; the {before} before had {whole(model['previous_failures'])}"
    return f"{words}."


def _results(run: StoredRun) -> tuple[Row, dict[str, float]]:
    """The model's row, and the share of the failures that each ranking caught."""
    rows = run.table("backtest_summary").rows_by_key("ranking", named=True, unique=True)
    return rows["model"], {ranking: row["top_decile_capture"] for ranking, row in rows.items()}


def _storms_explain(run: StoredRun, model: Row) -> bool:
    storms = run.row("SELECT sum(failures) AS n FROM major_events WHERE day > ?", [model["cut_date"]])["n"]
    return (
        _miss(model) == "few"
        and bool(storms)
        and model["observed_failures"] - storms <= model["expected_high"]
    )


def backtest_line(run: StoredRun) -> str:
    """The judgement, with only the doubts that bear on the plan."""
    if not run.has("backtest_summary"):
        return "The ranking was not tested against past failures."
    model, caught = _results(run)
    line = f"On past years the ranking did {_ranking(caught, model['observed_failures'])}."
    if (miss := _miss(model)) and not _storms_explain(run, model):
        line += f" It expected too {miss} failures, so the totals may be too {'high' if miss == 'many' else 'low'}."
    return (
        f"{line} So few failures make that a weak test."
        if model["observed_failures"] < _FEW_FAILURES
        else line
    )


def backtest_verdict(run: StoredRun) -> list[str]:
    """The judgement, then the figures behind it; nothing if there was no back-test."""
    if not run.has("backtest_summary"):
        return []
    model, caught = _results(run)
    excuse = " It expected too few failures, but major events account for that." * _storms_explain(run, model)
    against = " and ".join(
        f"{percent(caught[name])} by {BASELINES[name]}" for name in baselines_to_beat(caught)
    )
    return [
        backtest_line(run) + excuse,
        f"Fitted up to {model['cut_date']}, its top tenth of assets held {percent(caught['model'])} of the "
        f"later failures, against {against}.",
        _total(model, run.settings.backtest.years),
    ]
