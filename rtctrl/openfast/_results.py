"""Turning what OpenFAST wrote into the result file that every engine gives."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import RunError
from rtctrl.files._outb import OutbWriter, read_output
from rtctrl.scenario._channels import CHANNELS

# BeamDyn's name for a channel, with the factor to ElastoDyn's unit.
_BEAMDYN = {"RootMyb1": ("B1RootMyr", 1e-3)}
_UNITS = {channel.name: channel.unit for channel in CHANNELS}

Signals = Mapping[str, Array]
"""The controller's channels by name, and their `Time`."""


def write_result(
    raw: Path, target: Path, duration: float, signals: Signals, turbine: str = "T1"
) -> Path:
    """All of OpenFAST's channels under our spelling, and the controller's signals beside them."""
    if not raw.is_file():
        raise RunError(f"OpenFAST ended without writing {raw.name}. Is the disk full?")
    output = read_output(raw)
    kept = output.time <= duration + 1e-6
    time = output.time[kept]
    spelling = {name.lower(): name for name in _UNITS}
    columns = {
        spelling.get(name.lower(), name): (unit, output.values[kept, column])
        for column, (name, unit) in enumerate(zip(output.names, output.units, strict=True))
    }
    for name, (theirs, factor) in _BEAMDYN.items():
        if theirs in output:
            columns[name] = (_UNITS[name], factor * output[theirs][kept])
    if signals:
        # The latest record at or before each time: modes and flags must not be interpolated.
        rows = np.maximum(np.searchsorted(signals["Time"], time + 1e-5, side="right") - 1, 0)
        columns |= {name: (_UNITS[name], signals[name][rows]) for name in signals if name != "Time"}
    units, values = zip(*columns.values(), strict=True)
    step = float(output.time[1]) if len(output.time) > 1 else duration
    computed = {name.lower() for name in columns}
    with OutbWriter(
        target,
        list(columns),
        units,
        step,
        description=f"Turbine {turbine} in OpenFAST, by rtctrl.",
        invalid=[name for name in output.invalid if name.lower() not in computed],
    ) as file:
        file.append(np.column_stack(values))
    raw.unlink()
    return target
