"""The health index on synthetic fleets: thin data, the bands ten years on, and the time that large records add.

python -m benchmarks.health [thin] [bands] [speed]
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.pipeline import timed, write_study
from rcm_core.examples.fleet import AS_OF, RECORDS_START, synthetic_fleet
from rcm_core.pipeline.steps import results_in_memory
from rcm_core.stages.graph import BY_NAME, STAGES, leading_to
from rcm_core.study.load import Study, load_study


def read(tables: dict[str, pl.DataFrame], as_of: date = AS_OF) -> Study:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(f"[study]\nas_of = {as_of}\nrecords_start = {RECORDS_START}\n")
        for name, table in tables.items():
            table.write_csv(Path(folder, f"{name}.csv"))
        return load_study(Path(folder))


def thin_data(seeds: int = 4) -> None:
    """Each item is the score with noise of its own. Half the assets only ever have one item looked at."""
    errors = []
    for seed in range(seeds):
        fleet, random = synthetic_fleet(4000, seed), np.random.default_rng(seed)
        visits = fleet.tables["inspections"].unique(
            ("asset_id", "inspection_date"), keep="first", maintain_order=True
        )
        is_thin = pl.col("asset_id").str.tail(1).cast(pl.Int64) % 2 == 0
        rows = visits.drop("item", "weight").join(
            pl.DataFrame({"item": list("abcdefgh")}), how="cross", maintain_order="left_right"
        )
        rows = rows.with_columns(
            (pl.col("score") + pl.Series(random.normal(0, 0.2, len(rows)))).clip(0, 1).round(2)
        )
        study = read(fleet.tables | {"inspections": rows.filter(~is_thin | (pl.col("item") == "a"))})
        tables = dict(results_in_memory(study, [BY_NAME["fleet"], BY_NAME["health"]]))
        scores, by_way = tables["scores"], []
        for given in (scores, scores.with_columns(weight=1.0), scores.filter(weight=1)):
            models = BY_NAME["failure_models"].run(tables | {"scores": given}, study.settings)["asset_models"]
            age, shape, scale = pl.col("age_years"), pl.col("true_shape"), pl.col("true_scale_years")
            true = 1 - ((age / scale) ** shape - ((age + 1) / scale) ** shape).exp()
            expected = pl.col("failure_probability")
            deviance = 2 * (true * (true / expected).log() - true + expected)
            scored = models.join(fleet.truth, on="asset_id").filter(~pl.col("repairable"), true > 0)
            by_way.append(scored.select(deviance.sum()).item())
        errors.append(by_way)
    used, in_full, left_out = np.mean(errors, axis=0)
    print(f"Poisson deviance from the true chances of failure, mean of {seeds} fleets:")
    print(f"  thin visits weighed {used:.1f}, in full {in_full:.1f}, left out {left_out:.1f}")


def bands(seeds: int = 4) -> None:
    """A run of ten years ago against the bands that yearly inspections find today, with no planned work."""
    shares = []
    for seed in range(seeds):
        tables, found = synthetic_fleet(4000, seed, inspection_rate=6).tables, []
        for as_of, states in (
            (AS_OF.replace(year=AS_OF.year - 10), ("now", "end_without_plan")),
            (AS_OF, ("now",)),
        ):
            study, needed = read(tables, as_of), leading_to(["health_outlook"])
            stages = [s for s in STAGES if s in needed and not s.lacks(study.tables, study.settings)]
            outlook = results_in_memory(study, stages)["health_outlook"].drop_nulls("band")
            for state in states:
                assets = (
                    outlook.filter(state=state).group_by("band", maintain_order=True).agg(pl.sum("assets"))
                )
                found.append(assets["assets"] / assets["assets"].sum())
        shares.append(found)
    print(f"Share of the assets in each band from very good to very poor, mean of {seeds} fleets:")
    for title, row in zip(("then", "forecast", "found"), np.mean(shares, axis=0), strict=True):
        print(f"  {title:9}", *(f"{share:6.1%}" for share in row))


def write_findings(folder: Path) -> str:
    """Each score becomes most of fifteen findings, marked, graded or measured; and half the assets have oil tests."""
    random, assets = np.random.default_rng(0), pl.read_csv(folder / "assets.csv", try_parse_dates=True)
    visits = pl.read_csv(folder / "inspections.csv", columns=["asset_id", "inspection_date", "score"])
    visits = visits.unique(("asset_id", "inspection_date"), keep="first", maintain_order=True)
    kinds = {
        "marked": ({"best": 10, "worst": 0}, (10 - 10 * pl.col("score")).round().cast(pl.Int64)),
        "graded": (
            {"grades": "A; B; C; D"},
            (pl.col("score") * 3).round().replace_strict(range(4), list("ABCD")),
        ),
        "measured": ({"thresholds": "40; 45; 50; 59"}, (35 + 25 * pl.col("score")).round(1)),
    }
    items = {f"{kind} {number}": kinds[kind] for number in range(5) for kind in kinds}
    noisy = (
        visits.with_columns((pl.col("score") + random.normal(0, 0.08, len(visits))).clip(0, 1)) for _ in items
    )
    findings = pl.concat(
        rows.with_columns(score=value.cast(pl.String), item=pl.lit(item))
        for rows, (item, (_, value)) in zip(noisy, items.items(), strict=True)
    ).sample(10_000_000, seed=0)
    findings.sort("asset_id", "inspection_date").write_csv(folder / "inspections.csv")
    checklist = [
        {"asset_class": name, "item": item, "governs": item == "measured 0"} | scale
        for name in assets["asset_class"].unique()
        for item, (scale, _) in items.items()
    ]
    pl.DataFrame(checklist).write_csv(folder / "condition_items.csv")
    units = assets.filter(pl.col("install_date") < date(2016, 1, 1), pl.col("retire_date").is_null())
    days = pl.date_range(date(2017, 3, 1), AS_OF, "6mo", eager=True).alias("sample_date").to_frame()
    oil = units.select("asset_id").head(1_000_000 // len(days)).join(days, how="cross")
    usual = {"h2": 15, "ch4": 9, "c2h6": 7, "c2h4": 5, "c2h2": 0.3, "co": 220, "co2": 2200, "moisture": 14}
    levels = {
        f"{name}_ppm": pl.Series(ppm * random.lognormal(0, 0.1, len(oil))).round()
        for name, ppm in usual.items()
    }
    oil = oil.with_columns(**levels).with_columns(pl.col("c2h2_ppm").cast(pl.String).replace("0.0", "<1"))
    oil.write_csv(folder / "oil_tests.csv")
    return f"{len(findings):,} findings and {len(oil):,} oil samples"


def speed() -> None:
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        print(f"100,000 assets in service: rows of {pool.submit(write_study, Path(name), 100_000).result()}")
        before, _ = timed("run", name, "--direct", "--no-reuse", show_steps=True)
        Path(name, "results.duckdb").unlink()
        print(f"The same with {pool.submit(write_findings, Path(name)).result()}")
        after, gigabytes = timed("run", name, "--direct", "--no-reuse", show_steps=True)
        print(
            f"  {before:.0f} s and {after:.0f} s, so they add {after - before:.0f} s (target 30); {gigabytes:.1f} GB"
        )


if __name__ == "__main__":
    parts = {"thin": thin_data, "bands": bands, "speed": speed}
    for part in sys.argv[1:] or parts:
        parts[part]()
