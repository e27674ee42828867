"""What the tables must hold although an OpenDSS model does not say it."""

import re

from rcm_core.distribution.plausibility import LONGEST_REACH_KM
from rcm_core.formatting.numbers import figure
from rcm_core.study.opendss.links import SUPPLY
from rcm_core.study.opendss.model import Model
from rcm_core.study.opendss.radial import Radial
from rcm_core.study.opendss.rates import USUAL_REPAIR_HOURS, Rated

SWITCHING_HOURS = 1.0


def remark_on(tree: Radial, rated: dict[str, Rated], model: Model) -> None:
    _on_sections(tree, rated, model)
    _on_restoration(tree, rated, model)
    remarks, loads = model.remarks, [load for load, _ in tree.loads]
    remarks.assume(
        "Without kWh, a load's kW is taken as both its average and its peak. If it is the peak, the energy not "
        "served is too high: correct average_mw in load_points.csv, and give customer_type there for costs"
    )
    remarks.assume(
        "These loads are negative, and count as none", (load.name for load in loads if load.kw < 0)
    )
    if all(load.customers == 1 for load in loads):
        remarks.warn(
            "Every load counts as one customer, which is OpenDSS's default for NumCust. Where a load stands for "
            "several, correct customers in load_points.csv"
        )
    if not model.places:
        remarks.leave_out("The model has no coordinates, so the report draws a one-line diagram and no map")


def _on_sections(tree: Radial, rated: dict[str, Rated], model: Model) -> None:
    remarks, reach = model.remarks, {SUPPLY: 0.0}
    for link in tree.links:
        reach[link.far] = reach[link.near] + max(rated[each.full_name].length_km for each in link.elements)
    if (farthest := max(reach.values())) > LONGEST_REACH_KM:
        remarks.warn(
            f"A feeder reaches {figure(farthest)} km from its supply, so the lengths look like metres or feet. "
            "Give the lines their units in the model"
        )
    remarks.assume(
        "Banks and parallel elements are one section each, with their lengths and failures added, and a fault "
        "on one takes out all",
        (
            " + ".join(each.full_name for each in link.elements)
            for link in tree.links
            if len(link.elements) > 1
        ),
    )
    transformers = [link for link in tree.links if link.elements[0].kind in ("transformer", "autotrans")]
    remarks.assume(
        "These transformers never fail, as is OpenDSS's default. A rate for them goes in components.csv",
        (link.elements[0].name for link in transformers if not rated[link.name].failures_per_year),
    )
    remarks.assume(
        "These transformers have no fuse in the model, so a fault in or below one opens the next device upstream. "
        "Give those that have one their protection in sections.csv",
        (link.elements[0].name for link in transformers if link.protection == "none" and link.near != SUPPLY),
    )
    remarks.leave_out("Temporary faults, which are those beyond pctperm, and any fuse that they blow")


def _on_restoration(tree: Radial, rated: dict[str, Rated], model: Model) -> None:
    remarks = model.remarks
    remarks.assume(
        f"Switching takes {SWITCHING_HOURS:g} hour, since OpenDSS has no such time. Its own SAIDI has no switching, "
        "and so is longer. Give your own switching_h in components.csv"
    )
    remarks.assume(
        f"These take {USUAL_REPAIR_HOURS:g} hours to repair, which is only OpenDSS's default",
        (name for name, own in rated.items() if own.failures_per_year and not own.has_own_repair),
    )
    remarks.assume(
        "These ties can carry any load, on all phases, as soon as a fault is cut out. Give capacity_mw and "
        "switching_h in ties.csv",
        (
            tie.elements[0].name + " (single-phase)" * (tie.elements[0].phases == 1)
            for tie in tree.ties
            if tie.near != tie.far
        ),
    )
    remarks.leave_out(
        "Open, with both ends at one node", (tie.name for tie in tree.ties if tie.near == tie.far)
    )
    remarks.assume(
        "These are named like switches, but lack switch=yes and count as plain lines. If they are switches, "
        "set disconnector in sections.csv",
        (
            link.elements[0].name
            for link in tree.links
            if not link.is_switch and re.search(r"(?<![a-z])sw(?:itch|t)?(?![a-z])", link.elements[0].name)
        ),
    )
