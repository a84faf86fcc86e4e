"""Checks on the numbers that fatigue calculations take."""

import math

from rtctrl._errors import InputError


def require_positive(**values: float | None) -> None:
    """Refuse any of the named values that is given and is not a positive, finite number."""
    for name, value in values.items():
        if value is not None and not (math.isfinite(value) and value > 0):
            raise InputError(f"{name.replace('_', ' ')}: is {value:g}. Give a number above zero.")


def require_slope(slope: float) -> None:
    """Real S-N curves lie between 3 and about 30."""
    if not 1 <= slope <= 50:
        raise InputError(f"slope: is {slope:g}. Give the Woehler exponent, between 1 and 50.")
