"""The PDF, the HTML page and the workbook, made from the database alone."""

from pathlib import Path

from rcm_core.reporting.house_style import check_house_style

__all__ = ["check_house_style", "render_reports"]


def render_reports(study: Path | str, run_id: str | None = None) -> list[Path]:
    """Write plan.pdf, plan.html and plan.xlsx of a stored run, by default the latest; gives their paths."""
    from rcm_core.reporting.render import render  # matplotlib is slow to import, and many runs never draw

    return render(Path(study), run_id)
