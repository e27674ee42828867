"""The lines of a drafted study.toml. Whatever text an export holds stays within its string or comment."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from rcm_core.study.reading.job import toml_string

_WIDTH = 108
_UNPRINTABLE = r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"


def one_line(text: str) -> str:
    return " ".join(re.sub(_UNPRINTABLE, " ", text).split())


def string(text: str) -> str:
    return re.sub(_UNPRINTABLE, lambda found: f"\\u{ord(found[0]):04x}", toml_string(text))


def strings(texts: Sequence[str]) -> str:
    return string(texts[0]) if len(texts) == 1 else f"[{', '.join(map(string, texts))}]"


def key(*parts: str) -> str:
    return ".".join(part if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", part) else string(part) for part in parts)


def line(text: str, note: str = "", *, is_on: bool = True) -> str:
    return f"{'' if is_on else '# '}{text}{f'  # {one_line(note)}' if note else ''}"


def comment(text: str) -> list[str]:
    return [f"# {part}" for part in textwrap.wrap(one_line(text), _WIDTH, break_on_hyphens=False)]


@dataclass
class Block:
    """A section of study.toml, and what the planner has to decide in it."""

    lines: list[str] = field(default_factory=list, kw_only=True)
    questions: list[str] = field(default_factory=list, kw_only=True)

    def put(self, name: str, value: str, note: str = "", *, is_on: bool = True) -> None:
        self.lines.append(line(f"{name} = {value}", note, is_on=is_on))

    def put_list(self, name: str, entries: Iterable[tuple[str, str, bool]]) -> None:
        """A value to a line, with its note and whether it is in the list, so that one edit moves it."""
        values = (f"    {line(f'{string(value)},', note, is_on=is_on)}" for value, note, is_on in entries)
        self.lines += [f"{name} = [", *values, "]"]

    def ask(self, question: str) -> None:
        """The lines that follow are the answers to choose from."""
        self.questions.append(one_line(question))
        self.lines += comment(f"DECIDE: {question}")
