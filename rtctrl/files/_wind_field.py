"""TurbSim's `.bts` files: what their header promises, and their wind."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._text import StrPath, require_file

_HEADER = struct.Struct("<h4i12fi")
_ONCE, _PERIODIC = 7, 8


class FieldHeader(NamedTuple):
    path: Path
    periodic: bool
    samples: int
    step: float  # s
    y: Array
    z: Array
    speed: float  # m/s, at which the field travels

    @property
    def lead(self) -> float:
        """The field's time at the start of a run: InflowWind leaves room for a yawed rotor."""
        return 0.0 if self.periodic else float(self.y[-1]) / self.speed

    def require(self, hub_height: float, radius: float, duration: float) -> None:
        """Refuse a field that does not cover the rotor or the run."""
        if (
            self.y[-1] < radius
            or self.z[0] > hub_height - radius
            or self.z[-1] < hub_height + radius
        ):
            raise InputError(
                f"{self.path}: is {2 * self.y[-1]:.4g} m wide and reaches from {self.z[0]:.4g} to "
                f"{self.z[-1]:.4g} m, which does not cover a rotor of {2 * radius:.4g} m at "
                f"{hub_height:.4g} m. Make a larger grid in TurbSim."
            )
        usable = self.step * (self.samples - 1) - 2 * self.lead
        if not self.periodic and duration > usable + 2 * self.step:
            raise InputError(
                f"{self.path}: lasts for {max(usable, 0):.4g} s and is not periodic, but the run "
                f"takes {duration:g} s. Shorten duration, or set UsableTime to ALL in TurbSim."
            )


def field_header(path: StrPath) -> FieldHeader:
    file = require_file(path)
    with file.open("rb") as stream:
        head = stream.read(_HEADER.size).ljust(_HEADER.size, b"\0")
    kind, rows, columns, tower, samples, *reals, text = _HEADER.unpack(head)
    rise, spacing, step, speed, _, bottom, *scaling = reals
    counted = min(rows, columns, samples) > 1 and min(tower, text) >= 0
    positive = all(0 < value < np.inf for value in (rise, spacing, step, speed, *scaling[::2]))
    if kind not in (_ONCE, _PERIODIC) or not (counted and positive and np.isfinite(reals).all()):
        raise InputError(f"{file}: is not a wind field of TurbSim. Write one with WrADFF.")
    if file.stat().st_size < _HEADER.size + text + 6 * samples * (rows * columns + tower):
        raise InputError(f"{file}: is cut short or damaged. Make or copy it again.")
    y, z = spacing * (np.arange(columns) - (columns - 1) / 2), bottom + rise * np.arange(rows)
    return FieldHeader(file, kind == _PERIODIC, samples, float(f"{step:.6g}"), y, z, speed)


def read_field(path: StrPath) -> Array:
    """The field as `wind[component, sample, y, z]`, m/s."""
    from openfast_io.turbsim_file import TurbSimFile  # here, as it loads pandas

    try:
        return np.asarray(TurbSimFile(str(field_header(path).path))["u"])
    except UnicodeDecodeError:
        raise InputError(f"{path}: its header is damaged. Make or copy it again.") from None
