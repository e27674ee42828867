"""Reading study.toml, with one plain message for whatever is wrong in it."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rcm_core.errors import InputError, did_you_mean
from rcm_core.study import limits
from rcm_core.study.reading.decoding import read_bytes, to_utf8
from rcm_core.study.reading.units import factor, usable_units
from rcm_core.study.reference import model_in
from rcm_core.study.settings import Settings
from rcm_core.study.settings.inputs import each_of
from rcm_core.study.tables import TABLES

# Columns that the reader keeps beside a table's own.
_WORKING_NAMES = {
    "covariates",
    "covariate_values",
    "written_id",
    "source_file",
    "source_row",
    "part",
    "rest",
    "overflows",
    "position",
}

_EXPECTED = {
    "date": "must be a date such as 2026-12-31",
    "dict": "must be a table of keys and values",
    "model": "must be a section",
    "tuple": "must be a list in square brackets",
    "list": "must be a list in square brackets",
    "string": "must be text in quotes",
    "float": "must be a number",
    "int": "must be a whole number",
    "bool": "must be true or false",
}


def load_settings(folder: Path) -> Settings:
    """The settings in the folder's study.toml."""
    path = folder / "study.toml"
    if not path.is_file():
        raise InputError(
            f"{folder} is not a study: it must be a folder that holds study.toml. `rcm init` writes one."
        )
    return settings_from(read_toml(path), path.name)


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file, however its editor encoded it."""
    data = read_bytes(path, path.name, limits.SETTINGS_BYTES)
    text = to_utf8(data, path.name, None, "Save it as UTF-8")[0].decode()
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path.name} is not valid TOML: {error}. Put text in straight quotes, write decimals with a "
            "point and paths with /, and give each key once."
        ) from None


def settings_from(data: Mapping[str, Any], where: str) -> Settings:
    """Checked settings; `where` names their source in messages."""
    try:
        settings = Settings.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{where}: {_explain(error.errors()[0], data)}") from None
    for key in _booleans_as_numbers(data, settings):
        raise InputError(f"{where}: {key} must be a number, not true or false.")
    _check_covariates(settings.failure.covariates, where)
    _check_input_names(settings, where)
    return settings


def _booleans_as_numbers(given: Mapping[str, Any], model: BaseModel) -> Iterator[str]:
    for key, value in given.items():
        taken = getattr(model, key, None)
        if isinstance(value, bool) and type(taken) in (int, float):
            yield key
        elif isinstance(value, Mapping) and isinstance(taken, BaseModel):
            yield from (f"{key}.{inner}" for inner in _booleans_as_numbers(value, taken))


def _explain(error: ErrorDetails, data: object) -> str:
    keys = _keys_in(data, error["loc"])
    key = ".".join(keys)
    if error["type"] == "extra_forbidden":
        return f"unknown key '{key}'. {_suggest(keys)}"
    if error["type"] == "missing":
        return f"{key} needs the key '{error['loc'][-1]}'."
    if error["type"] in ("value_error", "assertion_error"):
        return f"{key}{': ' * bool(key)}{error['msg'].split(', ', 1)[-1].rstrip('.')}."
    kind, _, fault = error["type"].partition("_")
    rule = _EXPECTED.get(kind) if fault.startswith(("type", "parsing", "from")) else None
    rule = rule or re.sub(r"^\w+ should", "must", error["msg"])
    most = error.get("ctx", {}).get("le")
    is_share = isinstance(most, float | int) and most <= 1
    return f"{key} {rule}, but is {_shown(error['input'])}.{' Write 5% as 0.05.' * is_share}"


def _shown(value: object) -> str:
    return (f"'{value}'" if isinstance(value, str) else str(value))[:80]


def _keys_in(data: object, location: tuple[int | str, ...]) -> list[str]:
    """The steps of an error's location that the user wrote, without pydantic's names for types."""
    keys = []
    for step in location:
        if isinstance(data, Mapping) and step in data:
            keys.append(str(step))
            data = data[step]
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            data = data[step]
    return keys


def _suggest(keys: list[str]) -> str:
    model: type[BaseModel] = Settings
    for key in keys[:-1]:
        if key in model.model_fields:
            model = model_in(model.model_fields[key].annotation) or model
    for name, field in Settings.model_fields.items():
        section = model_in(field.annotation)
        if section and keys[-1] in section.model_fields:
            return f"It belongs under [{'inputs.TABLE' if name == 'inputs' else name}]."
    return did_you_mean(keys[-1].lower(), model.model_fields)


def _check_covariates(names: tuple[str, ...], where: str) -> None:
    declared = [column for table in TABLES.values() if table.takes_covariates for column in table.columns]
    taken = {column.name for column in declared if column.kind not in ("number", "text", "id")}
    taken |= {"asset_id", "asset_class", "time"} | _WORKING_NAMES
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{where}: the covariate '{name}' is named twice. Name it once.")
        if name in taken or not re.match(r"\w", name):
            raise InputError(
                f"{where}: '{name}' cannot be a covariate, since the name has another use or does not start "
                "with a letter. Give the column a name of its own."
            )


def _check_input_names(settings: Settings, where: str) -> None:
    for name, options in (
        (name, each) for name, mappings in settings.inputs.items() for each in each_of(mappings)
    ):
        if name not in TABLES:
            raise InputError(f"{where}: [inputs.{name}] names no table. {did_you_mean(name.lower(), TABLES)}")
        known = [column.name for column in TABLES[name].columns]
        if TABLES[name].takes_covariates:
            known += settings.failure.covariates
        if name == "assets":
            known += ["score", "inspection_date"]
        for key in ("merge_within_days", "replaced_within_days"):
            if getattr(options, key) is not None and name != "failures":
                raise InputError(f"{where}: inputs.{name}.{key} belongs under [inputs.failures].")
        if len(each_of(settings.inputs[name])) > 1 and not (options.file or options.sheet):
            raise InputError(f"{where}: each [[inputs.{name}]] needs its own file or sheet.")
        for key in ("columns", "defaults", "values", "units"):
            for column in getattr(options, key):
                if column not in known:
                    raise InputError(
                        f"{where}: inputs.{name}.{key}: {name} has no column '{column}' (the product's name "
                        f"goes on the left). {did_you_mean(column.lower(), known)}"
                    )
        _check_units(name, options.units, where)


def _check_units(table: str, units: dict[str, str], where: str) -> None:
    columns = {column.name: column for column in TABLES[table].columns}
    for name, unit in units.items():
        if name not in columns or not factor(columns[name], unit):
            usable = usable_units(columns[name]) if name in columns else []
            remedy = f"Use one of {', '.join(usable)}." if usable else "That column has no other unit."
            raise InputError(f"{where}: inputs.{table}.units.{name}: '{unit}' cannot be converted. {remedy}")
