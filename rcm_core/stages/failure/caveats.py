"""What a reader should know before trusting the failure models."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from rcm_core.hazard import Hazard, expected_failures
from rcm_core.hazard.assets import asset_hazards
from rcm_core.hazard.curve import STEEPNESS
from rcm_core.hazard.model import ClassModel, fit_class
from rcm_core.hazard.process import Process
from rcm_core.lists import listed
from rcm_core.numbers import counted, figure, percent, whole
from rcm_core.stages.failure.basis import SOURCES
from rcm_core.stages.failure.classes import AssetClass, history
from rcm_core.stages.models import column
from rcm_core.stages.stage import notes

TOPIC = "Failure models"
_LOOSE_SHAPE = np.log(4) / 3.92  # the error of ln(shape) at which its 95% bounds span a factor of four
_FEWEST_FOR_A_SHAPE = 5
_SILENCE = 10  # failures expected where none is on record
_UNEXPLAINED_COUNT, _UNEXPLAINED_SHARE = 10, 0.5
_MANY_UNDATED = 0.1


@dataclass(frozen=True)
class Caveat:
    sentence: str  # with {} for the classes that it is true of
    is_warning: bool = True
    review: str | None = None  # why the class's assets cannot be left to fail on the model's word


def _literal(words: str) -> str:
    return words.replace("{", "{{").replace("}", "}}")


def _of_the_curve(process: Process) -> Iterator[Caveat]:
    fitted = process.fitted
    if fitted.misfit:
        yield Caveat(
            "No curve that was tried fits the ages at failure of {}, which may mix makes or kinds that age "
            "differently. Split the class, or name what differs in failure.covariates.",
            review="its class's records reject the fitted curve",
        )
    unsettled = fitted.curve.covariance[STEEPNESS, STEEPNESS] > _LOOSE_SHAPE**2 and fitted.curve.is_weibull
    if fitted.prior is None and (
        unsettled or fitted.failures < _FEWEST_FOR_A_SHAPE or not process.ages.from_class
    ):
        ending = process.history.ending
        yield Caveat(
            f"The records do not show how fast {'failures' if ending else 'repairs'} rise with age for {{}}, and "
            f"replacement times depend on it. Give {'mean_life_years' if ending else 'rates by condition'}.",
            is_warning=ending,
            review="its class's records do not show whether it wears out",
        )
    elif unsettled and fitted.failures:
        yield Caveat(
            "The records do not show how fast failures rise with age for {}, so replacement times rest mostly on "
            "the stated or built-in shape.",
            False,
        )
    if fitted.prior and not fitted.failures and fitted.expected_by_prior >= _SILENCE:
        yield Caveat(
            f"The log has no {'life-ending failure' if process.history.ending else 'repair'} of {{}}, where "
            f"{SOURCES[fitted.prior.source]} would have given {whole(fitted.expected_by_prior)}, so the forecast is "
            "far lower. If the log omits the class, set its records_start to as_of.",
            review="its class's log has none of the failures that were expected"
            if process.history.ending
            else None,
        )
    if fitted.prior and not fitted.records_weight:
        yield Caveat(
            "With no usable failures on record, stated or built-in parameters stand unchecked for {}.", False
        )


def _of_condition(model: ClassModel) -> Iterator[Caveat]:
    fitted = [process for process in model.processes if process.condition]
    if fitted and not any(process.deterioration for process in fitted):
        yield Caveat(
            "The scores of {} foretold failures no better than class and age did, so they are not used."
        )
    if any(p.deterioration and p.deterioration.records_weight < 0.5 and not p.beliefs.rates for p in fitted):
        yield Caveat(
            "The records do not show how condition affects {}, so a built-in default stands in: an asset in the "
            "worst condition fails like one at the end of its life.",
            False,
        )
    if model.trend_is_default:
        yield Caveat(
            "With too few inspections, the typical score at each age is a built-in default for {}.", False
        )


def _if_retirements_failed(group: AssetClass, rows: pl.DataFrame) -> Iterator[Caveat]:
    left = group.assets.filter(~pl.col("in_service"), pl.col("end") >= pl.col("replaced_from"))
    unexplained = left.filter(
        ~pl.col("ended"), pl.col("retire_reason").is_null(), pl.col("end") > pl.col("born")
    )
    is_repaired = group.records.repairs.count > len(left) - len(unexplained)
    if is_repaired or len(unexplained) < max(_UNEXPLAINED_COUNT, _UNEXPLAINED_SHARE * len(left)):
        return
    ordinary = group.failures.filter(major_event=False).select("asset", "time", "outcome")
    failures = pl.concat([ordinary, unexplained.select("asset", time="end", outcome=pl.lit("replaced"))])
    life = history(group.assets, failures.sort("asset", "time"), "replaced")
    process = fit_class(replace(group.records, life=life, lifetimes=None), group.stated, 0).life
    if process:
        found = asset_hazards(process)
        otherwise = expected_failures(found.own, Hazard.weibull(1.0, found.age + np.inf), found.age, 1.0)[
            0
        ].sum()
        yield Caveat(
            f"{percent(len(unexplained) / len(left))} of the retirements of {{}} have no failure or reason. If they "
            f"were failures, expect {figure(otherwise, 2)} life-ending failures in the coming year, not "
            f"{figure(column(rows, 'failure_probability', 0.0).sum(), 2)}. Fill in retire_reason to settle it."
        )


def class_caveats(
    group: AssetClass, model: ClassModel, rows: pl.DataFrame, can_end: bool
) -> Iterator[Caveat]:
    """`rows` are its assets in service; `can_end` says that a cost of replacement after failure is stated."""
    for fault in group.implausible:
        yield Caveat(
            f"For {{}}, {_literal(fault)}. It is not used: correct it in asset_classes.", review=fault
        )
    if not (model.processes or group.has_curve or group.implausible):
        yield Caveat(
            "There is no estimate for {}, so those assets add nothing to the totals, and rank last by score and "
            "age. Give mean_life_years in asset_classes."
        )
    elif can_end and not (model.life or group.has_curve or group.implausible):
        yield Caveat(
            "No end of life is on record or stated for {}, so its failure_cost is in no total and the risk is too "
            "low. Give mean_life_years in asset_classes.",
            review="its class has a failure_cost but no end of life, and needs mean_life_years",
        )
    for process in model.processes:
        yield from _of_the_curve(process)
    yield from _of_condition(model)
    yield from _if_retirements_failed(group, rows)
    if undated := rows.filter("age_assumed").height:
        source = (
            "their class's dated assets"
            if all(p.ages.from_class for p in model.processes)
            else "a built-in spread"
        )
        yield Caveat(
            f"{counted(undated, 'asset')} of {{}} {'has' if undated == 1 else 'have'} no install date "
            f"({percent(undated / len(rows))}). Their ages are assumed from {source}, which hides the oldest of them.",
            undated >= _MANY_UNDATED * len(rows),
        )


def as_notes(caveats: list[tuple[str, Caveat]]) -> pl.DataFrame:
    """One note for all the classes that a sentence is true of."""
    classes: dict[tuple[str, bool], dict[str, None]] = defaultdict(dict)
    for name, caveat in caveats:
        classes[caveat.sentence, caveat.is_warning][f"'{name[:60]}'"] = None
    found = (
        notes((TOPIC, sentence.format(listed(names))), warning=warning)
        for (sentence, warning), names in classes.items()
    )
    return pl.concat([notes(), *found])
