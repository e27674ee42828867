"""From the cases and grids of study.toml to each case's whole settings."""

import copy
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcm_core.errors import InputError
from rcm_core.study.settings import Settings
from rcm_core.study.settings.scenarios import GridSettings, shown
from rcm_core.study.settings_file import load_settings, read_toml, settings_from

BASE = "base"
MOST_CASES = 100

Key = tuple[str, ...]


@dataclass(frozen=True)
class Case:
    name: str
    settings: Settings
    changes: dict[str, Any]
    """The values that differ from the study's, by dotted key."""

    @property
    def place(self) -> str:
        return _place(self.name)


def _place(name: str) -> str:
    return f"study.toml, case '{name}'"


def _leaves(tree: Mapping[str, Any], above: Key = ()) -> Iterator[tuple[Key, Any]]:
    for name, value in tree.items():
        if isinstance(value, Mapping) and value:
            yield from _leaves(value, (*above, name))
        else:
            yield (*above, name), value


def differences(old: Settings, new: Settings) -> dict[str, Any]:
    """The new value of each setting that differs, by dotted key. The what-if cases are not compared."""
    before, after = (dict(_leaves(s.model_dump(mode="json", exclude={"scenarios"}))) for s in (old, new))
    differing = [key for key in after | before if before.get(key) != after.get(key)]
    return {".".join(key): after.get(key) for key in differing if {} not in (before.get(key), after.get(key))}


def _given(values: Mapping[str, Any]) -> dict[Key, Any]:
    """A shorthand has a key of one name. A setting's has more, and may be written in quotes with its dots."""
    given: dict[Key, Any] = {(name,): value for name, value in values.items() if value not in (None, ())}
    del given["settings",]
    for (first, *rest), value in _leaves(values["settings"]):
        given["settings", *first.split("."), *rest] = value
    return given


def _combinations(name: str, grid: GridSettings) -> Iterator[tuple[str, dict[Key, Any]]]:
    axes = _given(grid.model_dump())
    for key, values in axes.items():
        if not isinstance(values, list | tuple) or not values:
            raise InputError(f"study.toml, grid '{name}': {'.'.join(key)} must be a list of values to try.")
    if (size := math.prod(map(len, axes.values()))) > MOST_CASES:
        raise InputError(f"study.toml, grid '{name}' has {size:,} cases. Keep to {MOST_CASES} in all.")
    for values in itertools.product(*axes.values()):
        chosen = dict(zip(axes, values, strict=True))
        words = (f"{key[-1]} {shown(value)}" for key, value in chosen.items())
        yield f"{name}: {', '.join(words)}", chosen


def _spelled_out(key: Key, value: Any, base: Settings, place: str) -> dict[Key, Any]:
    """The settings that one key of a case stands for."""
    match key:
        case ("budget_scale",):
            budget = base.budget.per_year
            if budget is None:
                raise InputError(
                    f"{place}: budget_scale has no budget to scale. Set per_year under [budget]."
                )
            scaled = [year * value for year in budget] if isinstance(budget, tuple) else budget * value
            return {("budget", "per_year"): scaled}
        case ("discount_rate",):
            return {("study", "discount_rate"): value}
        case ("value_of_lost_load_per_kwh",):
            return {("consequence", "value_of_lost_load_per_kwh"): value}
        case ("load_scale",):
            return {
                ("consequence", "load_scale"): base.consequence.load_scale * value,
                ("generation", "load_scale"): base.generation.load_scale * value,
            }
        case ("outage_rate_scale",):
            return {("generation", "outage_rate_scale"): base.generation.outage_rate_scale * value}
        case ("settings", "scenarios", *_):
            raise InputError(f"{place}: a case cannot change the cases. Remove {'.'.join(key)}.")
    return {key[1:]: value}


def _case(name: str, given: Mapping[Key, Any], written: Mapping[str, Any], base: Settings) -> Case:
    if not given:
        raise InputError(
            f"{_place(name)} changes nothing. Give it a key such as discount_rate, or remove it."
        )
    data = copy.deepcopy({section: keys for section, keys in written.items() if section != "scenarios"})
    data.setdefault("study", {})["as_of"] = base.study.as_of
    seen: set[Key] = set()
    for short, amount in given.items():
        for key, value in _spelled_out(short, amount, base, _place(name)).items():
            if key in seen:
                raise InputError(f"{_place(name)} sets {'.'.join(key)} in two ways. Keep one.")
            seen.add(key)
            table = data
            for step in key[:-1]:
                if not isinstance(table.get(step), dict):
                    table[step] = {}
                table = table[step]
            table[key[-1]] = value
    settings = settings_from(data, _place(name))
    return Case(name, settings, differences(base, settings))


def cases_of(written: Mapping[str, Any], base: Settings) -> list[Case]:
    """The named cases and then the grids', in the order written. `written` is study.toml, and `base` its settings."""
    named = [(name, _given(case.model_dump())) for name, case in base.scenarios.cases.items()]
    named += [case for name, grid in base.scenarios.grids.items() for case in _combinations(name, grid)]
    if len(named) > MOST_CASES:
        raise InputError(f"study.toml has {len(named):,} what-if cases. Keep to {MOST_CASES}.")
    taken = {BASE}
    for name, _ in named:
        if name in taken or not name.strip():
            raise InputError(
                f"{_place(name)}: each case needs a name of its own, and '{BASE}' is the study itself. "
                "Rename it, or take the repeated value out of its grid."
            )
        taken.add(name)
    return [_case(name, given, written, base) for name, given in named]


def declared_cases(study: Path) -> list[Case]:
    settings = load_settings(study)
    cases = cases_of(read_toml(study / "study.toml"), settings)
    if not cases:
        raise InputError(
            "study.toml has no what-if cases. Add one, such as the line [scenarios.cases.growth] "
            "and under it load_scale = 1.1."
        )
    return cases
