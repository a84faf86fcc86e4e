"""Generates the C that mirrors Python declarations: records, key tables, frames, swap indices."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from rtctrl._release import release
from rtctrl.core import _codes
from rtctrl.core._checks import PROBLEMS
from rtctrl.core._declare import Field, fields
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.discon import _frames, _parameter_file, _swap
from rtctrl.discon._layout import c_declarations
from rtctrl.discon._settings import LawState, ShellSettings, Text

LOG_VERSION = 1
LOG_SUFFIX = ".rtctrl.out"

_SHARED_CODES = ("REQUEST_", "FLAG_", "BAD_", "IGNORED_")
_KINDS = {"real": "REAL", "whole": "WHOLE", "array": "LIST"}
_C_TYPES = {"u2": "uint16_t", "u4": "uint32_t", "f4": "float", "f8": "double"}


def c_string(text: str) -> str:
    """A C literal with the same bytes."""
    data = text.encode(errors="surrogateescape")
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in data)
    return f'"{"".join(plain)}"'


def _c_number(value: float) -> str:
    return repr(float(value)) if math.isfinite(value) else f"{'-' * (value < 0)}HUGE_VAL"


def _enum(values: Iterable[tuple[str, int]]) -> str:
    return "enum {\n" + "".join(f"    {name} = {value},\n" for name, value in values) + "};"


def _constants(module: Any) -> list[tuple[str, int]]:
    return [(name, value) for name, value in vars(module).items() if type(value) is int]


def swap_header() -> str:
    """`swap.h`: each constant of `_swap.py`, with `SWAP_` in front."""
    values = ((f"SWAP_{name}", value) for name, value in _constants(_swap))
    return f"#pragma once\n{_enum(values)}\n"


def _frame_struct(name: str, frame: np.dtype[Any]) -> Iterator[str]:
    yield "typedef struct {"
    for member in frame.names or ():
        kind = frame[member].str[1:]
        yield f"    char {member}[4];" if kind == "S4" else f"    {_C_TYPES[kind]} {member};"
    yield f"}} {name};"
    yield f'_Static_assert(sizeof({name}) == {frame.itemsize}, "a frame has no padding");'


def running_measurements() -> list[Field]:
    """The measurements without the host's clock, which is read only at the start."""
    return [field for field in fields(Measurements) if not field.name.startswith("host_")]


def _tables() -> dict[str, list[str]]:
    clock = [field for field in fields(Measurements) if field not in running_measurements()]
    return {
        "SETTING": [
            *(_field(field, "Settings", "shell.") for field in fields(ShellSettings)),
            *(_field(field, "Settings", "parameters.") for field in fields(Parameters)),
        ],
        "MEASUREMENT": [_field(field, "Measurements") for field in running_measurements()],
        "CLOCK": [_field(field, "Measurements") for field in clock],
        "DEMAND": [_field(field, "Demands") for field in fields(Demands)],
        "STATE": [_field(field, "State") for field in fields(State)],
        "LAW": [_field(field, "LawState") for field in fields(LawState)],
    }


def _field(field: Field, struct: str, prefix: str = "") -> str:
    members = {
        "name": c_string(field.name),
        "key": c_string(field.key),
        "unit": c_string(field.unit),
        "kind": "TEXT" if isinstance(field, Text) else _KINDS[field.kind],
        "offset": f"offsetof({struct}, {prefix}{field.name})",
        "capacity": field.capacity,
        "low": _c_number(field.low),
        "high": _c_number(field.high),
        "since": _parameter_file.ADDED_IN.get(field.key, 1),
        "initial": _c_number(field.default or 0),
    }
    if isinstance(field, Text):
        members["initial_text"] = c_string(field.initial)
        members["choices"] = f"{{{', '.join(map(c_string, field.choices)) or 0}}}"
    elif field.kind == "array":
        shape = field.shape or (field.capacity,)
        offsets = [f"offsetof({struct}, {prefix}{size})" for size in shape if isinstance(size, str)]
        members["shape"] = c_string(_parameter_file.shape_text(field))
        members["factor"] = math.prod(size for size in shape if isinstance(size, int))
        members["counter_count"] = len(offsets)
        members["counters"] = f"{{{', '.join(offsets) or 0}}}"
    return f"{{{', '.join(f'.{name} = {value}' for name, value in members.items())}}}"


