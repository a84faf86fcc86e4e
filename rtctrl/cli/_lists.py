"""Options that take several values."""

import math
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError

_LONGEST_RANGE = 100_000


def parse_names(given: list[str] | None) -> list[str] | None:
    """Names from a repeated option or a list with commas. A file's name may hold commas."""
    if not given:
        return None
    lists = ([text] if Path(text[:250]).exists() else text.split(",") for text in given)
    return [name.strip() for names in lists for name in names if name.strip()]


def parse_numbers(option: str, given: list[str] | None) -> list[float] | None:
    """`8,12,16`, or `FIRST:LAST` or `FIRST:LAST:STEP` with both ends included."""
    if not given:
        return None
    numbers: list[float] = []
    for item in ",".join(given).split(","):
        try:
            first, *rest = map(float, item.split(":"))
            last, step = (*rest, 1.0) if len(rest) == 1 else rest or (first, 1.0)
            count = math.floor((last - first) / step + 1e-9) + 1
        except (ValueError, ArithmeticError):
            count = 0
        if not 1 <= count <= _LONGEST_RANGE:
            raise InputError(
                f"{option} {item}: write a list such as 8,12,16, or FIRST:LAST:STEP such as "
                f"4:24:2, of at most {_LONGEST_RANGE} values."
            )
        numbers += [round(first + index * step, 9) for index in range(count)]
    return numbers


def parse_vary(given: list[str] | None) -> dict[str, list[Any]]:
    """`--vary layout.spacing=3,5,10` as {"layout.spacing": [3, 5, 10]}. A key may repeat."""
    from rtctrl.files._yaml import parse_yaml

    vary: dict[str, list[Any]] = {}
    for text in given or []:
        key, _, values = (part.strip() for part in text.partition("="))
        if not (key and values):
            raise InputError(f"--vary {text}: write it as key=a,b, as in layout.spacing=3,5.")
        key = next((known for known in vary if known.casefold() == key.casefold()), key)
        vary[key] = vary.get(key, []) + parse_yaml(f"[{values}]", f"--vary {key}")
    return vary
