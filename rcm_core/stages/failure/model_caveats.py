"""What a reader should know before trusting the failure models."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from rcm_core.formatting.numbers import counted, figure, whole
from rcm_core.hazard.curve import STEEPNESS
from rcm_core.hazard.model import ClassModel
from rcm_core.hazard.process import Process
from rcm_core.stages.failure.basis import SOURCES
from rcm_core.stages.failure.caveat import Caveat
from rcm_core.stages.failure.classes import AssetClass
from rcm_core.stages.failure.record_caveats import if_retirements_failed, of_the_years, of_unknown_ages

_LOOSE_SHAPE = np.log(4) / 3.92  # the error of ln(shape) at which its 95% bounds span a factor of four
_FEWEST_FOR_A_SHAPE = 5
_TELLING, _CONTRADICTS = 10, 5  # the records contradict the prior by so many failures, and by this factor


def _literal(words: str) -> str:
    return words.replace("{", "{{").replace("}", "}}")


def _against_the_prior(process: Process, source: str) -> Iterator[Caveat]:
    seen, expected, ending = process.fitted.failures, process.fitted.expected_by_prior, process.history.ending
    kind = "life-ending failure" if ending else "repair"
    if not seen and expected >= _TELLING:
        yield Caveat(
            f"The log has no {kind} of {{}}, where {source} would have given {whole(expected)}, so the forecast is "
            "far lower.",
            "If the log omits the class, set its records_start to as_of.",
            review="its class's log has none of the failures that were expected" if ending else None,
        )
    elif "stated" in source and max(seen, expected) >= max(_TELLING, _CONTRADICTS * min(seen, expected)):
        yield Caveat(
            f"The records have {counted(seen, kind)} of {{}}, where {source} would have given {figure(expected, 2)}. "
            "The records prevail.",
            "Check both.",
        )


def _of_the_curve(process: Process) -> Iterator[Caveat]:
    fitted = process.fitted
    if fitted.misfit:
        yield Caveat(
            "No curve that was tried fits the ages at failure of {}, which may mix makes or kinds that age "
            "differently.",
            "Split the class, or name what differs in failure.covariates.",
            review="its class's records reject the fitted curve",
        )
    unsettled = fitted.curve.covariance[STEEPNESS, STEEPNESS] > _LOOSE_SHAPE**2 and fitted.curve.is_weibull
    unsettled |= fitted.failures < _FEWEST_FOR_A_SHAPE or not process.ages.from_class
    if unsettled and fitted.prior is None:
        ending = process.history.ending
        yield Caveat(
            f"The records do not show how fast {'failures' if ending else 'repairs'} rise with age for {{}}, and "
            f"replacement times depend on it.{'' if ending else ' Give rates by condition.'}",
            "Give mean_life_years." if ending else None,
            review="its class's records do not show whether it wears out",
        )
    elif unsettled and fitted.failures:
        yield Caveat(
            "The records do not show how fast failures rise with age for {}, so replacement times rest mostly on "
            "the stated or built-in shape.",
        )
    if fitted.prior:
        yield from _against_the_prior(process, SOURCES[fitted.prior.source])
    if fitted.prior and not fitted.records_weight:
        yield Caveat(
            "With no usable failures on record, stated or built-in parameters stand unchecked for {}."
        )


def _of_condition(model: ClassModel) -> Iterator[Caveat]:
    fitted = [process for process in model.processes if process.condition]
    if fitted and not any(process.deterioration for process in fitted):
        if any(process.condition and process.condition.is_tested for process in fitted):
            yield Caveat(
                "The scores of {} foretold failures no better than class and age did, so they are not used.",
                "Check the direction of the scale under [scores], and that the ids and dates match the failure "
                "log's.",
            )
        else:
            yield Caveat(
                "The scores of {} are not used: hardly a failure has come after one, and the log is foretold "
                "better without a model of condition.",
                "Give the scores their dates, and add earlier inspections.",
            )
    if any(p.deterioration and p.deterioration.records_weight < 0.5 and not p.beliefs.rates for p in fitted):
        yield Caveat(
            "The records do not show how condition affects {}, so a built-in default stands in: an asset in the "
            "worst condition fails like one at the end of its life.",
        )
    if model.trend_is_default:
        yield Caveat("With too few inspections, the typical score at each age is a built-in default for {}.")


def class_caveats(
    group: AssetClass, model: ClassModel, rows: pl.DataFrame, can_end: bool, today: date
) -> Iterator[Caveat]:
    """`rows` are its assets in service; `can_end` says that a cost of replacement after failure is stated."""
    for fault in group.implausible:
        yield Caveat(
            f"For {{}}, {_literal(fault)}. It is not used.", "Correct it in asset_classes.", review=fault
        )
    if not (model.processes or group.has_curve or group.implausible):
        yield Caveat(
            "There is no estimate for {}, so those assets add nothing to the totals, and rank last by score and "
            "age.",
            "Give mean_life_years in asset_classes"
            + (
                "."
                if group.assets["in_service"].all()
                else ", a failure log, or the retire_reason of those retired."
            ),
        )
    elif can_end and not (model.life or group.has_curve or group.implausible):
        yield Caveat(
            "No end of life is on record or stated for {}, so its failure_cost is in no total and the risk is too "
            "low.",
            "Give mean_life_years in asset_classes.",
            review="its class has a failure_cost but no end of life, and needs mean_life_years",
        )
    for process in model.processes:
        yield from _of_the_curve(process)
        yield from of_the_years(process, group, today)
    yield from _of_condition(model)
    yield from if_retirements_failed(group, model, rows)
    yield from of_unknown_ages(model, rows)
