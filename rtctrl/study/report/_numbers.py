"""How figures are written for people, alike in reports, terminals and benchmark tables."""

import math
from numbers import Integral, Real

_SIGNIFICANT_DIGITS = 4


def format_cell(value: object) -> str:
    """Four significant digits, thousands set apart, and a dash for what is missing."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return _grouped(int(value), 0)
    if not isinstance(value, Real):
        return str(value)
    number = float(value)
    if not math.isfinite(number):
        return "-" if math.isnan(number) else str(number)
    if number == 0 or not 1e-4 <= abs(number) < 1e10:
        return f"{number + 0.0:.{_SIGNIFICANT_DIGITS}g}"
    return _grouped(number, max(0, _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(abs(number)))))


def format_change(value: float | None, baseline: float | None) -> str | None:
    """The change from a baseline in per cent, or None where there is none to state."""
    if value is None or not baseline:
        return None
    return f"{100 * (value - baseline) / abs(baseline):+z.1f} %"


def _grouped(number: float, decimals: int) -> str:
    separator = "," if abs(number) >= 10_000 else ""
    return f"{number:{separator}.{decimals}f}".replace(",", " ")
