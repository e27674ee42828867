"""The report as one self-contained HTML page."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from jinja2 import TemplateError

from rcm_core.errors import InputError
from rcm_core.reporting import house_style
from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.reporting.charts import chart_style
from rcm_core.reporting.drawing.address import embedded
from rcm_core.reporting.drawing.collection import Drawings
from rcm_core.reporting.drawing.marks import Drawing
from rcm_core.reporting.labels import shortened
from rcm_core.store.runs import StoredRun
from rcm_core.study.settings.report import ReportSettings

log = logging.getLogger("rcm")

T = TypeVar("T")


def _if_there(read: Callable[[Path, ReportSettings], T], run: StoredRun) -> T | None:
    try:
        return read(run.study, run.settings.report)
    except house_style.MissingFile as missing:
        log.warning("Warning: %s The report is made without it.", missing)
        return None


class Document:
    def __init__(self, run: StoredRun, chapters: Sequence[Chapter]) -> None:
        study, options = run.settings.study, run.settings.report
        self._own = _if_there(house_style.own_templates, run) or {}
        self._environment = house_style.environment(self._own, study.currency)
        # Plain values only: a study's template must find no object here that can open a file.
        self._environment.globals |= {
            "study": study.model_dump() | {"first_plan_year": study.first_plan_year},
            "currency": study.currency or "currency units",
            "organisation": shortened(options.organisation, 90),
            "logo": _if_there(house_style.logo, run),
            "colour": options.colour,
            "text_colour": house_style.readable_on_white(options.colour),
            "paper": options.paper,
            "run_id": run.run_id,
            "run_date": run.started_at.date(),
            "product_version": run.product_version,
        }
        self._run, self._drawings = run, Drawings()
        self._chapters: list[tuple[Chapter, Context]] = []
        self.add(chapters)

    def add(self, chapters: Sequence[Chapter]) -> None:
        with chart_style(), self._drawings.collecting():
            built = [(chapter, chapter.build(self._run)) for chapter in chapters]
        self._chapters += [(chapter, context) for chapter, context in built if context is not None]

    def charts(self) -> dict[str, Drawing]:
        """By address. They are drawn at the first call."""
        with chart_style():
            return self._drawings.drawn()

    def _render(self, name: str, context: Context, for_print: bool) -> str:
        try:
            return self._environment.get_template(name).render(context, for_print=for_print).strip()
        except (TemplateError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
            if not self._own:
                raise
            raise InputError(
                f"The template {name} cannot be rendered ({type(error).__name__}: {error}). "
                f"Correct or remove the study's own templates: {', '.join(self._own)}."
            ) from error

    def html(self, for_print: bool, first_page_scale: float = 1.0, *, only_first: bool = False) -> str:
        """A chapter whose template gives nothing is left out. For print, the charts are only addresses."""
        size = {"first_page_scale": first_page_scale}
        chapters = [
            {"name": chapter.name, "title": chapter.title, "body": body}
            for chapter, context in self._chapters[: 1 if only_first else None]
            if (body := self._render(f"chapters/{chapter.name}.html", {**context, **size}, for_print))
        ]
        page = self._render("report.html", {"chapters": chapters}, for_print)
        return page if for_print else embedded(page, self.charts())
