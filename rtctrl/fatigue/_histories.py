"""Load histories from a file, with a time axis that can be trusted."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._channels import Channels
from rtctrl.files._notices import tell
from rtctrl.files._outb import read_output
from rtctrl.files._tables import Table, read_table
from rtctrl.files._text import StrPath, require_file
from rtctrl.files._times import find_time, has_unit, seconds

# Loads are sampled at 1 Hz to 10 kHz. A step far outside that is in another unit.
_USUAL_STEPS = (5e-5, 2.0)  # s
_BLADED_SUFFIX = re.compile(r"\.(\$pj|\$te|[%$]\d+)")


def read_histories(
    path: StrPath,
    channels: Sequence[str],
    time_column: str | None = None,
    step: float | None = None,
    decimal: str | None = None,
    uneven: bool = False,
) -> Channels:
    """The named channels, all finite. Time rises, and has no gap unless `uneven` allows it."""
    _refuse_other_programs(require_file(path))
    table, guessed = None, None
    if Path(path).suffix.lower() == ".outb":
        data = read_output(path, channels)
        if time_column or step or decimal:
            tell(
                f"{path}: holds its own time and numbers. --time, --step and --decimal are unused."
            )
    else:
        table = read_table(path, decimal)
        names = tuple(table.match(name) for name in channels)
        units = tuple(table.unit(name, "force", "moment") for name in names)
        column = table.match(time_column) if time_column else find_time(table)
        guessed = column if column and not has_unit(table, column) else None
        data = Channels(
            str(path), _time_axis(table, column, step), names, units, table.columns(names)
        )
        for name, values in zip(names, data.values.T, strict=True):
            table.refuse_marks(name, values)
    if len(data.time) < 2:
        raise InputError(f"{path}: holds {len(data.time)} samples. A history needs two or more.")
    if not np.isfinite(data.values).all():
        row, at = np.argwhere(~np.isfinite(data.values))[0]
        raise InputError(f"{path}: {data.names[at]} is not a number at {data.time[row]:g} s.")
    usual = _check_steps(data, table, uneven)
    if guessed and not _USUAL_STEPS[0] <= usual <= _USUAL_STEPS[1]:
        tell(
            f"{path}: '{guessed}' has no unit and is read as seconds, which gives a step of "
            f"{usual:g} s. If that is wrong, put the unit into the header, as in '{guessed} (ms)'."
        )
    return data


def _refuse_other_programs(file: Path) -> None:
    suffix = file.suffix.lower()
    if suffix in (".sel", ".hdf5") or (suffix == ".dat" and file.with_suffix(".sel").is_file()):
        program = "HAWC2"
    elif _BLADED_SUFFIX.fullmatch(suffix):
        program = "Bladed"
    else:
        return
    raise InputError(
        f"{file}: is a result of {program}, which rtctrl does not read. Export the channels as "
        "CSV, for example with pyDatView."
    )


def _time_axis(table: Table, name: str | None, step: float | None) -> Array:
    if name is not None and step is not None:
        raise InputError(f"{table.source}: has the time column '{name}'. Leave out --step.")
    if name is not None:
        return seconds(table, name)
    if step is None:
        raise InputError(
            f"{table.source}: has no column called Time. Name its time column with --time, "
            "or give the time between samples with --step."
        )
    return step * np.arange(len(table), dtype=np.float64)


def _check_steps(data: Channels, table: Table | None, uneven: bool) -> float:
    """Returns the usual step."""
    steps = np.diff(data.time)

    def refuse(row: int, problem: str) -> InputError:
        place = data.source + ("" if table is None else f", line {table.line_numbers[row + 1]}")
        before, after = data.time[row : row + 2]
        return InputError(f"{place}: time goes from {before:.10g} to {after:.10g} s, {problem}.")

    if not np.all(steps > 0):
        raise refuse(int(np.argmin(steps > 0)), "but must rise. Sort or split the file")
    usual = float(np.quantile(steps[:: len(steps) // 100_000 + 1], 0.5, method="lower"))
    gaps = steps > 1.75 * usual  # a lost sample doubles a step; rounded stamps vary by less
    if gaps.any() and not uneven:
        raise refuse(
            int(np.argmax(gaps)),
            f"a gap where the usual step is {usual:.6g} s. Split the file there, or pass --uneven "
            "if the step varies on purpose",
        )
    return usual
