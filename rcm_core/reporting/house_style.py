"""A study's own logo, colour and templates: the only files that rendering reads from outside the database."""

import base64
import io
from pathlib import Path
from xml.etree import ElementTree

from jinja2 import (
    ChoiceLoader,
    DictLoader,
    FileSystemLoader,
    PrefixLoader,
    StrictUndefined,
    TemplateSyntaxError,
)
from jinja2.sandbox import ImmutableSandboxedEnvironment

from rcm_core.errors import InputError
from rcm_core.formatting import numbers
from rcm_core.reporting import labels
from rcm_core.resources import TEMPLATES
from rcm_core.study.settings.report import ReportSettings

_MOST_BYTES = 2 * 1024**2
_MOST_PIXELS = 25_000_000
_TEMPLATE_KINDS = (".html", ".css", ".js")
_LEAST_CONTRAST = 4.5  # WCAG's, for text on white


class MissingFile(InputError):
    """A new run is refused; a stored run's report goes on without the file."""


def _located(study: Path, name: str, what: str) -> Path:
    path = study / name
    try:
        path.stat()
    except (OSError, ValueError):
        raise MissingFile(f"study.toml: report.{what} names {path}, which is not there.") from None
    return path


def _read(path: Path, what: str) -> bytes:
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise InputError(f"The {what} {path} must be a file of at most {_MOST_BYTES // 1024**2} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"The {what} {path} cannot be read: {error.strerror}.") from None


def _picture_type(content: bytes) -> str | None:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as picture:
            if picture.width * picture.height > _MOST_PIXELS:
                return None
            picture.load()
            return "image/png" if picture.format == "PNG" else "image/jpeg"
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        pass
    try:
        is_svg = ElementTree.fromstring(content).tag == "{http://www.w3.org/2000/svg}svg"
    except (ElementTree.ParseError, LookupError, ValueError):
        return None
    return "image/svg+xml" if is_svg else None


def logo(study: Path, options: ReportSettings) -> str | None:
    """As a data URI."""
    if not options.logo:
        return None
    path = _located(study, options.logo, "logo")
    content = _read(path, "logo")
    if not (kind := _picture_type(content)):
        raise InputError(
            f"The logo {path} is not a PNG, JPEG or SVG picture of at most {_MOST_PIXELS:,} pixels. "
            "Save it as one, or remove logo under [report] in study.toml."
        )
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def own_templates(study: Path, options: ReportSettings) -> dict[str, str]:
    """The text of each, by its name. A link that leads out of their folder is refused."""
    if options.templates:
        folder = _located(study, options.templates, "templates").resolve()
        if not folder.is_dir():
            raise InputError(f"study.toml: report.templates names {folder}, which is not a folder.")
    else:
        folder = study.resolve() / "templates"
    found = {}
    for path in sorted([*folder.glob("*"), *folder.glob("chapters/*")]):
        if path.suffix in _TEMPLATE_KINDS and not path.name.startswith("."):
            if not path.resolve().is_relative_to(folder):
                raise InputError(
                    f"The template {path} is a link to another folder. Copy it in, or name that folder as "
                    "templates under [report] in study.toml."
                )
            try:
                found[path.relative_to(folder).as_posix()] = _read(path, "template").decode("utf-8-sig")
            except UnicodeDecodeError:
                raise InputError(f"The template {path} is not UTF-8 text. Save it as UTF-8.") from None
    return found


def environment(own: dict[str, str], currency: str) -> ImmutableSandboxedEnvironment:
    """The study's templates over the built-in ones, which they can also reach as builtin/NAME."""
    builtin = FileSystemLoader(TEMPLATES)
    made = ImmutableSandboxedEnvironment(
        loader=ChoiceLoader([DictLoader(own), PrefixLoader({"builtin": builtin}), builtin]),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        finalize=lambda value: numbers.BLANK if value is None else value,
    )
    made.filters |= {
        "figure": numbers.figure,
        "bounds": numbers.bounds,
        "whole": numbers.whole,
        "percent": numbers.percent,
        "counted": numbers.counted,
        "money": lambda value: numbers.money(value, currency),
        "label": labels.label,
        "shortened": labels.shortened,
        "names_set_apart": labels.names_set_apart,
    }
    for name in own:
        try:
            made.get_template(name)
        except TemplateSyntaxError as error:
            raise InputError(f"The study's template {name}, line {error.lineno}: {error.message}") from None
    return made


def readable_on_white(colour: str) -> str:
    """The colour, darkened as far as text in it needs."""
    channels = [value / 255 for value in bytes.fromhex(colour[1:])]
    while True:
        red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
        if 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05) >= _LEAST_CONTRAST:
            return "#" + bytes(round(255 * c) for c in channels).hex().upper()
        channels = [0.95 * c for c in channels]


def check(study: Path, options: ReportSettings) -> None:
    try:
        logo(study, options)
        environment(own_templates(study, options), "")
    except MissingFile as missing:
        raise InputError(f"{missing} Correct the path, or remove the setting.") from None
