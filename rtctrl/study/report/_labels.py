"""The names of a summary's metrics for people."""

from collections.abc import Mapping
from typing import Any

_PARTS = {"TwrBsMyt": "Tower", "RootMyb1": "Blade", "RotTorq": "Shaft"}
_LABELS = {
    "power": "Mean power, kW",
    "energy": "Energy, MWh",
    "speed_deviation": "Generator speed SD, rpm",
    "pitch_travel": "Pitch travel, deg/s",
    "tracking_error": "Tracking error, % RMS",
    "added_turbulence": "Added turbulence, %",
    "trips": "Trips",
    "annual_energy": "Annual energy, GWh",
    "deviation_ratio": "Deviation, times lower than conventional",
    "loss_all_years": "Energy lost over all years, %",
    "loss_balanced_years": "Energy lost over the balanced years, %",
    "loss_last_year": "Energy lost in the last year, %",
}


def metric_label(key: str, summary: Mapping[str, Any]) -> str:
    """A metric's name for people, with its unit, and for a DEL its slope."""
    if key.startswith("peak_"):
        channel = key.removeprefix("peak_")
        name = f"{_PARTS[channel].lower()} load" if channel in _PARTS else channel
        name = "generator speed" if channel == "GenSpeed" else name
        return f"Peak {name}, {summary['units'][channel]}"
    channel = key.removeprefix("del_")
    if channel == key:
        return _LABELS.get(key, key.replace("_", " ").capitalize())
    slope, unit = summary["fatigue"]["slopes"][channel], summary["units"][channel]
    return f"{_PARTS.get(channel, channel)} DEL (slope {slope:g}), {unit}"
