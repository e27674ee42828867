"""Taking a run's steps, and saying which is under way."""

import logging
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from rcm_core.pipeline.retries import Runner, direct_runner

log = logging.getLogger("rcm")


@dataclass
class Steps:
    """Takes each step through the runner, by default once. Its log records have `steps`: those done, and all."""

    runner: Runner | None = None
    done: int = 0
    total: int | None = None

    def expect(self, more: int) -> None:
        self.total = self.done + more

    def __call__(
        self, title: str, step: Callable[..., Any], *arguments: object, after: Collection[str] = ()
    ) -> Any:
        log.info(title, extra={"steps": (self.done, self.total)})
        result = (self.runner or direct_runner(0))(title, step, *arguments, after=after)
        self.done += 1
        return result
