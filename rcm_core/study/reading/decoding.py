"""From a file to UTF-8 text."""

import codecs
import re
from pathlib import Path

from rcm_core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
# Western text has no long runs of accented letters, and no symbols inside its words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-z][¡-¦¨-¬¯±³¶¸¹¼-¿×÷ƒ†‡ˆ‰˜™][a-z]")
_SAMPLE_BYTES = 1024**2
# With less than this to go on, other code pages are too often mistaken for each other.
_ENOUGH_BYTES, _ENOUGH_COHERENCE = 100, 0.3


def _check_size(path: Path, label: str, limit_bytes: int) -> None:
    size = path.stat().st_size
    if size > limit_bytes:
        raise InputError(
            f"{label} is {size / 1024**2:,.0f} MB, and the limit is {limit_bytes / 1024**2:,.0f} MB. "
            "Remove what is not needed, or split it."
        )


def read_bytes(path: Path, label: str, limit_bytes: int, count: int = -1) -> bytes:
    try:
        _check_size(path, label, limit_bytes)
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(
            f"{label} cannot be opened: {error.strerror}. Close it in other programs "
            "and check its permissions."
        ) from None


def to_utf8(data: bytes, label: str, encoding: str | None, remedy: str) -> tuple[bytes, str | None]:
    """The text as UTF-8 with no mark, and the code page if one had to be guessed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _wide(data)
    if encoding is None and data.isascii():
        return data, None
    try:
        return data.decode(encoding or "utf-8").encode(), None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    guess = None if encoding else _code_page(data)
    if guess is None:
        raise InputError(f"{label}, line {line}: the text is not valid {encoding or 'UTF-8'}. {remedy}.")
    return data.decode(guess).encode(), guess


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark has a zero beside each plain character."""
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _code_page(data: bytes) -> str | None:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    cells = re.split(rb"[,;\t\r\n]", data[start : start + _SAMPLE_BYTES])
    words = list(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    sample = b" ".join(words)
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        return None  # UTF-8 mixed with something else: no one code page reads it
    odd = sum(bool(_NOT_WESTERN.search(word.decode("cp1252", "replace"))) for word in words)
    if odd <= len(words) / 10 and _decodes(data, "cp1252"):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    is_clear = best is not None and len(sample) >= _ENOUGH_BYTES and best.coherence >= _ENOUGH_COHERENCE
    return best.encoding if best and is_clear and _decodes(data, best.encoding) else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
