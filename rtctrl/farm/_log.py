"""`Farm.outb`: every report and set point of a run, one row per dispatch."""

from pathlib import Path

import numpy as np

from rtctrl.farm._dispatcher import Round
from rtctrl.files._outb import OutbWriter

FILE_NAME = "Farm.outb"

FARM_CHANNELS = {
    "FarmTarget": "kW",  # that which was in force during the period
    "FarmPwr": "kW",
    "FarmAvail": "kW",
    "FarmUnctrl": "kW",
    "NumPresent": "-",
    "NumInPart": "-",
    # What the dispatcher has learned, each with its standard deviation.
    "EstSpeed": "m/s",
    "EstSpeedSD": "m/s",
    "EstDir": "deg",
    "EstDirSD": "deg",
    "EstTI": "-",
    "EstTISD": "-",
    "EstDepth": "-",
    "EstDepthSD": "-",
    "EstRecov": "-",
    "EstRecovSD": "-",
    "EstDefl": "-",
    "EstDeflSD": "-",
}
TURBINE_CHANNELS = {
    "Present": "-",
    "Pwr": "kW",
    "Avail": "kW",
    "Wind": "m/s",
    "Thrust": "kN",
    "Flags": "-",
    "SetPwr": "kW",
    "SetAbs": "-",
    "SetPrio": "-",
    "SetYaw": "deg",
}

_SCALES = {"kW": 1e-3, "kN": 1e-3, "deg": 180 / np.pi}
_BLOCK_VALUES = 100_000


class DispatchLog:
    """An observer of a dispatcher. Channels of a turbine start with its name, as in `T1Pwr`.

    Use it as a context manager: the file appears on leaving, even after a failure.
    """

    def __init__(self, path: Path, turbines: int, period: float) -> None:
        channels = FARM_CHANNELS | {
            f"T{number}{name}": unit
            for name, unit in TURBINE_CHANNELS.items()
            for number in range(1, turbines + 1)
        }
        self._path, self._channels, self._period = path, channels, period
        self._scale = np.array([_SCALES.get(unit, 1.0) for unit in channels.values()])
        self._block = np.zeros((max(_BLOCK_VALUES // len(channels), 1), len(channels)))
        self._filled = 0
        self._writer: OutbWriter | None = None
        self._last: Round | None = None

    def __call__(self, latest: Round) -> None:
        snapshot, sent = latest.snapshot, latest.set_points
        if self._last is None:
            names, units = list(self._channels), list(self._channels.values())
            self._writer = OutbWriter(self._path, names, units, self._period, snapshot.time)
        else:
            # The file has one time step, so a period in which nobody reported is a row of zeros.
            for _ in range(round((snapshot.time - self._last.snapshot.time) / self._period) - 1):
                self._append(0.0)
        target = (self._last or latest).target
        powers = target, snapshot.power.sum(), snapshot.available_power.sum(), latest.uncontrolled
        counts = snapshot.present.sum(), latest.taking_part
        sent_columns = sent.power, sent.absolute, sent.priority, sent.yaw
        belief = latest.belief
        estimates = belief.speed, belief.direction, belief.intensity
        factors = belief.depth, belief.recovery, belief.deflection
        learned = [
            number for each in estimates + factors for number in (each.value, each.deviation)
        ]
        self._append(np.concatenate([powers, counts, learned, *snapshot[1:], *sent_columns]))
        self._last = latest

    def __enter__(self) -> "DispatchLog":
        return self

    def __exit__(self, *_: object) -> None:
        if self._writer is not None:
            self._flush()
            self._writer.close()

    def _append(self, row: np.ndarray | float) -> None:
        self._block[self._filled] = row
        self._filled += 1
        if self._filled == len(self._block):
            self._flush()

    def _flush(self) -> None:
        if self._writer is not None:
            self._writer.append(self._block[: self._filled] * self._scale)
        self._filled = 0
