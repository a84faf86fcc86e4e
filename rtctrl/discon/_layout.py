"""One memory layout for each record, as numpy and as C see it."""

import hashlib
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from rtctrl.core._declare import Field, Record, fields
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.discon._settings import LawState, ShellSettings, Text

R = TypeVar("R", bound=Record)

RECORDS = (ShellSettings, Parameters, State, Measurements, Demands, LawState)


def record_dtype(record: type[Record]) -> np.dtype[Any]:
    """The numpy type of a record; numba passes one element of it by reference."""
    return np.dtype([(field.name, _numpy_type(field)) for field in fields(record)], align=True)


def _numpy_type(field: Field) -> Any:
    if isinstance(field, Text):
        return f"S{field.capacity}"
    return {"real": "f8", "whole": "i8", "array": ("f8", (field.capacity,))}[field.kind]


# What one controller in this process keeps from call to call.
MEMORY = np.dtype(
    [("s", record_dtype(State)), ("m", record_dtype(Measurements)), ("d", record_dtype(Demands))],
    align=True,
)


def pack(record: Record) -> NDArray[np.void]:
    """An array of one element that holds the record in its compiled layout."""
    packed = np.zeros(1, record_dtype(type(record)))
    for field in fields(type(record)):
        value = getattr(record, field.name)
        packed[field.name] = value.encode() if isinstance(field, Text) else value
    return packed


def unpack(record: type[R], memory: Any) -> R:
    """The interpreted form of a numeric record, from any buffer in its compiled layout."""
    packed = np.frombuffer(memory, record_dtype(record), 1)[0]
    return record(**{field.name: packed[field.name].tolist() for field in fields(record)})


def _c_member(field: Field) -> str:
    if isinstance(field, Text):
        return f"char {field.name}[{field.capacity}];"
    if field.kind == "array":
        return f"double {field.name}[{field.capacity}];"
    return f"{'double' if field.kind == 'real' else 'int64_t'} {field.name};"


def c_declarations() -> str:
    """A C typedef for each record, fit for a compiler and for cffi."""
    lines = []
    for record in RECORDS:
        members = (f"    {_c_member(field)}" for field in fields(record))
        lines += ["typedef struct {", *members, f"}} {record.__name__};", ""]
    return "\n".join(lines)


def layout_fingerprint() -> int:
    """Changes with the name, type or place of any field."""
    return int.from_bytes(hashlib.sha256(c_declarations().encode()).digest()[:7], "little")
