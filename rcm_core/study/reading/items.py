"""The checklists, as the reading of inspections needs them."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from rcm_core.health.scales import ItemScale
from rcm_core.study.checklists import GAS, OIL_ITEMS, PAPER, parts_of, scale_of
from rcm_core.study.reading.spelling import header_key, word_keys
from rcm_core.study.reading.units import MEASURED_IN

_OIL_NAMES = {
    GAS: "DGA, DGA status, dissolved gases, dissolved gas analysis, gas in oil, gases",
    PAPER: "furan, furans, furan analysis, 2-FAL, DP, degree of polymerisation, degree of polymerization",
    "moisture": "water, water content, water in oil, moisture content, moisture in oil, oil moisture",
    "acidity": "acid, acid number, acid no, oil acidity, neutralisation number, neutralization number, TAN",
    "breakdown voltage": "BDV, breakdown, dielectric, dielectric strength, dielectric breakdown",
}
_OIL_KEYS = {header_key(name): item for item in OIL_ITEMS for name in (item, *_OIL_NAMES[item].split(", "))}
_UNIT_IN_NAME = re.compile(rf"\s*[(\[]\s*({MEASURED_IN})\s*[)\]]$")


@dataclass(frozen=True, eq=False)
class Item:
    asset_class: str
    name: str
    scale: ItemScale | None
    grades: list[str]

    @property
    def has_own_scale(self) -> bool:
        return bool(self.scale or self.grades)

    @property
    def unit(self) -> str | None:
        """As a name such as "Timing (ms)" gives it."""
        found = _UNIT_IN_NAME.search(self.name)
        return found[1] if found else None

    @property
    def marks(self) -> list[float]:
        """Its ends and thresholds, from best to worst."""
        marks = (self.scale.best, *self.scale.thresholds, self.scale.worst) if self.scale else ()
        return [mark for mark in marks if mark is not None]

    @property
    def takes(self) -> str:
        """What a finding may be, in words."""
        forms = [f"one of the grades {', '.join(self.grades)}"] * bool(self.grades)
        if self.scale and self.scale.best is not None:
            forms.append(f"a number from {self.scale.best:g} (best) to {self.scale.worst:g} (worst)")
        elif self.scale:
            forms.append(f"a number, with the thresholds {'; '.join(f'{mark:g}' for mark in self.marks)}")
        return ", or ".join(forms)


@dataclass(frozen=True)
class Checklists:
    items: list[Item] = field(default_factory=list)
    has_oil_tests: bool = False
    inspected: set[Item] = field(default_factory=set)  # filled as the findings are read

    @classmethod
    def of(cls, condition_items: pl.DataFrame, *, has_oil_tests: bool) -> "Checklists":
        rows = condition_items.iter_rows(named=True)
        items = [
            Item(row["asset_class"], row["item"], scale_of(row), parts_of(row["grades"])) for row in rows
        ]
        return cls(items, has_oil_tests)

    @cached_property
    def by_class(self) -> dict[str, dict[str, Item]]:
        """Each class's items, by their names without case or spaces."""
        found: dict[str, dict[str, Item]] = {}
        for item, key in zip(self.items, word_keys([item.name for item in self.items]), strict=True):
            found.setdefault(item.asset_class, {})[key] = item
        return found

    @cached_property
    def _by_header(self) -> dict[str, list[Item]]:
        found: dict[str, list[Item]] = {}
        for item in self.items:
            for key in {header_key(item.name), header_key(_UNIT_IN_NAME.sub("", item.name))}:
                found.setdefault(key, []).append(item)
        return found

    def named_by(self, header: str) -> list[Item]:
        """The items, of any class, that differ from it at most in punctuation, or in a unit that only one gives."""
        plain = self._by_header.get(header_key(_UNIT_IN_NAME.sub("", header[:200])), [])
        return self._by_header.get(header_key(header[:200])) or [item for item in plain if not item.unit]

    def find(self, asset_class: str, written: str, key: str) -> Item | None:
        """`key` is the `word_key` of what is written. Punctuation tells numbered items apart, as in 1.11 and 11.1."""
        if exact := self.by_class.get(asset_class, {}).get(key):
            return exact
        near = [item for item in self.named_by(written) if item.asset_class == asset_class]
        return near[0] if len(near) == 1 and re.search(r"[^\W\d_]", written) else None

    def oil_item(self, item: Item) -> str | None:
        """Which of `OIL_ITEMS` it is. One that inspections has is none, and another spelling needs oil tests."""
        name = _OIL_KEYS.get(header_key(item.name))
        is_meant = (
            self.has_oil_tests or item.name == name or (item.name.casefold() == name and not item.grades)
        )
        return name if is_meant and item not in self.inspected else None

    def restricts(self, asset_class: str) -> bool:
        """Whether the class may have no other items than those listed."""
        return not all(map(self.oil_item, self.by_class.get(asset_class, {}).values()))
