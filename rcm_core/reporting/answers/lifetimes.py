"""What a study of lifetimes alone can say."""

from rcm_core.formatting.numbers import counted, whole
from rcm_core.reporting.answers.record import Answers
from rcm_core.store.runs import StoredRun


def answer_lifetimes(run: StoredRun, answers: Answers) -> None:
    """For a study of lifetimes with no register."""
    if run.has("maintenance_priorities") or not run.has("weibull_fits"):
        return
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
    if not answers.asked:
        answers.headlines += [
            (f"{whole(fits['wearing'])} of {classes}", "clearly wearing out"),
            (failures, "on record"),
        ]
    answers.asked.append(
        ("Lifetimes", "Nothing. With a register of assets in service and their costs, the run makes a plan.")
    )
    found = [f"{rising}. Only where they rise can replacing early pay. The fits rest on {failures}."] * bool(
        fits["fitted"]
    )
    answers.expect.append(("Lifetimes", " ".join(found + [unfitted] * (fits["fitted"] < fits["classes"]))))
