"""The report as one self-contained HTML page."""

from collections.abc import Sequence
from functools import partial

from jinja2 import FileSystemLoader, StrictUndefined
from jinja2.sandbox import SandboxedEnvironment

from rcm_core import numbers
from rcm_core.reporting.chapter import Chapter
from rcm_core.reporting.charts import chart_style
from rcm_core.reporting.wording import label, shortened
from rcm_core.resources import TEMPLATES
from rcm_core.store.runs import StoredRun


class Document:
    def __init__(self, run: StoredRun, chapters: Sequence[Chapter]) -> None:
        self._run = run
        with chart_style():
            built = [(chapter, chapter.build(run)) for chapter in chapters]
        self._chapters = [(chapter, context) for chapter, context in built if context is not None]

    def html(self, for_print: bool) -> str:
        study = self._run.settings.study
        environment = SandboxedEnvironment(
            loader=FileSystemLoader(TEMPLATES),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            finalize=lambda value: numbers.BLANK if value is None else value,
        )
        environment.filters |= {
            "figure": numbers.figure,
            "whole": numbers.whole,
            "percent": numbers.percent,
            "counted": numbers.counted,
            "money": partial(numbers.money, currency=study.currency),
            "label": label,
            "shortened": shortened,
        }
        environment.globals |= {
            "study": study,
            "currency": study.currency or "currency units",
            "run_id": self._run.run_id,
            "started_at": self._run.started_at,
            "product_version": self._run.product_version,
            "for_print": for_print,
        }
        chapters = [
            {
                "name": chapter.name,
                "title": chapter.title,
                "body": environment.get_template(f"chapters/{chapter.name}.html").render(context),
            }
            for chapter, context in self._chapters
        ]
        return environment.get_template("report.html").render(chapters=chapters)
