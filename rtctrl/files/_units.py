"""Units as headers spell them. Every reader of tables asks here."""

import math
import re
from typing import Literal

Quantity = Literal[
    "time", "power", "frequency", "speed", "angle", "length", "share", "force", "moment"
]

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}  # nobody means milliwatts here
# Quantity: the unit in which it is returned, and each factor to that with its plain spellings.
_UNITS: dict[Quantity, tuple[str, dict[float, str]]] = {
    "time": (
        "s",
        {
            1e-9: "ns",
            1e-6: "us usec microseconds",
            1e-3: "ms msec millis millisecond milliseconds",
            1.0: "s sec secs second seconds",
            60.0: "min mins minute minutes",
            3600.0: "h hr hrs hour hours",
            86400.0: "d day days",
        },
    ),
    "power": (
        "W",
        {1.0: "w watt watts", 1e3: "kw kwe kilowatt kilowatts", 1e6: "mw mwe megawatt megawatts"}
        | {1e9: "gw"},
    ),
    "frequency": ("Hz", {1.0: "hz hertz", 1e-3: "mhz"}),
    "speed": (
        "m/s",
        {
            1.0: "m/s ms ms1 mps m/sec mpers meters/second metres/second",
            1 / 3.6: "km/h kmh kmh1 kph kmph km/hr",
            0.44704: "mph",
            1852 / 3600: "kn kt kts knot knots",
            0.3048: "ft/s fps",
        },
    ),
    "angle": ("deg", {1.0: "deg degs degree degrees degn \xb0 \xba", 180 / math.pi: "rad radians"}),
    "length": ("m", {1.0: "m meter meters metre metres", 1e3: "km", 0.3048: "ft feet"}),
    "share": ("-", {1.0: "pu fraction", 0.01: "% pct percent"}),
    "force": ("N", {factor: f"{prefix}n" for prefix, factor in _PREFIXES.items()}),
    "moment": ("N-m", {factor: f"{prefix}nm" for prefix, factor in _PREFIXES.items()}),
}
_FACTORS = {
    quantity: {word: factor for factor, words in table.items() for word in words.split()}
    for quantity, (_, table) in _UNITS.items()
}
# Endings that are surely units, even where the column should hold something else.
_UNMISTAKABLE = ("kw", "mw", "gw", "hz", "%", "pct", "percent", "pu", "rpm")
_BRACKETED = re.compile(r"(.+?)[\s_,]*[(\[{]([^()\[\]{}]*)[)\]}]")
_BREAK = re.compile(r"[\s_,]+(?:in[\s_]+)?|\s*[-/.:]\s*|(?<=[a-z]{3})(?=[A-Z]|k[WN]|%)")


def _plain(unit: str) -> str:
    """`kN·m`, `kN-m` and `kNm` become one spelling, and so do `m s^-1` and `ms⁻¹`."""
    folded = unit.casefold().replace("\u03bc", "u").replace("\xb9", "1")
    return re.sub(r"[-\s_.*^\xb7\u22c5\u2219\u207b]", "", folded)


def usual_unit(quantity: Quantity) -> str:
    return _UNITS[quantity][0]


def factor(unit: str, quantity: Quantity) -> float | None:
    """From `unit` to the usual unit of the quantity. No unit, or a dash, means the usual one."""
    return _FACTORS[quantity].get(_plain(unit)) if _plain(unit) else 1.0


def is_unit(text: str) -> bool:
    plain = _plain(text)
    return plain in _UNMISTAKABLE or any(plain in known for known in _FACTORS.values())


def conversion(unit: str, wanted: str) -> float | None:
    """The factor between two units of a load, or None if they are of different quantities."""
    if _plain(unit) == _plain(wanted):
        return 1.0
    for known in (_FACTORS["force"], _FACTORS["moment"]):
        if _plain(unit) in known and _plain(wanted) in known:
            return known[_plain(unit)] / known[_plain(wanted)]
    return None


def split_brackets(heading: str) -> tuple[str, str]:
    """The name and the unit of `Power (MW)` or `Power [MW]`."""
    match = _BRACKETED.fullmatch(heading)
    return (match[1], match[2].strip()) if match else (heading, "")


def split_ending(name: str, *quantities: Quantity) -> tuple[str, str]:
    """The name and the unit of `power_MW`, `PowerMW` or `time in ms`.

    The quantity settles the meaning: `time_min` is in minutes, and `speed_min` has no unit.
    """
    known = {*_UNMISTAKABLE, *(word for quantity in quantities for word in _FACTORS[quantity])}
    for gap in _BREAK.finditer(name[:200]):
        if gap.start() and _plain(name[gap.end() :]) in known:
            return name[: gap.start()], name[gap.end() :]
    # A column that is called `minutes` or `MW` names nothing but its unit.
    return (name, name) if len(name) > 1 and _plain(name) in known else (name, "")
