"""What the health index assumes, and where it may mislead."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.lists import listed, quoted
from rcm_core.formatting.numbers import counted
from rcm_core.stages.stage import Tables, notes, warning
from rcm_core.study.checklists import OIL_ITEMS, OVERALL

TOPIC = "Health"
_MISRANKED_SHARE = 0.5  # of the risk; it only ranks the warning
_FEWEST_UNITS, _USUAL_SHARE = 10, 1 / 3
_STALE_YEARS, _STALE_SHARE = 10, 0.1


def _stale(results: Tables) -> Iterator[pl.DataFrame]:
    """An item that was renamed or dropped would count for ever with its last finding."""
    old = pl.col("finding_date").dt.offset_by(f"{_STALE_YEARS}y") < pl.col("finding_date_right")
    rows = (
        results["health_items"]
        .join(results["health_indices"].select("asset_id", "asset_class", "finding_date"), on="asset_id")
        .group_by("asset_class")
        .agg(
            share=(pl.col("weight").filter(old).sum() / pl.col("weight").sum()).round(6),
            items=pl.col("item").filter(old).unique().sort(),
        )
        .filter(pl.col("share").is_between(_STALE_SHARE, 1))
        .sort("asset_class")
    )
    for name, share, items in rows.iter_rows():
        yield warning(
            TOPIC,
            f"The health indices of {quoted([name])} still count findings of {quoted(items)} from over "
            f"{_STALE_YEARS} years before the assets' latest.",
            "If an item is no longer recorded, give it the weight 0 in condition_items.",
            classes=[name],
            share=share,
        )


def _widely_gassing(results: Tables) -> Iterator[pl.DataFrame]:
    if "oil_diagnoses" not in results:
        return
    latest = results["oil_diagnoses"].drop_nulls("status").unique("asset_id", keep="last")
    units = results["health_indices"].join(latest, on="asset_id", maintain_order="left")
    flagged = units.filter(status=3)
    if len(flagged) >= max(_FEWEST_UNITS, _USUAL_SHARE * len(units)):
        yield warning(
            TOPIC,
            f"{len(flagged):,} of {len(units):,} units are at gas status 3, so the limits may not suit this fleet, "
            "and its health indices may be too low.",
            "Give o2_ppm and n2_ppm, without which the stricter limits apply, or your own limits in gas_limits.",
            classes=flagged["asset_class"].unique(maintain_order=True),
        )


def _averaged(results: Tables) -> Iterator[pl.DataFrame]:
    inspected = results["health_weights"].filter(
        pl.col("basis") != "built-in", ~pl.col("item").is_in([OVERALL, *OIL_ITEMS])
    )
    ungoverned = inspected.filter(~pl.col("governs").any().over("asset_class"), pl.col("stated_weight") > 0)
    assets = results["health_indices"].filter(
        pl.col("asset_class").is_in(ungoverned["asset_class"].implode())
    )
    ruined = (
        results["health_items"]
        .filter(score=1)
        .join(assets.filter(pl.col("health_index") > 0).select("asset_id", "asset_class"), on="asset_id")
        .join(ungoverned, on=("asset_class", "item"), how="semi")
        .sort("asset_class", "item")
    )
    if count := ruined["asset_id"].n_unique():
        yield warning(
            TOPIC,
            f"No item of {quoted(ruined['asset_class'])} governs, so on "
            f"{counted(count, 'asset')} a finding at its worst ({quoted(ruined['item'], 3)}) "
            "is averaged with better ones.",
            "In condition_items, set governs for the items that can fail an asset alone.",
            classes=ruined["asset_class"].unique(maintain_order=True),
            share=count / len(assets),
        )


def remarks(results: Tables, has_own_limits: bool, wants_fitted: bool) -> pl.DataFrame:
    weights, tests, said = results["health_weights"], results["health_weight_tests"], []
    if len(built_in := weights.filter(basis="built-in")):
        said.append(
            f"For {quoted(built_in['asset_class'])}, the weights and thresholds of "
            f"{listed(built_in['item'].unique(maintain_order=True))} are built-in examples. List those items in "
            "condition_items to set your own."
        )
    if "oil_diagnoses" in results and results["oil_diagnoses"]["status"].count():
        said.append(
            "Gas limits are those of IEEE C57.104-2019 for mineral oil, as public implementations give them"
            f"{', with your changes' * has_own_limits}. They are percentiles of a fleet, not chances of failure."
        )
    if len(fitted := tests.filter(weights_used="fitted")):
        said.append(
            f"The health indices of {quoted(fitted['asset_class'])} use weights fitted on all the failures, "
            "those of the back-test too, which flatters it."
        )
    if wants_fitted and len(kept := tests.filter(weights_used="stated")):
        said.append(
            f"The stated weights stay for {quoted(kept['asset_class'])}, as no fit was shown to be better."
        )
    warnings = [*_stale(results), *_widely_gassing(results), *_averaged(results)]
    if len(better := tests.filter(verdict="better", weights_used="stated")["asset_class"]):
        fact = f"For {quoted(better)}, fitted weights would predict failures better than the stated ones."
        remedy = 'Change the weights, or set weights = "fitted" under [health].'
        warnings.append(warning(TOPIC, fact, remedy, classes=better, share=_MISRANKED_SHARE))
    return pl.concat([notes(*((TOPIC, note) for note in said)), *warnings])
