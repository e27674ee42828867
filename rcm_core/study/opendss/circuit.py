"""Reading the built circuit out of the engine. Run as a program, it writes a model's circuit as JSON."""

import json
import math
import re
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rcm_core.errors import InputError
from rcm_core.study.opendss.engine import Builder
from rcm_core.study.opendss.model import Device, Element, LineCode, Load, Model, Remarks, Terminal

_RATES = ("faultrate", "pctperm", "repair")
_SERIES = ("line", "transformer", "autotrans", "reactor", "capacitor")
_FAULT_RELAYS = ("current", "distance", "td21", "doc")


def read_circuit(path: Path) -> Model:
    builder = Builder()
    builder.read(path.resolve())
    engine, remarks = builder.engine, builder.remarks
    if not engine.NumCircuits:
        raise InputError(f"{path} makes no circuit. Name the model's master file, which has 'New Circuit'.")
    remarks.leave_out(
        "Objects that take no part in the indices, so that no generator or battery restores anyone",
        (f"{count:,} {kind}" for kind, count in builder.other_classes.items()),
    )
    defaults = _defaults(engine)
    return Model(
        engine.ActiveCircuit.Name,
        [_terminals(each)[0] for _, each in _in_use(engine, "vsource", remarks)],
        [
            _element(kind, name, engine.ActiveCircuit, defaults[kind], remarks)
            for kind in _SERIES
            for name, _ in _objects(engine, kind)
        ],
        {
            name: LineCode(_text(each, "units"), _stated(each, defaults["linecode"], defaults["line"]))
            for name, each in _objects(engine, "linecode")
        },
        list(_devices(engine, remarks)),
        [_load(name, each) for name, each in _in_use(engine, "load", remarks)],
        builder.places,
        builder.in_degrees,
        remarks,
    )


def _defaults(engine: Any) -> dict[str, dict[str, float]]:
    blank, found = engine.NewContext(), {}
    blank.Text.Command = "new circuit.empty"
    for kind in (*_SERIES, "linecode"):
        blank.Text.Command = f"new {kind}.empty"
        found[kind] = {name: _number(blank.ActiveCircuit.ActiveDSSElement, name) for name in _RATES}
    return found


def _objects(engine: Any, kind: str) -> Iterator[tuple[str, Any]]:
    """Each in turn is the engine's active object, disabled ones too."""
    engine.SetActiveClass(kind)
    for name in engine.ActiveClass.AllNames if engine.ActiveClass.Count else ():
        engine.ActiveClass.Name = name
        yield name, engine.ActiveCircuit.ActiveDSSElement


def _in_use(engine: Any, kind: str, remarks: Remarks) -> Iterator[tuple[str, Any]]:
    element = engine.ActiveCircuit.ActiveCktElement
    for name, _ in _objects(engine, kind):
        if element.Enabled:
            yield name, element
        else:
            remarks.leave_out("Disabled", [f"{kind}.{name}"])


def _text(active: Any, name: str) -> str:
    return str(active.Properties(name).Val).lower()


def _number(active: Any, name: str, least: float = 0.0) -> float:
    try:
        value = float(_text(active, name))
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and least <= value <= (100 if name == "pctperm" else math.inf)):
        raise InputError(f"{active.Name} has {name}={value:g}, which it cannot be. Correct the model.")
    return value


def _stated(active: Any, initial: dict[str, float], defaults: dict[str, float]) -> dict[str, float]:
    """The engine's JSON has what was set on the object itself, and a copy made with `like` shows by its value.

    A saved model writes out all three defaults, which states nothing.
    """
    own = re.findall(r'"(\w+)":', active.ToJSON(0).lower())
    values = {name: _number(active, name) for name in _RATES}
    stated = {name: value for name, value in values.items() if name in own or value != initial[name]}
    return {} if stated == defaults else stated


def _terminals(element: Any) -> tuple[Terminal, ...]:
    terminals = []
    for text in element.BusNames:
        bus, *written = text.lower().split(".")
        nodes = [int(node) for node in written if node.isdecimal()]
        nodes += range(len(nodes) + 1, element.NumPhases + 1)
        terminals.append(Terminal(bus, tuple(node for node in nodes if node)))
    return tuple(terminals)


def _load(name: str, active: Any) -> Load:
    hours = 24 * _number(active, "kwhdays")
    average_kw = max(_number(active, "kwh", -math.inf), 0.0) / hours if hours else 0.0
    kw, customers = _number(active, "kw", -math.inf), int(_number(active, "numcust"))
    return Load(name, _terminals(active)[0], kw, customers, average_kw)


def _element(kind: str, name: str, circuit: Any, defaults: dict[str, float], remarks: Remarks) -> Element:
    element, active = circuit.ActiveCktElement, circuit.ActiveDSSElement
    terminals, phases, open_terminal = _terminals(element), element.NumPhases, None
    for terminal in range(len(terminals)):
        if not element.IsOpen(terminal + 1, 0):
            continue
        if all(element.IsOpen(terminal + 1, phase + 1) for phase in range(phases)):
            open_terminal = terminal
        else:
            remarks.assume("Open in only some phases, and taken as closed", [f"{kind}.{name}"])
    common = (
        kind,
        name,
        terminals,
        phases,
        _stated(active, defaults, defaults),
        defaults,
        element.Enabled,
        open_terminal,
    )
    if kind != "line":
        return Element(*common)
    units, geometry = _text(active, "units"), _text(active, "geometry")
    return Element(
        *common,
        is_switch=_text(active, "switch").startswith(("y", "t")),
        length=_number(active, "length"),
        units="m" if geometry and units == "none" else units,  # as the engine then takes it
        code=_text(active, "linecode") or geometry,
    )


def _devices(engine: Any, remarks: Remarks) -> Iterator[Device]:
    for kind in ("fuse", "recloser", "relay", "swtcontrol"):
        for name, each in _in_use(engine, kind, remarks):
            role = kind
            if kind == "relay" and _text(each, "type") not in _FAULT_RELAYS:
                remarks.assume("These relays do not answer to fault current, and count as switches", [name])
                role = "swtcontrol"
            terminal = int(_number(each, "switchedterm")) - 1
            yield Device(
                role, name, _text(each, "switchedobj"), terminal, "close" not in _text(each, "normal")
            )
    for name, each in _in_use(engine, "energymeter", remarks):
        if _number(each, "int_rate"):
            remarks.warn("The supply's own interruptions (Int_Rate) are left out of the indices of", [name])
        yield Device("energymeter", name, _text(each, "element"), int(_number(each, "terminal")) - 1)


if __name__ == "__main__":
    try:
        answer = asdict(read_circuit(Path(sys.argv[1])))
    except InputError as error:
        answer = {"error": str(error)}
    Path(sys.argv[2]).write_text(json.dumps(answer), encoding="utf-8")