def _records_header(tables: dict[str, list[str]]) -> Iterator[str]:
    yield '#pragma once\n#include "fields.h"\n'
    yield c_declarations()
    yield "typedef struct { ShellSettings shell; Parameters parameters; } Settings;"
    yield from _frame_struct("TurbineFrame", _frames.TURBINE_FRAME)
    yield from _frame_struct("ServerFrame", _frames.SERVER_FRAME)
    yield f"#define RELEASE {c_string(release())}"
    yield f"#define FORMAT_KEY {c_string(_parameter_file.FORMAT_KEY)}"
    yield f"#define FRAME_MAGIC {c_string(_frames.MAGIC.decode())}"
    yield f"#define LOG_SUFFIX {c_string(LOG_SUFFIX)}"
    yield _enum(
        [
            ("FORMAT_VERSION", _parameter_file.FORMAT_VERSION),
            ("TURBINE_FRAME_1", _frames.in_version(_frames.TURBINE_FRAME, 1).itemsize),
            ("SERVER_FRAME_1", _frames.in_version(_frames.SERVER_FRAME, 1).itemsize),
            ("LOG_VERSION", LOG_VERSION),
            ("SUPERVISOR_MODES", len(_codes.MODE_NAMES)),
            ("GUARDED_LOOPS", _codes.LOOPS),
            ("REFUSAL_COUNT", max(_frames.Refusal) + 1),
            *((f"FRAME_{kind.name}", kind.value) for kind in _frames.Kind),
            *((f"MODE_{mode.name}", mode.value) for mode in _frames.Mode),
            *(item for item in _constants(_codes) if item[0].startswith(_SHARED_CODES)),
            *((f"{name}_COUNT", len(rows)) for name, rows in tables.items()),
        ]
    )
    yield from (f"extern const Field {name}_FIELDS[];" for name in tables)
    yield "extern const Problem PROBLEMS[];\nextern const char *const REFUSAL_TEXTS[];"
    yield "extern const char *const STOP_NOTICES[]; /* by the supervisor's mode, or NULL */"
    yield "extern const char *const LOOP_NAMES[];"


def _array(declaration: str, rows: Iterable[str]) -> str:
    return f"{declaration}[] = {{\n" + "".join(f"    {row},\n" for row in rows) + "};"


def _records_source(tables: dict[str, list[str]]) -> Iterator[str]:
    yield '#include <math.h>\n#include "records.h"'
    yield from (_array(f"const Field {name}_FIELDS", rows) for name, rows in tables.items())
    problems = (f"{{{c_string(key)}, {c_string(text)}}}" for key, text in PROBLEMS)
    yield _array("const Problem PROBLEMS", problems)
    refusals = (f"[{code}] = {c_string(text)}" for code, text in _frames.REFUSAL_TEXTS.items())
    yield _array("const char *const REFUSAL_TEXTS", refusals)
    causes = (_codes.STOP_CAUSES.get(mode) for mode in range(len(_codes.MODE_NAMES)))
    yield _array("const char *const STOP_NOTICES", (c_string(c) if c else "0" for c in causes))
    yield _array("const char *const LOOP_NAMES", map(c_string, _codes.LOOP_NAMES))


def generated_sources() -> dict[str, str]:
    """The text of each generated file, by name."""
    tables = _tables()
    return {
        "swap.h": swap_header(),
        "records.h": "\n".join(_records_header(tables)) + "\n",
        "records.c": "\n".join(_records_source(tables)) + "\n",
    }
