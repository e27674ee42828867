"""RCM classes and tasks, and the map of condition against importance."""

import polars as pl
from matplotlib.patches import Rectangle

from rcm_core.formatting.numbers import counted, whole
from rcm_core.reporting import charts
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, new_figure
from rcm_core.store.runs import StoredRun

# As in rcm_core.portfolio, whose import would load scipy's solvers for every report.
RCM_CLASSES = ("critical", "potentially_critical", "commitment", "economic", "run_to_failure")
PROTECTED_CLASSES = RCM_CLASSES[:3]

_DRAWN = 4000
_REGIONS = {
    "corrective_only": "Less important",
    "no_action": "Good condition",
    "maintain": "Fair condition",
    "replace": "Poor condition",
}
_HAS_WORK = "action IN ('replace', 'overhaul', 'plan_replacement', 'plan_overhaul')"


def _map(run: StoredRun) -> Chart | None:
    if not run.has("decision_map"):
        return None
    options = run.settings.rcmr
    counts = run.query(
        f"SELECT region, count(*) AS assets, count(*) FILTER ({_HAS_WORK}) AS worked FROM decision_map GROUP BY 1"
    ).rows_by_key("region", named=True, unique=True)
    step = -(-sum(row["assets"] for row in counts.values()) // _DRAWN)
    assets = run.query(
        f"""SELECT score, importance, {_HAS_WORK} AS worked FROM decision_map
            QUALIFY row_number() OVER (ORDER BY importance, asset_id) % ? = 0 ORDER BY importance, asset_id""",
        [step],
    )
    figure = new_figure(6.6)
    axes, edge = figure.subplots(), options.important_from
    regions = (
        ("corrective_only", 0.0, edge, 0.0, 1.0, "#EEF0F2"),
        ("no_action", edge, 1.0, 0.0, options.maintain_score, "#E3F3EC"),
        ("maintain", edge, 1.0, options.maintain_score, options.replace_score, "#FCF1D6"),
        ("replace", edge, 1.0, options.replace_score, 1.0, "#F9E0D2"),
    )
    for name, left, right, bottom, top, colour in regions:
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fc=colour, ec="white", zorder=0))
        words = f"{_REGIONS[name]}: {whole(counts.get(name, {'assets': 0})['assets'])}"
        if left:
            axes.text(1.015, (bottom + top) / 2, words, va="center", weight="bold")
        elif right:
            axes.text(right / 2, 1.02, words, ha="center", weight="bold")
    for worked, words, colour, marker in (
        (False, "No planned work", charts.GREY, "o"),
        (True, "Replacement or overhaul planned", charts.BLUE, "^"),
    ):
        rows = assets.filter(pl.col("worked") == worked)
        size = 7 if len(assets) > 100 else 30
        axes.scatter(
            rows["importance"],
            rows["score"],
            size,
            colour,
            marker=marker,
            lw=0,
            alpha=0.7,
            label=words,
            rasterized=True,
            clip_on=False,
        )
    axes.set(xlim=(0, 1), ylim=(0, 1), ylabel="Condition: 0 as new, 1 worst")
    axes.set_xlabel("Importance: percentile of the cost of a failure")
    figure.legend(loc="outside upper center", ncols=2, markerscale=2 if len(assets) > 100 else 1)
    title = "No important asset is in poor condition"
    if worst := counts.get("replace"):
        among = counted(worst["assets"], "important asset")
        title = f"Of {among} in poor condition, work is planned on {whole(worst['worked'])}"
    caption = (
        "Inspected assets only. Poor condition alone does not put an asset in the plan: work is planned where "
        "it is required, or where it saves more than it costs and fits the budget."
    )
    return chart(figure, title, caption + f" One asset in {step} is drawn." * (step > 1))


def _build(run: StoredRun) -> Context | None:
    classes = run.query(
        """SELECT rcm_class, count(*) AS assets, sum(risk_per_year) AS risk,
                  count(*) FILTER (task = 'condition_based') AS condition_based,
                  count(*) FILTER (task = 'time_based') AS time_based,
                  count(*) FILTER (task = 'failure_finding') AS failure_finding,
                  count(*) FILTER (task = 'redesign') AS redesign
           FROM rcm_classes JOIN maintenance_priorities USING (asset_id)
           GROUP BY 1 ORDER BY list_position(?, rcm_class)""",
        [list(RCM_CLASSES)],
    )
    drawn = _map(run)
    if classes.is_empty() and drawn is None:
        return None
    protected = classes.filter(pl.col("rcm_class").is_in(PROTECTED_CLASSES))["assets"].sum()
    return {"classes": classes.to_dicts(), "protected": protected, "map": drawn}


CHAPTER = Chapter(
    "plan_classes",
    "RCM classes and condition",
    _build,
    (
        Sheet("RCM classes", "rcm_classes"),
        Sheet("Failure modes", "failure_mode_tasks"),
        Sheet("Condition and importance", "decision_map"),
    ),
)
