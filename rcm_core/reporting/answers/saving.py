"""What the proposed work buys: the risk that it removes, and what that rests on."""

from dataclasses import replace

from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import counted, percent, whole
from rcm_core.hazard.overhaul_effect import LEAST_SHOWN
from rcm_core.reporting.answers.record import Answers, Line
from rcm_core.reporting.labels import capitalised, shortened
from rcm_core.reporting.ranges import forecast_total
from rcm_core.reporting.rounding import Estimate, amount, apportioned
from rcm_core.reporting.totals import last_plan_year, plan_years, proposed_strategy
from rcm_core.store.runs import StoredRun

BASES = {"fitted": "fitted from your records", "stated": "stated by you", "built-in": "built-in"}
_NOISE = 1e-9  # of the risk: what is left when two equal forecasts are subtracted


def risk_meaning(run: StoredRun) -> str:
    """It names only the costs that were priced."""
    priced = run.row(
        """SELECT count(consequence_cost) AS assets, bool_or(safety_and_environment_cost > 0) AS safety,
                  bool_or(failure_direct_cost > 0 OR repair_direct_cost > 0) AS direct,
                  count(*) FILTER (failure_interruption_cost > 0 OR repair_interruption_cost > 0) AS interrupting
           FROM consequences WHERE consequence_cost IS NOT NULL"""
    )
    some = f" (from {whole(priced['interrupting'])} of {whole(priced['assets'])} assets)"
    parts = [
        "repairing or replacing what fails (counted in the spend too)" * bool(priced["direct"]),
        ("interruptions" + some * (priced["interrupting"] < priced["assets"])) * bool(priced["interrupting"]),
        "safety or environmental harm" * bool(priced["safety"]),
    ]
    left_out = " Interruptions are left out." * (not priced["interrupting"])
    return f"Risk is the expected cost of failures: {joined(parts)}.{left_out}"


def _removed(run: StoredRun, idle: Estimate, strategy: str) -> dict[float, Estimate]:
    """By the share of the assumed effects that is real. Earlier versions gave only the whole, with no range."""
    found = {
        row["assumed_effects"]: Estimate(row["risk_removed"], row["low"], row["high"], idle.currency)
        for row in run.table("plan_sensitivity").to_dicts()
    }
    left = forecast_total(run, strategy, "risk", last_plan_year(run))
    return found or {1.0: Estimate(idle.expected - left.expected, currency=idle.currency)}


def _split(run: StoredRun, removed: Estimate) -> list[Line]:
    parts = dict(run.query("SELECT basis, sum(risk_removed) FROM plan_savings GROUP BY 1").rows())
    if not parts:  # an earlier version, which never fitted that effect
        overhauls = run.row(
            "FROM forecast WHERE strategy = ? AND overhauls > 0 LIMIT 1", [proposed_strategy(run)]
        )
        return [("Rests on", "In part, an effect of overhauls that is assumed, not measured.")] * bool(
            overhauls
        )
    exact, currency = [parts.get(basis) or 0.0 for basis in BASES], run.settings.study.currency
    rounded, words = apportioned(exact, removed.step), []
    for name, part, shown in zip(BASES.values(), exact, rounded, strict=True):
        size = amount(shown, removed.step, currency)
        if not shown:
            is_nil = abs(part) <= _NOISE * removed.expected
            size = "none" if is_nil else f"under {amount(removed.step, removed.step, currency)}"
        words.append(f"{capitalised(name)}: {size}{', which is risk added' * (shown < 0)}.")
    return [("Rests on", " ".join(words))]


def _fitted_overhauls(run: StoredRun, removed: Estimate) -> str:
    """Lest what is left with no assumed effect be read as what is left if overhauls do nothing."""
    size = (
        run.row("SELECT sum(risk_removed) AS size FROM plan_savings WHERE work = 'overhaul'")["size"] or 0.0
    )
    fitted = run.row(
        """SELECT min(low) AS low, max(high) AS high, list(asset_class ORDER BY asset_class) AS classes
           FROM overhaul_effects WHERE low >= ?
           AND asset_class IN (SELECT asset_class FROM forecast WHERE strategy = ? AND overhauls > 0)""",
        [LEAST_SHOWN, proposed_strategy(run)],
    )
    if fitted["low"] is None or size < removed.step / 2:
        return ""
    names = fitted["classes"]
    classes = f"'{shortened(names[0])}'" if len(names) == 1 else counted(len(names), "class", "classes")
    return (
        f"Overhauls remove {amount(size, removed.step, run.settings.study.currency)} of it. The records show "
        f"that one undoes {percent(fitted['low'])} to {percent(fitted['high'])} of the wear of {classes}."
    )


def _if_less(run: StoredRun, removed: dict[float, Estimate], noise: float) -> list[Line]:
    if len(removed) < 3:
        return []
    fitted = _fitted_overhauls(run, removed[1.0])
    if abs(removed[0.0].expected - removed[1.0].expected) <= noise:
        return [("Sensitivity", fitted)] * bool(fitted)

    def left(estimate: Estimate) -> str:
        if estimate.expected < -noise:
            return f"risk rises by {-estimate}"
        return f"{estimate} is left" if estimate.expected > noise else "nothing is left"

    opening = (
        f"{fitted} Keeping what is fitted, and with half of what is only assumed of them and of inspections"
        if fitted
        else "With half the assumed effect of overhauls and inspections"
    )
    return [("Sensitivity", f"{opening}, {left(removed[0.5])}. With none, {left(removed[0.0])}.")]


def _net_benefit(run: StoredRun, strategy: str) -> list[Line]:
    work = run.row("SELECT benefit FROM plan_comparison WHERE strategy = ? AND cost > 0", [strategy])
    if not work.get("benefit"):
        return []
    size = Estimate(abs(work["benefit"]), currency=run.settings.study.currency).value
    words = f"in present value, counting the years after {last_plan_year(run)}."
    if work["benefit"] > 0:
        return [("Net benefit", f"The jobs return about {size} more than their price, {words}")]
    return [("Net loss", f"The jobs lose about {size} {words} Required work is done whether or not it pays.")]


def say_what_it_buys(run: StoredRun, answers: Answers) -> bool:
    """Whether the proposal changes the risk at all."""
    if not (strategy := proposed_strategy(run)):
        return False
    idle, years = forecast_total(run, "do_nothing", "risk", last_plan_year(run)), plan_years(run)
    removed, noise = _removed(run, idle, strategy), _NOISE * idle.expected
    change = removed[1.0]
    if change.expected > noise:
        answers.headlines.append((change.value, f"of risk removed, {years}{change.aside}"))
        # Rounded each by its own range, the part could pass the whole.
        whole_risk = idle if idle.rounded >= change.rounded else replace(change, expected=idle.expected)
        answers.buys.append(
            ("Risk removed", f"{change}, of {whole_risk.value} over {years}. {risk_meaning(run)}")
        )
        answers.buys += _split(run, change) + _if_less(run, removed, noise)
    elif change.expected < -noise:
        added = -change
        answers.headlines.append((added.value, f"of risk added, {years}{added.aside}"))
        answers.buys.append(
            ("Risk added", f"{added}, on top of {idle.value} over {years}. {risk_meaning(run)}")
        )
    answers.buys += _net_benefit(run, strategy)
    return abs(change.expected) > noise
