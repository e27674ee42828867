"""The text of an OpenDSS script: its words, and the files that it names. Files are only ever read."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.decoding import read_bytes, to_utf8

Word = tuple[str, str]  # a property's name, or "" for a value by position; and the value

QUOTES = ('""', "''", "[]", "()", "{}")
_QUOTED = "|".join(rf"\{start}[^\{end}]*\{end}?" for start, end in map(tuple, QUOTES))
_BARE = r"(?:[^\s,=!/]|/(?!/))"
_WORD = re.compile(
    rf"\s*(?:(?P<name>(?>{_QUOTED}|{_BARE}+))\s*=\s*)?(?P<value>{_QUOTED}|{_BARE}*)\s*(?P<comma>[,=]?)"
)


def words_of(line: str, variables: Mapping[str, str]) -> list[Word]:
    """Without comments and quotes, and with each @variable's value in its place."""
    words, at = list[Word](), 0
    while (found := _WORD.match(line, at)) and (found["name"] or found["value"] or found["comma"]):
        value = _unquoted(found["value"])
        if "@" in value:
            value = re.sub(r"@\w+", lambda name: variables.get(name[0].lower(), name[0]), value)
        words.append((_unquoted(found["name"] or "").lower(), value))
        at = found.end()
    return words


def _unquoted(text: str) -> str:
    for start, end in map(tuple, QUOTES):
        if text.startswith(start):
            return text[1:].removesuffix(end)
    return text


def in_full(word: str, known: Sequence[str]) -> str | None:
    """OpenDSS takes a shortened word for the first in its list that starts so."""
    word = word.lower()
    return word if word in known else next((name for name in known if word and name.startswith(word)), None)


def lines_of(path: Path) -> Iterator[tuple[int, str]]:
    """Numbered, and without block comments."""
    data = read_bytes(path, str(path), limits.FILE_BYTES)
    text = to_utf8(data, str(path), None, "Save it as UTF-8.")[0].decode()
    in_comment = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        line = line.strip(" \t\x1a")
        in_comment |= line.startswith("/*")
        if line and not in_comment:
            yield number, line
        in_comment &= "*/" not in line


def find(written: str, folder: Path) -> Path | None:
    """As Windows would: with either slash, and in any case. A path from another computer is tried from `folder`,
    with ever fewer of its own folders."""
    text = written.strip().replace("\\", "/")
    parts = [part for part in text.split("/") if part]
    if not re.match(r"/|[A-Za-z]:", text):
        return _follow(folder, parts)
    whole = Path(text)
    is_local = whole.is_absolute() and not text.startswith("//")  # a network share is never asked
    if is_local and (found := _follow(Path(whole.anchor), list(whole.parts[1:]))):
        return found
    return next(filter(None, (_follow(folder, parts[start:]) for start in range(1, len(parts)))), None)


def _follow(path: Path, parts: list[str]) -> Path | None:
    for part in parts:
        try:
            if (path / part).exists():
                path /= part
                continue
            alike = sorted(each for each in path.iterdir() if each.name.casefold() == part.casefold())
        except (OSError, ValueError):
            return None
        if len(alike) > 1:
            raise InputError(f"'{part}' could be {alike[0]} or {alike[1]}. Remove one, or match its case.")
        if not alike:
            return None
        path = alike[0]
    return path.resolve()
