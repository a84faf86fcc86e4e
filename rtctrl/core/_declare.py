"""Declare each field of a record once; layouts, checks, files and docs derive from this."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal


@dataclass(frozen=True)
class Field:
    """One float64, int64 or fixed-capacity array of float64."""

    kind: Literal["real", "whole", "array"]
    unit: str
    meaning: str
    low: float = -math.inf
    high: float = math.inf
    # None marks a value that only the turbine's data can give.
    default: float | None = None
    capacity: int = 0
    # An array's used length is the product of these whole fields and constants.
    # The last factor is the length of a row.
    shape: tuple[str | int, ...] = ()
    name: str = ""

    @property
    def key(self) -> str:
        """The name in files and on the command line, such as `pac.delta_power`."""
        return self.name.replace("_", ".", 1)

    def used_length(self, record: "Record") -> int:
        """How many entries of this array `record` uses."""
        factors = (getattr(record, size) if isinstance(size, str) else size for size in self.shape)
        return math.prod(factors) if self.shape else self.capacity

    def blank(self) -> float | list[float]:
        """The value in a new record."""
        if self.kind == "array":
            return [0.0] * self.capacity
        value = self.default or 0
        return int(value) if self.kind == "whole" else float(value)


def real(
    unit: str,
    meaning: str,
    low: float = -math.inf,
    high: float = math.inf,
    default: float | None = None,
) -> Any:
    return Field("real", unit, meaning, low, high, default)


def whole(
    meaning: str, low: float = -math.inf, high: float = math.inf, default: int | None = None
) -> Any:
    return Field("whole", "-", meaning, low, high, default)


def array(
    unit: str,
    meaning: str,
    capacity: int,
    shape: tuple[str | int, ...] = (),
    low: float = -math.inf,
    high: float = math.inf,
) -> Any:
    return Field("array", unit, meaning, low, high, None, capacity, shape)


class Record:
    """The interpreted form of a record. The compiled forms use the same names on a C struct."""

    _fields: tuple[Field, ...] = ()

    def __init_subclass__(cls) -> None:
        declared = {name: item for name, item in vars(cls).items() if isinstance(item, Field)}
        cls._fields = tuple(replace(field, name=name) for name, field in declared.items())
        for name in declared:
            delattr(cls, name)

    def __init__(self, **values: Any) -> None:
        for field in self._fields:
            setattr(self, field.name, field.blank())
        for name, value in values.items():
            blank = getattr(self, name)
            if isinstance(blank, list):
                setattr(self, name, [float(item) for item in value] + blank[len(value) :])
            else:
                setattr(self, name, type(blank)(value))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)


def fields(record: type[Record]) -> tuple[Field, ...]:
    """The fields of a record, in the order of their declaration."""
    return record._fields
