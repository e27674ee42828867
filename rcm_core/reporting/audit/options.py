"""The steps of an explanation that weigh one asset's replacement, overhauls and inspections."""

from collections.abc import Iterator

from rcm_core.formatting.numbers import figure, percent
from rcm_core.reporting.audit.asset import Asset, Row
from rcm_core.reporting.labels import label
from rcm_core.reporting.totals import IN_DOUBT

_INTERVAL_BASES = {"stated": " (stated)", "inspection dates": " (from the inspection dates)"}
_SHARE_BASES = {"worksheet": "the worksheet gives no condition task", "scores": "scores foretold no failures"}


def _difference(asset: Asset, time: Row, chosen: Row) -> str:
    """What the replacement time leaves out that the study of overhaul or replacement allows for."""
    due, year, latest = time["due_year"], chosen["replace_year"], chosen["latest_year"]
    if chosen["overhaul_years"]:
        return "is worked out without overhauls"
    if year is not None and year == latest:
        return f"ignores the limit that {chosen['limited_by']} sets"
    if asset.stated("purchase_cost") and asset.stated("physical_life_years"):
        return "leaves out resale value"
    has_losses = any(asset.stated(f"{kind}_loss_kw") for kind in ("no_load", "load", "auxiliary"))
    if has_losses and asset.stated("new_loss_ratio") not in (None, 1):
        return "leaves out a new unit's losses"
    if time["policy"] != "age" and asset.row("asset_models")["life_shape"] is not None:
        return f"follows the {time['policy']} policy"
    is_far = due is None or year is None or abs(year - due) > 1
    if latest is not None and is_far:
        return "ignores the limit on a new unit's life"
    if asset.run.settings.rcmr.cost_timing == "year_end":
        return "discounts costs as they fall"
    return "is found in continuous time, not year by year"


def _replacement_time(asset: Asset, time: Row) -> Iterator[str]:
    best = "run to failure"
    if time["age_years"] is not None:
        best = f"age {time['age_years']:.1f}, due in {time['due_year']}"
    elif asset.run.row(f"SELECT 1 FROM ({IN_DOUBT}) WHERE asset_id = ?", [time["asset_id"]]):
        best = "not known until its model or costs are reviewed"
    yield f"Replacement time ({time['policy']} policy): {best}."
    cost = time["run_to_failure_cost_per_year"]
    idle = f", and {asset.money(cost)} if run to failure" * bool(cost)
    yield f"A typical asset in its place costs {asset.money(time['cost_per_year'])} a year under that policy{idle}."


def _strategies(asset: Asset, time: Row) -> Iterator[str]:
    first = asset.run.settings.study.first_plan_year
    chosen: Row = {}
    for option in asset.rows("rcmr_decisions", "present_cost DESC, recommended"):
        years = ", ".join(str(first + year - 1) for year in option["overhaul_years"] or ())
        work = f"overhaul in {years}, then " * bool(years)
        work += (
            f"replace in {option['replace_year']}" if option["replace_year"] else "keep it beyond the horizon"
        )
        cost = f"; present cost {asset.money(option['present_cost'])}" * (option["present_cost"] is not None)
        yield f"{label(option['strategy'])} strategy: {work}{cost}{' (recommended)' * option['recommended']}."
        chosen = option if option["recommended"] else chosen
    if not time or not chosen.get("horizon_years") or time["due_year"] == chosen["replace_year"]:
        return
    sooner = min(filter(None, (time["due_year"], chosen["replace_year"])))
    if sooner < first + chosen["horizon_years"]:
        yield (
            f"The replacement time ({time['due_year'] or 'never'}) differs from the recommended year because it "
            f"{_difference(asset, time, chosen)}."
        )


def _every(years: float | None) -> str:
    return "never" if years is None else f"every {figure(years)} years"


def _inspection(asset: Asset, check: Row) -> Iterator[str]:
    if check["current_basis"]:
        basis = _INTERVAL_BASES.get(check["current_basis"], "")
        yield f"Inspection today: {_every(check['current_interval_years'])}{basis}."
    costs = ""
    if None not in (check["interval_years"], check["cost_per_year"], check["uninspected_cost_per_year"]):
        best, never = (asset.money(check[f"{kind}cost_per_year"]) for kind in ("", "uninspected_"))
        costs = f"; with defects and failures, {best} a year, against {never} uninspected"
    yield f"Inspection as planned: {_every(check['interval_years'])} ({check['status']}){costs}."
    if check["detectable_share"] is not None:
        basis = _SHARE_BASES.get(check["detectable_basis"]) or check["detectable_basis"]
        yield f"An inspection can detect {percent(check['detectable_share'])} of its failures ({basis})."


def options(asset: Asset) -> Iterator[str]:
    if time := asset.row("replacement_times"):
        yield from _replacement_time(asset, time)
    yield from _strategies(asset, time)
    if check := asset.row("inspection_intervals"):
        yield from _inspection(asset, check)
    if rcm := asset.row("rcm_classes"):
        interval = f", {_every(rcm['task_interval_years'])}" * (rcm["task_interval_years"] is not None)
        yield (
            f"RCM class: {label(rcm['rcm_class'])}, set by '{rcm['failure_mode']}'. "
            f"Task: {label(rcm['task'])}{interval}."
        )
