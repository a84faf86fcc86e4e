"""How well a finished run kept time."""

from pathlib import Path
from typing import Any

import numpy as np

from rtctrl.files._outb import read_output
from rtctrl.hil._log import BENCH_FILE


def spread(values: np.ndarray) -> dict[str, float] | None:
    """Median, 99.9th percentile and worst of the values that exist."""
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    figures = np.percentile(known, [50, 99.9, 100]).tolist()
    return dict(zip(("median", "p99.9", "worst"), figures, strict=True))


def timing_summary(folder: Path, paced: bool) -> dict[str, Any]:
    """Times are in ms, and differences in deg and kN m."""

    def channel(name: str) -> np.ndarray:
        return read_output(folder / BENCH_FILE, [name]).values[:, 0]

    overruns = channel("Overrun")
    return {
        "steps": len(overruns),
        "overruns": int(overruns.sum()),
        "missed": int(channel("Missed").sum()),
        "lateness_ms": spread(channel("Lateness")) if paced else None,
        "work_ms": spread(channel("Work")),
        "latency_ms": spread(channel("Latency")),
        "pitch_difference_deg": spread(channel("PitchDiff")),
        "torque_difference_knm": spread(channel("TorqueDiff")),
    }
