"""What a study of lifetimes alone can say."""

from rcm_core.numbers import counted, whole
from rcm_core.reporting.answers.record import Answers
from rcm_core.store.runs import StoredRun


def lifetime_answers(run: StoredRun) -> Answers | None:
    """For a study of lifetimes with no register."""
    if run.has("maintenance_priorities") or not run.has("weibull_fits"):
        return None
    fits = run.row(
        """SELECT count(*) AS classes, count(*) FILTER (status = 'ok') AS fitted, sum(failures) AS failures,
                  count(*) FILTER (status = 'ok' AND shape_low > 1) AS wearing FROM weibull_fits"""
    )
    classes, failures = (
        counted(fits["classes"], "class", "classes"),
        counted(fits["failures"] or 0, "failure"),
    )
    rising = f"Failures clearly rise with age in {whole(fits['wearing'])} of {classes}"
    unfitted = f"The records allow no estimate for {whole(fits['classes'] - fits['fitted'])} of {classes}."
    return Answers(
        "Lifetimes",
        brief=[f"Lifetimes with {failures} were fitted. {rising}." if fits["fitted"] else unfitted],
        headlines=[
            (f"{whole(fits['wearing'])} of {classes}", "clearly wearing out"),
            (failures, "on record"),
        ],
        approve=["Nothing yet.", "The study has lifetimes, but no assets in service to plan work on."],
        cost=["Not known.", "With a register of assets and their costs, the run makes a costed plan."],
        do_nothing=[f"{rising}.", "Only where they do can replacing early pay."] * bool(fits["fitted"]),
        trust=[f"The fits rest on {failures}, and each comes with its 95% bounds."] * bool(fits["fitted"])
        + [unfitted] * (fits["fitted"] < fits["classes"]),
    )
