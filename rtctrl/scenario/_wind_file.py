"""A case's wind from a file: a CSV table, OpenFAST's uniform `.wnd`, or TurbSim's `.bts`."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._notices import tell
from rtctrl.files._numbers import is_mark, looks_numeric, parse_number
from rtctrl.files._tables import read_table
from rtctrl.files._text import read_text
from rtctrl.files._times import seconds, time_columns, time_or_first
from rtctrl.files._wind_field import field_header, read_field
from rtctrl.scenario._iec_events import event_table
from rtctrl.scenario._settings import IEC_EVENTS, MAX_WIND_SPEED, History, WindColumns, WindSettings
from rtctrl.scenario._wind_columns import ColumnFinder
from rtctrl.turbine._description import Turbine

_COMMENT_MARKS = "[!#%]"
_WIDTHS = (2, 3, History.UPFLOW, len(History))  # of a wind table


def read_wind_file(path: Path, columns: WindColumns) -> dict[str, Any]:
    """The `wind:` settings that the file stands for."""
    is_field, rows = path.suffix.casefold() == ".bts", None
    if not is_field and (rows := _uniform_rows(path)) is None:
        return _read_csv(path, columns)
    if columns != WindColumns():
        raise InputError(f"wind.columns: are for a CSV file, and {path} is none. Remove them.")
    if rows is None:
        return {"kind": "field", "file": str(field_header(path).path)}
    shear = float(rows[0, History.EXPONENT])
    rows[:, History.EXPONENT] -= shear
    width = next(count for count in _WIDTHS if not rows[:, count:].any())
    return {"kind": "table", "table": rows[:, :width].tolist(), "shear": shear}


def _uniform_rows(path: Path) -> Array | None:
    """None for a table of another kind. A name such as `.dat` says nothing, so the rows decide."""
    is_named = path.suffix.casefold() in (".wnd", ".hh")
    if is_named and path.with_suffix(".sum").is_file() and b"\0" in path.read_bytes()[:200]:
        raise InputError(f"{path}: is a wind field in Bladed's form. Write a .bts with WrADFF.")
    rows = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        words = re.split(_COMMENT_MARKS, line)[0].replace(",", " ").split()
        row = [parse_number(word, ".") for word in words]
        if words and (None in row or len(row) not in (8, 9)):
            if not is_named:
                return None
            raise InputError(
                f"{path}, line {number}: needs the eight or nine numbers of a uniform wind file, "
                "with decimal points. Begin a comment with '!'."
            )
        rows += [row] if words else []
    if len({len(row) for row in rows if len(row) == 8 or row[8]}) > 1:
        raise InputError(
            f"{path}: only some rows have the ninth number, the upflow. Give it in all."
        )
    if is_named and not rows:
        raise InputError(f"{path}: holds no rows of numbers. Check that it is the right file.")
    return np.array([[*row, 0.0][: len(History)] for row in rows], dtype=float) if rows else None


def _read_csv(path: Path, chosen: WindColumns) -> dict[str, Any]:
    table = read_table(path)
    columns = ColumnFinder(table, chosen, "wind.columns")
    time = table.match(chosen.time) if chosen.time else time_or_first(table)
    timing = time_columns(table, time)
    others = [n for n in table.names if n not in timing and any(map(looks_numeric, table.cells(n)))]
    direction, speed = columns.find("direction"), columns.find("speed")
    if not table.has_header and len(others) == 2 and not (direction or speed):
        direction = others[1]
    others = [name for name in others if name != direction]
    if speed is None and len(others) == 1 and table.has_header:
        tell(f"{path}: has no column 'speed', so '{others[0]}' is read as the wind speed.")
    speed = speed or (others[0] if len(others) == 1 else columns.require("speed"))
    if time in (speed, direction):
        raise InputError(f"{path}: has no column 'time'. Add one, or name it in wind.columns.time.")
    if chosen == WindColumns():
        table.tell_unused(*timing, speed, direction)
    table.refuse_marks(speed, table.numbers(speed))
    rows = [seconds(table, time), table.measure(speed, "speed")]
    is_impossible = (rows[1] < 0) | (rows[1] > MAX_WIND_SPEED)
    table.refuse_rows(speed, is_impossible, f"is outside 0 to {MAX_WIND_SPEED:g} m/s")
    if direction is None:
        return {"kind": "table", "table": np.transpose(rows).tolist()}
    bearing = table.measure(direction, "angle")
    table.refuse_rows(direction, is_mark(bearing) & (np.abs(bearing) > 360), "is no bearing")
    bearing = np.unwrap(bearing, period=360)
    turned = np.transpose([*rows, bearing - bearing[0]]).tolist()
    return {"kind": "table", "table": turned, "direction": float(bearing[0] % 360)}


def wind_at_rotor(wind: WindSettings, turbine: Turbine) -> WindSettings:
    """What engines take: an event as a table, and a field with its mean speed and shear here."""
    if wind.kind in IEC_EVENTS:
        table = event_table(wind, turbine.diameter, turbine.tower.hub_height).tolist()
        return wind.model_copy(update={"kind": "table", "table": table, "sign": 1})
    if wind.file is None:
        return wind
    hub, radius, header = turbine.tower.hub_height, turbine.rotor.radius, field_header(wind.file)
    header.require(hub, radius, 0.0)
    heights = hub + radius * np.array([-0.7, 0.0, 0.7])
    low, middle, high = np.interp(heights, header.z, read_field(wind.file)[0].mean(axis=(0, 1)))
    if min(low, middle, high) < 0.5:
        raise InputError(f"{wind.file}: has no mean wind along x. Set HFlowAng to 0 in TurbSim.")
    shear = np.log(high / low) / np.log(heights[2] / heights[0])
    return wind.model_copy(update={"speed": float(middle), "shear": float(shear)})
