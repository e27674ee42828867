"""Each element's length, sustained failures and repair time.

In OpenDSS a line fails `faultrate` times a year for each unit of its own length, any other element that often
in all, and `pctperm` per cent of those faults are sustained.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from rcm_core.distribution.plausibility import odd_rates
from rcm_core.formatting.numbers import counted
from rcm_core.study.opendss.model import Element, LineCode, Model

USUAL_REPAIR_HOURS = 3.0  # OpenDSS's default for a line
_KM_IN = {
    "mi": 1.609344,
    "kft": 0.3048,
    "km": 1.0,
    "m": 1e-3,
    "ft": 3.048e-4,
    "in": 2.54e-5,
    "cm": 1e-5,
    "mm": 1e-6,
}
_NO_CODE = LineCode("none", {})


@dataclass(frozen=True)
class Rated:
    kind: str  # what its row in the components table is called
    length_km: float
    failures_per_year: float
    repair_hours: float
    has_own_rate: bool
    has_own_repair: bool


def rate_elements(elements: list[Element], model: Model) -> dict[str, Rated]:
    """By full name."""
    units = Counter(_units(each, model) for each in elements if each.kind == "line" and not each.is_switch)
    usual = next((unit for unit, _ in units.most_common() if unit != "none"), "km")
    rated = {each.full_name: _rated(each, usual, model) for each in elements}
    _remark_on_lines([each for each in elements if rated[each.full_name].length_km > 0], rated, model)
    return rated


def _units(line: Element, model: Model) -> str:
    """A length without a unit is in that of the line's code."""
    return model.line_codes.get(line.code, _NO_CODE).units if line.units == "none" else line.units


def _rated(element: Element, usual: str, model: Model) -> Rated:
    remarks, name = model.remarks, [element.full_name]
    kind, length_km, quantity, stated = element.kind, 0.0, 1.0, element.stated
    if element.kind == "line":
        unit, code, quantity = (
            _units(element, model),
            model.line_codes.get(element.code, _NO_CODE),
            element.length,
        )
        if unit == "none" and not element.is_switch:
            unit = usual
            remarks.warn(
                f"Lines with no unit of length that OpenDSS knows are taken to be in {unit}. If they are not, any "
                "rate per km that you enter will be wrong: give them their units in the model, and import it "
                "again. For all lines at once, end the master file with a line such as BatchEdit Line..* "
                "units=kft. The lines",
                name,
            )
        length_km = element.length * _KM_IN.get(unit, 0.0)
        kind = "switch" if not length_km else "line" if unit == usual else f"line in {unit}"
        if taken := code.stated.keys() - stated.keys():
            remarks.warn(
                "OpenDSS ignores a line code's faultrate, pctperm and repair, so its own indices will differ. "
                "Here they apply, per unit of the code's length, to lines that state none. The codes",
                [element.code],
            )
            stated = code.stated | stated
            if "faultrate" in taken and code.units != "none":
                quantity = length_km / _KM_IN[code.units]
    values = element.defaults | stated
    if stated.get("faultrate") and "pctperm" not in stated and not values["pctperm"]:
        values["pctperm"] = 100.0
        remarks.warn(
            "These state a faultrate but no pctperm, whose default would have them never fail. All their faults "
            "are taken as sustained, so OpenDSS's own indices will differ",
            name,
        )
    failures = quantity * values["faultrate"] * values["pctperm"] / 100
    if values["faultrate"] and "faultrate" in stated and "pctperm" not in stated and values["pctperm"] < 100:
        remarks.warn(
            f"Only {values['pctperm']:g}% of the stated faultrate is sustained, which is OpenDSS's default for "
            "pctperm. If the rate is of sustained faults, set pctperm=100 on",
            name,
        )
    if failures and not values["repair"]:
        remarks.warn(f"These fail but have no repair time, so {USUAL_REPAIR_HOURS:g} hours is assumed", name)
    has_own_rate = "faultrate" in stated or "pctperm" in stated
    if "pctperm" in stated and "faultrate" not in stated and failures:
        remarks.warn("These state pctperm, but their faultrate is only OpenDSS's default", name)
    kind = "line" if has_own_rate and length_km else kind
    hours = values["repair"] or USUAL_REPAIR_HOURS
    return Rated(kind, length_km, failures, hours, has_own_rate, bool(stated.get("repair")))


def _remark_on_lines(lines: list[Element], rated: dict[str, Rated], model: Model) -> None:
    figures = [rated[line.full_name] for line in lines]
    model.remarks.warn(
        "These lines state no failure rate of their own. Theirs is only OpenDSS's default, and says nothing about your "
        "network: give your own in components.csv",
        (line.name for line, own in zip(lines, figures, strict=True) if not own.has_own_rate),
    )
    failures, length_km = (
        np.array([getattr(own, name) for own in figures]) for name in ("failures_per_year", "length_km")
    )
    for odd in odd_rates(failures, length_km):
        wrong = [line for line, is_odd in zip(lines, odd.sections, strict=True) if is_odd]
        unit = Counter(_units(line, model) for line in wrong).most_common(1)[0][0]
        measured = "have no unit" if unit == "none" else f"are in {unit}"
        model.remarks.warn(
            f"The indices will be absurd: {counted(len(wrong), 'line')} with {odd.description}. In OpenDSS a "
            f"faultrate, even the default, is for one unit of the line's own length, and these {measured}. "
            "Correct the rate or the unit of",
            (line.name for line in wrong),
        )
