"""How far the failure models and the data can be trusted."""

import polars as pl

from rcm_core.lists import joined
from rcm_core.numbers import counted, percent, whole
from rcm_core.reporting.answers.backtest import backtest_verdict
from rcm_core.reporting.totals import fleet_totals, input_totals, ranking_measure
from rcm_core.reporting.wording import label, shortened
from rcm_core.store.runs import StoredRun

_NOTABLE = 0.01  # a smaller share does not earn a place on the first page

# The findings that bias the estimates, as against those about single rows.
_BIASES = {
    "no_retired_assets": "the register has no retired assets, so lives may look too long",
    "records_start_assumed": "the start of the failure log is assumed",
    "log_starts_late": "the failure log starts late, so rates may be too low",
    "log_ends_early": "the failure log ends early, so rates may be too low",
}


def _evidence(run: StoredRun) -> list[str]:
    """What the classes that matter most rest on."""
    column, words = ranking_measure(run)
    classes = run.query(
        f"""WITH totals AS (SELECT asset_class, sum({column}) AS total FROM maintenance_priorities GROUP BY 1),
            records AS (SELECT asset_class, sum(failures) AS failures FROM (
                SELECT asset_class, failures FROM weibull_fits
                UNION ALL SELECT asset_class, failures FROM repair_fits) GROUP BY 1)
            SELECT asset_class, total / sum(total) OVER () AS share,
                   coalesce(class_models.failures, records.failures, 0) AS failures,
                   greatest(life_records_weight, repair_records_weight, 0) < 0.5
                   AND regexp_matches(model_basis, 'stated|default') AS assumed
            FROM totals LEFT JOIN records USING (asset_class) LEFT JOIN class_models USING (asset_class)
            WHERE total > 0 ORDER BY total DESC, asset_class"""
    )
    if classes.is_empty():
        return []
    top, assumed = classes.row(0, named=True), float(classes.filter("assumed")["share"].sum())
    failures = counted(top["failures"], "recorded failure")
    leading = f"The estimates rest on {failures}."
    if len(classes) > 1:
        name, share = shortened(top["asset_class"]), percent(top["share"])
        leading = f"The class with the most {words} ({name}, {share}) has {failures} behind its estimate."
    leaning = f"Stated or built-in rates, more than records, lie behind {percent(round(assumed, 9))} of the {words}."
    return [leading] * bool(top["failures"]) + [leaning] * (assumed >= _NOTABLE)


def model_trust(run: StoredRun) -> list[str]:
    fleet = fleet_totals(run)
    if not fleet["modelled"]:
        return [
            "Each class needs failure records, or stated failure rates, before anything can be estimated."
        ]
    sentences = backtest_verdict(run) or ["The ranking was not tested against past failures."]
    sentences += _evidence(run)
    unknown, unpriced = fleet["assets"] - fleet["modelled"], fleet["modelled"] - fleet["priced"]
    if gaps := joined(
        [
            f"{counted(unknown, 'asset')} with no failure model" * bool(unknown),
            f"the risk of {counted(unpriced, 'asset')} with no failure cost"
            * bool(fleet["priced"] and unpriced),
        ]
    ):
        sentences.append(f"The totals leave out {gaps}.")
    if run.row("SELECT 1 FROM plan_comparison WHERE strategy <> 'do_nothing' AND cost > 0"):
        sentences.append("The saving is judged by the models that chose the work, which flatters it.")
    overhauls = run.row(
        """SELECT sum(benefit) FILTER (asset_id IN (SELECT asset_id FROM capital_plan WHERE action = 'overhaul'))
                  / nullif(sum(benefit) FILTER (benefit > 0), 0) AS share
           FROM capital_plan WHERE benefit > 0"""
    )
    if (overhauls["share"] or 0) >= _NOTABLE:
        sentences.append(
            f"{percent(overhauls['share'])} of it is on assets that are overhauled, "
            "and the effect of an overhaul is assumed, not measured."
        )
    return sentences


def _faulty_rows(run: StoredRun) -> str:
    """A short table's faults would be lost in the total, so the worst table is named."""
    tables = input_totals(run).with_columns(share=pl.col("invalid") / pl.col("read").clip(1))
    read, invalid = counted(float(tables["read"].sum()), "input row"), float(tables["invalid"].sum())
    if not invalid:
        return f"Of {read}, none had to be refused."
    worst = tables.sort("share", maintain_order=True).row(-1, named=True)
    among = f", among them {percent(worst['share'])} of the {label(worst['table_name']).lower()}"
    return f"Of {read}, {whole(invalid)} had a fault and went unused{among * (worst['share'] >= _NOTABLE)}."


def data_trust(run: StoredRun) -> list[str]:
    found = set(run.table("data_findings")["finding"])
    if not run.row("SELECT 1 FROM weibull_fits WHERE failures > 0"):
        found.discard("no_retired_assets")
    sentences = []
    if run.row("SELECT 1 FROM notes WHERE note LIKE '%built-in damage figures%'"):
        sentences.append("Interruptions are priced with built-in figures, not your own customers'.")
    if biases := [words for finding, words in _BIASES.items() if finding in found]:
        sentences.append(f"Note that {'; '.join(biases)}.")
    return [*sentences, _faulty_rows(run)]
