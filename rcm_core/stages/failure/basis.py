"""The evidence behind a model, in words."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting import expressions
from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import counted, figure, percent
from rcm_core.hazard.curve import USUAL_SHAPE
from rcm_core.hazard.model import ClassModel
from rcm_core.hazard.process import Process
from rcm_core.hazard.selection import FEW_FAILURES
from rcm_core.stages.failure.classes import AssetClass

NO_MODEL = "No estimate: the class has no usable failure record, and no stated or default parameters"
SOURCES = {
    "stated_weibull": "the stated Weibull",
    "stated_mean_life": f"the stated mean life (with a built-in shape of {USUAL_SHAPE})",
    "stated_rates": "the stated rates by condition",
    "default_rates": "built-in default rates by condition",
}
_SUSPECTS = 3  # the worst are inspected at least this many times as often as the best


def _evidence(process: Process) -> str:
    fitted, ending = process.fitted, process.history.ending
    subject = "life" if ending else "repair rate"
    failures = counted(fitted.failures, "failure" if ending else "repair")
    if fitted.prior is None:
        return f"{subject} fitted from {failures}{' (few, so rough)' * (fitted.failures < FEW_FAILURES)}"
    source = SOURCES[fitted.prior.source]
    if not fitted.records_weight:
        return f"{subject} from {source}"
    if not fitted.failures:
        failures = f"{counted(fitted.cells.time.sum(), 'year')} of service without one"
        failures = failures.replace("one", "a failure" if ending else "a repair")
    return f"{subject} fitted from {failures}, with {percent(1 - fitted.records_weight)} of the weight on {source}"


def _additions(process: Process) -> Iterator[str]:
    """What the records supported beyond one Weibull."""
    form, level, condition = process.fitted.curve.form, process.level, process.deterioration
    yield "condition" * bool(condition and condition.is_proven)
    yield "early failures" * form.early
    yield "failures by chance at any age" * form.chance
    yield f"{form.shape.name} wear-out" * (form.shape.name != "Weibull")
    yield from (f"an effect of {term.name}" for term in form.terms)
    if level and level.drifts:
        yield f"the recent level ({figure(level.change, 2)} times the mean on record)"


def _full(process: Process) -> str:
    words, condition = _evidence(process), process.condition
    plain = "one Weibull" if process.history.ending else "one power law"
    if added := joined(_additions(process)):
        words += f", with {added}, which predicted left-out failures better than {plain}"
    elif process.fitted.failures >= FEW_FAILURES:
        words += f", as {plain}, since no addition predicted left-out failures better"
    if condition and not condition.is_supported:
        why = "foretold failures no better than age did" if condition.is_tested else "are too recent to test"
        words += f", and without the scores, which {why}"
    elif condition and not condition.is_proven:
        assumed = "the rates by condition" if process.beliefs.rates else "a built-in effect"
        words += f", and for condition {percent(1 - condition.records_weight)} of the weight on {assumed}"
    if process.deterioration and process.deterioration.suspects_ratio > _SUSPECTS:
        words += ", allowing for inspections that go mostly to suspects"
    return words


def _sentence(parts: list[str], has_curve: bool) -> str:
    words = "; ".join(parts + ["repair rate as stated for its age"] * has_curve)
    return words[0].upper() + words[1:] if words else NO_MODEL


def rests_on(process: Process | None) -> str:
    """What the part of a model that is not its records' rests on. With no prior, that too comes from them."""
    if process is None:  # the class may have a table of rates by age
        return "stated"
    prior = process.fitted.prior
    return "fitted" if prior is None else "built-in" if prior.source == "default_rates" else "stated"


def short_basis(model: ClassModel, has_curve: bool) -> str:
    return _sentence([_evidence(process) for process in model.processes], has_curve)


def class_basis(group: AssetClass, model: ClassModel) -> str:
    parts = [_full(process) for process in model.processes]
    storm = group.failures.filter("major_event").height
    if parts and storm:
        parts.append(f"{counted(storm, 'failure')} on major event days left out")
    undated = group.assets.filter("in_service")["born"].null_count()
    if parts and undated:
        parts.append(f"age assumed for {counted(undated, 'asset')}")
    return _sentence(parts, group.has_curve)


def asset_basis() -> pl.Expr:
    """The class's basis, then what is the asset's own."""
    moved = (pl.col("life_covariate_factor", "repair_covariate_factor") - 1).abs() > 1e-9
    own = (
        pl.when("age_assumed").then(pl.lit("age assumed")),
        pl.when(pl.col("inspection_date").is_not_null())
        .then(pl.format("score {} on {}", pl.col("inspected_score").round(2), "inspection_date"))
        .otherwise(pl.lit("never inspected")),
        pl.when(pl.col("history_factor").is_not_null()).then(
            expressions.counted(pl.col("repairs"), "own repair")
        ),
        pl.when(pl.any_horizontal(moved)).then(pl.lit("own covariates")),
        pl.format("length taken as {}", "length_assumed"),
    )
    return (
        pl.when(pl.all_horizontal(pl.col("life_class_hazard", "repair_class_hazard").is_null()))
        .then("class_basis")
        .otherwise(pl.concat_str("class_basis", *own, separator="; ", ignore_nulls=True))
    )
