"""What a verification keeps of one run. It is worked out where the run is made."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import find_peaks

from rtctrl._arrays import Array
from rtctrl.files._channels import Channels
from rtctrl.files._outb import read_output
from rtctrl.study.case._schema import Case
from rtctrl.study.verify._load_cases import STILL_FAULTS
from rtctrl.study.verify._production import production_figures
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._description import Turbine

REVIEW = f"{__name__}:review_run"


class Load(NamedTuple):
    """In kN m. It is the largest of its channels, or with `is_vector` their resultant."""

    title: str
    channels: tuple[str, ...]
    is_vector: bool = False


LOADS = {
    "tower_fore_aft": Load("Tower base, fore-aft", ("TwrBsMyt",)),
    "tower_side": Load("Tower base, side to side", ("TwrBsMxt",)),
    "blade_flap": Load("Blade root, flapwise", ("RootMyb1", "RootMyb2", "RootMyb3")),
    "blade_edge": Load("Blade root, edgewise", ("RootMxb1", "RootMxb2", "RootMxb3")),
    "shaft_torque": Load("Shaft torque", ("RotTorq",)),
    "shaft_bending": Load("Shaft bending", ("LSSTipMys", "LSSTipMzs"), is_vector=True),
}
CLEARANCES = ("TipClrnc1", "TipClrnc2", "TipClrnc3")

_SERIES_POINTS = 500
_FEATHERING = 60.0  # deg; no turbine produces there
_PLAIN_FAULT = 6.0  # deg between a faulty blade, or its sensor, and the others
_STOP_TIME = 40.0  # s
_SWING, _CYCLES, _REGULARITY, _LONGEST_PERIOD = 2.0, 8, 1.4, 40.0  # deg, -, -, s


def review_run(case: Case, folder: Path) -> dict[str, Any]:
    turbine, whole = (
        load_turbine(case.turbine, case.turbine_settings),
        read_output(folder / "T1.outb"),
    )
    kept = whole.time >= case.statistics_start
    data = Channels(whole.source, whole.time[kept], whole.names, whole.units, whole.values[kept])
    speed = 100 * data["RotSpeed"] * math.pi / 30 / turbine.operation.rated_speed
    loads = {key: found for key, load in LOADS.items() if (found := _load(data, load)) is not None}
    pitch = np.maximum(data["BldPitch1"], data["BldPitch2"])
    tips = [float(data[name].min()) for name in CLEARANCES if name in data]
    feathered = _feathered_at(data.time, pitch)
    begins = min((fault.at for fault in case.faults), default=0)
    series = {"wind": data["Wind1VelX"], "speed": speed, "pitch": pitch, "power": data["GenPwr"]}
    is_normal = case.wind.deviation and case.wind.turbulence_model == "normal" and not case.faults
    production = production_figures(turbine, case, data, feathered) if is_normal else None
    tripped = _safety_stop(case, whole, turbine)
    return {
        "production": production,
        "loads": {key: float(np.abs(values).max()) for key, values in loads.items()},
        "peak_speed": float(speed.max()),
        "least_power": float(1e5 * data["GenPwr"].min() / turbine.operation.rated_power),
        "tip_clearance": min(tips) - (turbine.tower.diameter or 0.0) / 2 if tips else None,
        "feathered_at": feathered,
        "safety_stop_at": tripped,
        "has_stopped": bool(speed[-1] < 0.5 * np.interp(begins, data.time, speed)),
        # A normal stop may be so gentle that the rotor still turns when the run ends.
        "has_unloaded": bool(data["GenPwr"][-1] <= 0.5 * data["GenPwr"][0]),
        "fault_showed": _fault_showed(case, data, tripped),
        "oscillation_at": sustained_oscillation(
            data.time, (data["BldPitch1"] + data["BldPitch2"]) / 2
        ),
        "series": _thinned({"time": data.time} | series | loads),
    }


def _load(data: Channels, load: Load) -> Array | None:
    found = [data[name] for name in load.channels if name in data]
    if load.is_vector:
        return np.hypot(*found) if len(found) == 2 else None
    return max(found, key=lambda values: np.abs(values).max(), default=None)


def _feathered_at(time: Array, pitch: Array) -> float | None:
    """When the move began that took a working blade towards feather."""
    beyond = np.flatnonzero(
        (pitch > _FEATHERING) & (np.minimum.accumulate(pitch) < _FEATHERING - 10)
    )
    if not beyond.size:
        return None
    resting = np.flatnonzero(np.diff(pitch[: beyond[0]]) <= 0)
    return float(time[resting[-1] + 1 if resting.size else 0])


def _safety_stop(case: Case, data: Channels, turbine: Turbine) -> float | None:
    limit = (case.plant.safety_speed or math.inf) * turbine.operation.rated_speed * 30 / math.pi
    return next(iter(data.time[data["RotSpeed"] > limit].tolist()), None)


def _fault_showed(case: Case, data: Channels, safety_stop: float | None) -> bool:
    """A fault of the pitch system does no harm, and cannot be found, until the blades are apart.

    Only the safety system can end a runaway of all blades.
    """
    if not case.faults or (fault := case.faults[0]).kind not in (*STILL_FAULTS, "pitch-runaway"):
        return True
    # The time of a stop must be left, or a fault that shows late would count as missed.
    latest = case.duration - _STOP_TIME
    if fault.blade == "all":
        return safety_stop is not None and safety_stop <= latest
    early = (data.time >= fault.at) & (data.time <= latest)
    others = data["BldPitch2"][early]
    faulty = others[0] if fault.kind in STILL_FAULTS else data["BldPitch1"][early]
    return bool(np.abs(others - faulty).max() > _PLAIN_FAULT)


def sustained_oscillation(time: Array, pitch: Array) -> float | None:
    """When pitch began a long train of large swings at one period, as turbulence never causes."""
    peaks = time[find_peaks(pitch, prominence=_SWING)[0]]
    for first in range(len(peaks) - _CYCLES):
        periods = np.diff(peaks[first : first + _CYCLES + 1])
        if periods.max() < min(_REGULARITY * periods.min(), _LONGEST_PERIOD):
            return float(peaks[first])
    return None


def _thinned(series: dict[str, Array]) -> dict[str, list[float]]:
    """Of each stretch, the sample farthest from the mean, so that plots keep the peaks."""
    size = math.ceil(len(series["time"]) / _SERIES_POINTS)
    thinned = {}
    for name, values in series.items():
        stretches = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
        farthest = np.abs(stretches - values.mean()).argmax(axis=1) * (name != "time")
        thinned[name] = [float(f"{v:.5g}") for v in stretches[np.arange(len(stretches)), farthest]]
    return thinned
