"""A run's main figures, for the terminal."""

from pathlib import Path

from rcm_core.numbers import counted, whole
from rcm_core.reporting.answers import all_answers
from rcm_core.reporting.answers.backtest import backtest_verdict
from rcm_core.reporting.totals import action_totals, analyses_not_run
from rcm_core.reporting.warning_notes import run_warnings, warning_lines
from rcm_core.reporting.wording import label, shortened
from rcm_core.store.runs import open_run


def run_summary(study: Path, run_id: str) -> list[str]:
    with open_run(study, run_id) as run:
        rows = run.row("SELECT sum(rows_read) AS read, sum(rows_set_aside) AS aside FROM input_files")
        lines = [
            f"{shortened(run.settings.study.name, 120)}: run {run_id}",
            f"Read {counted(rows['read'], 'row')} and set {whole(rows['aside'])} aside.",
        ]
        subjects = all_answers(run)
        for answers in subjects:
            lines.append(" ".join(answers.brief + answers.warnings))
            if answers is subjects[0] and (actions := action_totals(run)):
                lines.append("; ".join(f"{label(row['action'])} {row['assets']:,}" for row in actions) + ".")
                lines += filter(None, [" ".join(backtest_verdict(run))])
        lines += [f"Not run: {', '.join(titles)} ({lacks})." for titles, lacks in analyses_not_run(run)]
        return lines + warning_lines([note for _, note in run_warnings(run)])
