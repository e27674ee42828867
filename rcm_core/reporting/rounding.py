"""Figures with no more digits than their range allows, and parts that still add up when rounded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rcm_core.formatting.numbers import figure, whole

_SIZES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_STEPS_IN_A_RANGE, _MOST_DIGITS, _DIGITS_WITHOUT_RANGE = 5, 3, 2


def digit_step(value: float, digits: int) -> float:
    """The place of the last of so many significant digits."""
    return 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits) if value else 1.0


def range_step(low: float, high: float) -> float:
    """The largest power of ten that goes five times into the range, but no finer than its third digit."""
    finest = digit_step(max(abs(low), abs(high)), _MOST_DIGITS)
    return max(finest, digit_step((high - low) / _STEPS_IN_A_RANGE, 1)) if high > low else finest


def apportioned(parts: Sequence[float], step: float, total: float | None = None) -> list[float]:
    """Multiples of the step that sum to the rounded total, by the method of the largest remainder."""
    exact = [part / step for part in parts]
    steps = [math.floor(value) for value in exact]
    spare = round(sum(exact) if total is None else total / step) - sum(steps)
    for at in sorted(range(len(parts)), key=lambda at: steps[at] - exact[at])[:spare]:
        steps[at] += 1
    return [count * step for count in steps]


@dataclass(frozen=True)
class Scale:
    """How figures that stand together are written: to one step, and in one unit."""

    step: float
    size: float = 1.0
    name: str = ""

    @classmethod
    def of(cls, largest: float, step: float) -> "Scale":
        rounded = abs(round(largest / step) * step)
        return next((cls(step, size, name) for size, name in _SIZES if rounded >= size), cls(step))

    def number(self, value: float) -> str:
        rounded = round(value / self.step) * self.step / self.size
        decimals = max(0, -round(math.log10(self.step / self.size)))
        if not rounded:
            return "0"
        return f"{rounded:,.{decimals}f}" if decimals <= 6 and abs(rounded) < 1e15 else figure(rounded, 2)

    def words(self, value: float) -> str:
        return f"{self.number(value)} {self.name}".strip()


def amount(value: float, step: float, currency: str) -> str:
    return f"{currency} {Scale.of(value, step).words(value)}".strip()


def span(low: float, high: float, *, is_money: bool = False) -> str:
    """As "55 to 84" or "2 to 13 million". The ends of a count are whole."""
    step = range_step(low, high)
    scale = Scale.of(max(abs(low), abs(high)), step) if is_money else Scale(max(step, 1))
    return f"{scale.number(low)} to {scale.words(high)}"


def tested_span(low: float, high: float) -> str:
    """A count's range beside what happened. It is in full, as rounding could put that on the wrong side of an end."""
    return f"{whole(low)} to {whole(high)}"


@dataclass(frozen=True)
class Estimate:
    """An expected value, and its 90% range where it has one. Without a currency it is a count."""

    expected: float
    low: float | None = None
    high: float | None = None
    currency: str | None = None

    @property
    def ends(self) -> tuple[float, ...]:
        return () if self.low is None or self.high is None else (self.low, self.high)

    @property
    def range_step(self) -> float:
        """Two digits where there is no range."""
        if self.low is None or self.high is None or self.high <= self.low:
            return digit_step(self.expected, _DIGITS_WITHOUT_RANGE)
        return range_step(self.low, self.high)

    @property
    def step(self) -> float:
        """However wide the range, the value keeps its first digit."""
        return min(self.range_step, digit_step(self.expected, 1))

    @property
    def rounded(self) -> float:
        return round(self.expected / self.step) * self.step

    @property
    def value(self) -> str:
        if self.currency is None:
            return Scale(self.step).number(self.expected)
        return amount(self.expected, self.step, self.currency)

    @property
    def span(self) -> str:
        if self.low is None or self.high is None:
            return ""
        return span(self.low, self.high, is_money=self.currency is not None)

    @property
    def aside(self) -> str:
        """The range in brackets, to follow the value."""
        if self.ends and not any(self.ends):
            return " (at least 95% likely to be nil)" * bool(self.expected)
        if self.low == 0 and self.high is not None and math.isclose(self.high, self.expected):
            return " (at least 95% likely to be less)"  # the mean is that of a rare, large outcome
        return f" (90% range {self.span})" * bool(self.ends)

    def __neg__(self) -> "Estimate":
        low, high = (None if end is None else -end for end in (self.high, self.low))
        return Estimate(-self.expected, low, high, self.currency)

    def __str__(self) -> str:
        return self.value + self.aside
