"""The manual's pages on input tables and settings, written from their declarations."""

import json
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from rcm_core.study.schema import Column, Table
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES

_KINDS = {"id": "id (text)", "integer": "whole number", "boolean": "yes or no", "timestamp": "date and time"}
_TYPES = {"str": "text", "float": "number", "int": "whole number", "bool": "true or false", "date": "date"}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
# The optional columns that most often decide a plan.
_FIRST = {
    "asset_classes": (
        "mean_life_years",
        "replacement_cost",
        "failure_cost",
        "repair_cost",
        "customers",
        "outage_hours",
    ),
    "assets": ("retire_date", "retire_reason"),
    "inspections": ("inspection_date",),
    "failures": ("outcome",),
    "work_history": ("work",),
}


def allowed_values(column: Column) -> str:
    """What the column may hold, in a few words."""
    if column.choices:
        return ", ".join(column.choices)
    if column.refers_to:
        return f"as in {column.refers_to}"
    bounds = {"at least": column.minimum, "above": column.above, "at most": column.maximum}
    limits = [f"{word} {bound:.12g}" for word, bound in bounds.items() if bound is not None]
    return ", ".join([_KINDS.get(column.kind, column.kind), *limits])


def when_blank(table: Table, column: Column) -> str:
    """Whether the column is required, or else its default."""
    if column.default is not None:
        if isinstance(column.default, bool):
            return f"default {'yes' if column.default else 'no'}"
        return (
            f"default {column.default:g}"
            if isinstance(column.default, float)
            else f"default {column.default}"
        )
    for group in table.one_of:
        if column.name in group:
            others = [name for name in group if name != column.name]
            return (
                f"this or {' or '.join(others)}" if len(others) < 5 else f"any of {group[0]} to {group[-1]}"
            )
    for group in table.one_header_of:
        if group == (column.name,):
            return "required"
        if column.name in group:
            return (
                f"this column or {' or '.join(name for name in group if name != column.name)}; may be blank"
            )
    return "required" if column.required else "optional"


def _row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def _grid(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    return "\n".join([_row(*header), "|---" * len(header) + "|", *(_row(*row) for row in rows)])


def _summary(table: Table) -> tuple[str, ...]:
    required = [column.name for column in table.columns if when_blank(table, column) == "required"]
    first = {
        *required,
        *(group[0] for group in (*table.one_of, *table.one_header_of)),
        *_FIRST.get(table.name, ()),
    }
    names = ", ".join(f"`{column.name}`" for column in table.columns if column.name in first)
    return f"[`{table.name}`](#{table.name})", table.description, names


def inputs_page() -> str:
    """docs/inputs.md."""
    blocks = [
        "# Input tables",
        "<!-- Generated from rcm_core/study/tables/. Edit the declarations, not this page. -->",
        "A study is a folder with `study.toml` and a file or sheet for each table, "
        "named after it. An analysis "
        "runs when its tables are there. [Files](files.md) gives the forms that are read, and "
        "[Settings](settings.md) how to map your own headers.",
        "Start with the columns named here, and add others when a warning asks for them.",
        _grid(("table", "holds", "start with"), [_summary(table) for table in TABLES.values()]),
    ]
    for name, table in TABLES.items():
        notes = [table.description]
        if table.key:
            notes.append(f"Key: {', '.join(f'`{column}`' for column in table.key)}.")
        notes.append(
            "A bad row is set aside." if table.bad_rows == "set_aside" else "A bad row stops the run."
        )
        if table.takes_covariates:
            notes.append("Columns named in `failure.covariates` are read too, as numbers or text.")
        rows: list[tuple[str, ...]] = [
            (f"`{c.name}`", when_blank(table, c), allowed_values(c), c.unit, c.description)
            for c in table.columns
        ]
        blocks += [
            f"## {name}",
            " ".join(notes),
            _grid(("column", "need", "values", "unit", "meaning"), rows),
        ]
    return "\n\n".join(blocks) + "\n"


def settings_page() -> str:
    """docs/settings.md."""
    blocks = [
        "# Settings",
        "<!-- Generated from rcm_core/study/settings/. Edit the declarations, not this page. -->",
        "The sections of `study.toml`. An unknown key is an error, so a misspelt one cannot pass unnoticed.",
        *_sections(Settings, ""),
    ]
    return "\n\n".join(blocks) + "\n"


def model_in(annotation: object) -> type[BaseModel] | None:
    """The section that a field holds, alone or in a list or table."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_in, get_args(annotation))), None)


def _sections(model: type[BaseModel], prefix: str) -> list[str]:
    blocks = []
    for name, field in model.model_fields.items():
        section = model_in(field.annotation)
        if section is None:
            continue
        origin = get_origin(field.annotation)
        path = prefix + name + (".TABLE" if name == "inputs" else ".NAME" if origin is dict else "")
        rows: list[tuple[str, ...]] = [
            (f"`{key}`", _default(inner), _accepts(inner), inner.description or "")
            for key, inner in section.model_fields.items()
            if model_in(inner.annotation) is None
        ]
        blocks += [f"## [[{path}]]" if origin in (list, tuple) else f"## [{path}]"]
        blocks += [" ".join(f"{section.__doc__ or ''} {field.description or ''}".split())]
        blocks += [_grid(("key", "default", "values", "meaning"), rows)] * bool(rows)
        blocks += _sections(section, f"{path}.")
    return blocks


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory is not None or field.default in (None, (), [], {}):
        return ""
    return f"`{json.dumps(field.default, default=str, ensure_ascii=False)}`"


def _accepts(field: FieldInfo) -> str:
    bounds = [
        f"{word} {bound if isinstance(bound, date) else format(bound, '.12g')}"
        for name, word in _BOUNDS.items()
        for rule in field.metadata
        if (bound := getattr(rule, name, None)) is not None
    ]
    return ", ".join([_type(field.annotation), *bounds])


def _type(annotation: object) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type(arguments[0])
    if origin is Literal:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in arguments)
    if origin in (Union, UnionType):
        return " or ".join(_type(option) for option in arguments if option is not NoneType)
    if origin in (tuple, list):
        return f"list ({_type(arguments[0])})"
    if origin is dict:
        return f"table ({_type(arguments[1])})"
    name = getattr(annotation, "__name__", "")
    return _TYPES.get(name, "any value")
