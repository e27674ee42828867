"""Building a model's circuit in the OpenDSS engine, which never sees the script itself.

Each line is taken apart here. What describes the circuit is put together again from the names in `allowed`, and
everything else is only listed.
"""

import math
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from dss import DSS, DSSException

from rcm_core.errors import InputError
from rcm_core.study.opendss.allowed import PROPERTIES, quoted
from rcm_core.study.opendss.model import Remarks
from rcm_core.study.opendss.script import Word, find, in_full, lines_of, words_of

_CHANGE_THE_CIRCUIT = ("remove", "reduce", "reconductor", "rephase", "allocateloads", "distribute")


class Builder:
    def __init__(self) -> None:
        self.engine: Any = DSS.NewContext()
        for switch in ("AllowDOScmd", "AllowEditor", "AllowForms", "AllowChangeDir"):
            setattr(self.engine, switch, False)
        words = self.engine.Executive
        self._commands = [words.Command(n + 1).lower() for n in range(words.NumCommands)]
        self._options = [words.Option(n + 1).lower() for n in range(words.NumOptions)]
        self._properties = self._property_names()
        self._variables: dict[str, str] = {}
        self._open_files: list[Path] = []
        self._folder, self._place = Path(), ""
        self.remarks = Remarks()
        self._clear()

    def _property_names(self) -> dict[str, list[str]]:
        """In the engine's order, which gives their meaning to values by position and to short names."""
        names = {}
        self.engine.Text.Command = "new circuit.empty"
        for kind in PROPERTIES:
            with suppress(DSSException):  # a control with nothing to control is made all the same
                self.engine.Text.Command = f"new {kind}.empty"
            names[kind] = [
                name.lower() for name in self.engine.ActiveCircuit.ActiveDSSElement.AllPropertyNames
            ]
        return names

    def _clear(self) -> None:
        self.engine.Text.Command = "clear"
        self.places: dict[str, tuple[float, float]] = {}
        self.in_degrees = False
        self.other_classes = Counter[str]()
        self._defined: set[tuple[str, str]] = set()
        self._active = ("", "")
        self._pending: list[str] = []  # one object's command, to which later lines may add
        self._pending_place = ""

    def read(self, path: Path) -> None:
        if path in self._open_files:
            raise InputError(f"{self._place}: {path.name} is already being read, so this would never end.")
        self._open_files.append(path)
        self._folder = path.parent
        for number, line in lines_of(path):
            self._place = f"{path}, line {number}"
            line = f"~ {line[1:]}" if line.startswith("~") else line
            if words := words_of(line, self._variables):
                self._obey(words)
        self._flush()
        self._open_files.pop()

    def _obey(self, words: list[Word]) -> None:
        (name, first), rest = words[0], words[1:]
        if name:  # Class.name.property=value, or only property=value
            target, _, own = name.rpartition(".")
            return self._edit(target, [(own, first), *rest]) if target else self._add(words)
        command, value = in_full(first, self._commands), rest[0][1] if rest else ""
        if command in ("more", "m", "~"):
            return self._add(rest)
        self._flush()
        match command:
            case "new":
                self._new(value, rest[1:])
            case "edit" | "select":
                self._edit(value, rest[1:] if command == "edit" else [])
            case "batchedit" | "enable" | "disable" | "open" | "close":
                self._operate(command, value, rest[1:])
            case "redirect" | "compile":
                self._redirect(value, returns=command == "redirect")
            case "cd":
                self._change_folder(value)
            case "set":
                self._set(rest)
            case "var":
                self._variables |= dict(rest)
            case "clear" | "clearall":
                self._clear()
            case "buscoords" | "latlongcoords":
                self._read_places(value, in_degrees=command == "latlongcoords")
            case "setbusxy":
                given = {
                    key or position: text
                    for position, (key, text) in zip(("bus", "x", "y"), rest, strict=False)
                }
                self._put([given.get(key, "") for key in ("bus", "x", "y")])
            case None:
                raise InputError(
                    f"{self._place}: {first[:40]!r} is not an OpenDSS command. Correct the line."
                )
            case _ if command in _CHANGE_THE_CIRCUIT:
                self.remarks.warn("These commands would change the circuit, but were not run", [command])
            case _:
                self.remarks.leave_out("Commands that were not run", [command])

    def _select(self, target: str) -> tuple[str, str]:
        self._flush()
        kind, dot, name = target.lower().partition(".")
        self._active = (kind, name) if dot else (self._active[0], kind)
        return self._active

    def _new(self, target: str, words: list[Word]) -> None:
        kind, name = self._select(target)
        if kind not in PROPERTIES and kind != "circuit":
            self.other_classes[kind] += 1
            return
        if self._active in self._defined:
            self.remarks.warn("These are defined twice, and are taken as one", [f"{kind}.{name}"])
            return self._add(words)
        self._begin("new")
        self._active = ("vsource", "source") if kind == "circuit" else self._active
        self._defined.add(self._active)
        self._add(words)

    def _edit(self, target: str, words: list[Word]) -> None:
        self._select(target)
        self._add(words)

    def _operate(self, command: str, target: str, words: list[Word]) -> None:
        self._select(target)
        kind, name = self._active
        is_pattern = command == "batchedit" or name == "*"
        if kind in PROPERTIES and (is_pattern or self._exists()):
            self._begin(command, target.partition(".")[2] if is_pattern else None)
            if command == "batchedit":
                self._add(words)
            elif command in ("open", "close"):  # the terminal, and the conductor
                self._pending += [self._quoted(value) for _, value in words[:2]] or ["1"]
            self._flush()

    def _exists(self) -> bool:
        if self._active not in self._defined:
            self.remarks.warn("The model changes these, but has not defined them", [".".join(self._active)])
        return self._active in self._defined

    def _begin(self, command: str, pattern: str | None = None) -> None:
        kind, name = self._active
        self._pending = [command, self._quoted(f"{kind}.{pattern or name}")]
        self._pending_place = self._place

    def _add(self, words: list[Word]) -> None:
        kind, position = self._active[0], -1
        if kind not in PROPERTIES or not (self._pending or self._exists()):
            return
        if not self._pending:
            self._begin("edit")
        known = self._properties[kind]
        for name, value in words:
            if name and not in_full(name, known):
                self.remarks.warn(
                    "The engine does not know these properties, so they are not used", [f"{kind}.{name}"]
                )
                continue
            position = known.index(in_full(name, known) or "") if name else position + 1
            if value and position < len(known) and known[position] in PROPERTIES[kind]:
                name = known[position]
                if (kind, name) == ("fuse", "action"):  # which makes the engine write past its memory
                    name, value = "state", " ".join([value] * 3)
                self._pending.append(f"{name}={self._quoted(value)}")

    def _quoted(self, value: str) -> str:
        try:
            return quoted(value)
        except InputError as error:
            raise InputError(f"{self._place}: {error}") from None

    def _flush(self) -> None:
        command, self._pending = " ".join(self._pending), []
        try:
            if command:
                self.engine.Text.Command = command
        except DSSException as error:
            reason = " ".join(str(error).split())[:400]
            raise InputError(f"{self._pending_place}: OpenDSS refuses this. {reason}") from None

    def _set(self, words: list[Word]) -> None:
        for name, value in words:
            option = in_full(name, self._options)
            if option == "datapath":
                self._change_folder(value)
            elif option in ("object", "element"):
                self._select(value)
            elif option in ("class", "type"):
                self._active = (value.lower(), "")
            elif option in ("loadmult", "allocationfactors", "cfactors", "allowduplicates"):
                self.remarks.warn("These options would change the circuit, but were not set", [option])
            else:
                self.remarks.leave_out("Options that were not set", [option or name or value])

    def _change_folder(self, written: str) -> None:
        """Only where further files are looked for."""
        found = find(written, self._folder)
        if found and found.is_dir():
            self._folder = found
        else:
            self.remarks.leave_out("Folders that do not exist here", [written])

    def _file(self, written: str) -> Path | None:
        found = (find(name, self._folder) for name in (written, f"{written}.dss"))
        return next((path for path in found if path and path.is_file()), None)

    def _redirect(self, written: str, *, returns: bool) -> None:
        if not (path := self._file(written)):
            raise InputError(
                f"{self._place}: there is no file '{written}' in {self._folder}. Put it there, or correct the "
                "line. A name with spaces needs quotes."
            )
        before = self._folder
        self.read(path)
        self._folder = before if returns else path.parent

    def _read_places(self, written: str, *, in_degrees: bool) -> None:
        if not (path := self._file(written)):
            return self.remarks.leave_out("Files of coordinates that were not found", [written])
        if in_degrees != self.in_degrees:
            self.places, self.in_degrees = {}, in_degrees
        for _, line in lines_of(path):
            if cells := [value for _, value in words_of(line, {})][:3]:
                self._put([cells[0], *cells[:0:-1]] if in_degrees else cells)

    def _put(self, cells: list[str]) -> None:
        try:
            x, y = map(float, cells[1:])
        except ValueError:
            x = y = math.nan
        if math.isfinite(x + y):
            self.places[cells[0].lower()] = (x, y)
        else:
            self.remarks.leave_out("Coordinates that are not two numbers", cells[:1])
