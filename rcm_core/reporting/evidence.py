"""What the failure models rest on, and which faults in the data bear on them."""

import polars as pl

from rcm_core.formatting.numbers import counted, percent, whole
from rcm_core.reporting.labels import label, shortened
from rcm_core.reporting.totals import input_totals, ranking_measure
from rcm_core.store.runs import StoredRun

_NOTABLE = 0.01  # a smaller share does not earn a sentence

# The findings that bias the estimates, as against those about single rows.
_BIASES = {
    "no_retired_assets": "the register has no retired assets, so lives may look too long",
    "records_start_assumed": "the start of the failure log is assumed",
    "log_starts_late": "the failure log starts late, so rates may be too low",
    "log_ends_early": "the failure log ends early, so rates may be too low",
}


def model_evidence(run: StoredRun) -> list[str]:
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


def _faulty_rows(run: StoredRun) -> str:
    """A short table's faults would be lost in the total, so the worst table is named."""
    tables = input_totals(run).with_columns(share=pl.col("invalid") / pl.col("read").clip(1))
    read, invalid = counted(float(tables["read"].sum()), "input row"), float(tables["invalid"].sum())
    if not invalid:
        return f"Of {read}, none had a fault."
    worst = tables.sort("share", maintain_order=True).row(-1, named=True)
    among = f", among them {percent(worst['share'])} of the {label(worst['table_name']).lower()}"
    return f"Of {read}, {whole(invalid)} had a fault and went unused{among * (worst['share'] >= _NOTABLE)}."


def data_faults(run: StoredRun) -> list[str]:
    found = set(run.table("data_findings")["finding"])
    if not run.row("SELECT 1 FROM weibull_fits WHERE failures > 0"):
        found.discard("no_retired_assets")
    sentences = []
    if biases := [words for finding, words in _BIASES.items() if finding in found]:
        sentences.append(f"Note that {'; '.join(biases)}.")
    return [_faulty_rows(run), *sentences]
