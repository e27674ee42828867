"""Numbers as a reader should see them: no more digits than they deserve."""

import math

BLANK = "–"

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figure(value: float | None, digits: int = 3) -> str:
    """To this many significant digits, with thousands separators; a power of ten at the extremes."""
    if value is None or not math.isfinite(value):
        return BLANK
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    mantissa, power = f"{rounded:.{digits - 1}e}".split("e")
    if not -6 <= int(power) < 15:
        return f"{mantissa}×10{str(int(power)).translate(_RAISED)}"
    return f"{rounded:,.{max(0, digits - 1 - int(power))}f}"


def bounds(low: float | None, high: float | None) -> str:
    """A positive estimate's bounds. Those over a thousandfold apart say only that it is not known."""
    if low is None or high is None:
        return "no bounds"
    if not high <= 1000 * low:
        return "too wide to state"
    digits = 2 if high > 1.25 * low else 3
    return f"{figure(low, digits)} to {figure(high, digits)}"


def whole(value: float | None) -> str:
    return BLANK if value is None or not math.isfinite(value) else f"{round(value):,}"


def percent(share: float | None) -> str:
    """Whole per cents, with a decimal where rounding would turn a little into none or most into all."""
    if share is None or not math.isfinite(share):
        return BLANK
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    if -0.001 < share < 0:
        return "0%"
    return f"{share:.1%}" if 0 < abs(share) < 0.095 or 0.99 < share < 1 else f"{share:,.0%}"


def money(value: float | None, currency: str = "") -> str:
    """Three significant digits, in millions and billions where it is that large."""
    if value is None or not math.isfinite(value):
        return BLANK
    rounded = float(f"{value:.3g}")
    amount = whole(rounded) if abs(rounded) >= 10 else figure(rounded)
    for size, name in ((1e6, "million"), (1e9, "billion"), (1e12, "trillion")):
        if abs(rounded) >= size:
            amount = f"{figure(rounded / size)} {name}"
    return f"{currency} {amount}".strip()


def counted(count: float, noun: str, plural: str = "") -> str:
    """ "1 asset", "1,200 assets"."""
    return f"{whole(count)} {noun if round(count) == 1 else plural or noun + 's'}"


def small(value: float | None, digits: int = 3) -> str:
    """A risk, without a row of zeros when it is next to nothing."""
    return "under 0.000001" if value is not None and 0 < value < 1e-6 else figure(value, digits)
