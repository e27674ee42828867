"""What to know of the feeder model against the outage log."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from rcm_core.formatting.lists import listed, quoted
from rcm_core.formatting.numbers import counted, figure, percent
from rcm_core.reliability import Scaling
from rcm_core.stages.distribution.grid import SYSTEM
from rcm_core.stages.reliability.pairing import Paired
from rcm_core.stages.stage import notes, warning

_TOPIC = "Feeders against the log"
_FAR_OFF = 1.25
_FEW_EVENTS = 16  # with so many, one standard error is a quarter
_NOTABLE_SHARE = 0.1
_CLEARLY_WORSE = 1.1


def _told(matters: bool, fact: str, remedy: str) -> pl.DataFrame:
    return warning(_TOPIC, fact, remedy) if matters else notes((_TOPIC, fact))


def of_names(paired: Paired, is_scaled: bool) -> Iterator[pl.DataFrame]:
    absent = paired.names.filter(~paired.is_logged & (paired.customers > 0)).to_list()
    spelling = "If they are the same feeders, give their names under values.feeder in [inputs.interruptions]."
    if paired.unmatched:
        yield _told(
            True,
            f"The network lacks {counted(len(paired.unmatched), 'feeder')} of the outage log, with "
            f"{percent(paired.unmatched_share)} of its customers interrupted: {quoted(paired.unmatched, 4)}.",
            spelling,
        )
    if paired.customers_differ:
        served, modelled = paired.customers_differ
        yield _told(
            True,
            f"The outage log has only the network's feeders, but customers_served is {served:,} and load_points has "
            f"{modelled:,}, so the log has one SAIFI on its own and another against the model.",
            "Correct one of them.",
        )
    if absent:
        fact = f"The outage log has no row for {quoted(absent, 4)}, so only the other feeders' ratios can scale them."
        yield _told(is_scaled, fact, "Check that the log covers them, and under these names.")
    if paired.unnamed_years:
        years = listed(map(str, paired.unnamed_years))
        fact = f"The model is not compared with {years}, where the log mostly names no feeder."
        yield _told(is_scaled, fact, "Fill in the feeders.")
    if paired.names[0] == SYSTEM:
        fact = "The outage log names no feeder, so the network is compared, and scaled, as a whole."
        yield _told(
            is_scaled,
            fact,
            "Give the log a feeder column, unless the network is typical of all that it covers.",
        )
    elif paired.unnamed_share:
        yield _told(
            paired.unnamed_share > _NOTABLE_SHARE,
            f"Rows with no feeder hold {percent(paired.unnamed_share)} of the customers interrupted. Against the "
            "model, they are shared among the feeders in proportion to their own.",
            "Fill in their feeders.",
        )


def not_compared(paired: Paired, is_asked: bool) -> pl.DataFrame:
    lacks = (
        "unplanned interruption of the network's feeders outside major events"
        if paired.years
        else "whole year to go by"
    )
    done = "scaled to" if is_asked else "compared with"
    fact = f"The feeder model is not {done} the outage log, which has no {lacks}."
    return _told(is_asked, fact, "Add to the log, or remove reliability.scale_model.")


def of_scaling(
    paired: Paired, scaling: Scaling, compared: pl.DataFrame, tested: pl.DataFrame | None, is_scaled: bool
) -> Iterator[pl.DataFrame]:
    system = compared.row(-1, named=True)
    ratios = [
        system[f"observed_{index}"] / system[f"predicted_{index}"] for index in ("saifi", "saidi_hours")
    ]
    gap = (
        f"Like with like, the outage log has {figure(ratios[0], 2)} times the SAIFI of the unscaled model, "
        f"and {figure(ratios[1], 2)} times its SAIDI."
    )
    error = scaling.effective_events**-0.5
    if not is_scaled:
        # An exponential duration doubles the variance of SAIDI.
        is_far = np.abs(np.log(ratios)) > np.maximum(np.log(_FAR_OFF), 2 * error * np.sqrt([1, 2]))
        remedy = "Correct the rates and times, or set scale_model = true under [reliability]."
        yield _told(bool(is_far.any()), f"{gap} The feeders' results are not scaled.", remedy)
        return
    yield notes((_TOPIC, f"{gap} The stated rates and all outage times are scaled to it, feeder by feeder."))
    if scaling.effective_events < _FEW_EVENTS:
        fact = f"The scaling rests on few large interruptions, so chance alone moves it by about {percent(error)}."
        yield warning(_TOPIC, fact, "Add earlier years to the outage log.")
    if short := paired.names.filter(scaling.falls_short & (paired.customers > 0)).to_list():
        yield warning(
            _TOPIC,
            f"Scaling cannot bring {quoted(short, 4)} to the outage log, since assets with their own failure models "
            "already give more interruptions than it has.",
            "Check those assets' sections, and that the log has all their failures.",
        )
    if paired.preventable_share > paired.equipment_share + _NOTABLE_SHARE:
        yield warning(
            _TOPIC,
            f"The feeders' policies act on {percent(paired.preventable_share)} of the SAIFI, but equipment and unknown "
            f"causes make only {percent(paired.equipment_share)} of the log's, so their benefit may be too high.",
            "Lower preventable_fraction in components.",
        )
    if tested is not None:
        plain, scaled = tested["saidi_error_hours"][:2]
        if scaled > _CLEARLY_WORSE * plain:
            fact = "In the log's later years, the feeder model foretold SAIDI better unscaled than scaled."
            yield warning(
                _TOPIC, fact, "Check whether the recording has changed, or remove reliability.scale_model."
            )
