"""How well a finished run kept time."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl.files._outb import read_output
from rtctrl.hil.bench._log import BENCH_FILE
from rtctrl.hil.bench._scenario import LINK_KINDS, Event


def spread(values: np.ndarray) -> dict[str, float] | None:
    """Median, 99.9th percentile and worst of the values that exist."""
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    figures = np.percentile(known, [50, 99.9, 100]).tolist()
    return dict(zip(("median", "p99.9", "worst"), figures, strict=True))


def timing_summary(folder: Path, paced: bool, events: Sequence[Event]) -> dict[str, Any]:
    """Times are in ms, and differences in deg and kN m."""

    def channel(name: str) -> np.ndarray:
        return read_output(folder / BENCH_FILE, [name]).values[:, 0]

    overruns, missed = channel("Overrun"), read_output(folder / BENCH_FILE, ["Missed"])
    impaired = np.zeros(len(overruns), bool)
    for event in events:
        if event.kind in LINK_KINDS:
            impaired |= (missed.time > event.at - 1e-7) & (missed.time < event.end - 1e-7)
    return {
        "steps": len(overruns),
        "overruns": int(overruns.sum()),
        "missed": int(missed.values.sum()),
        "missed_during_link_faults": int(missed.values[impaired].sum()),
        "lateness_ms": spread(channel("Lateness")) if paced else None,
        "work_ms": spread(channel("Work")),
        "latency_ms": spread(channel("Latency")),
        "pitch_difference_deg": spread(channel("PitchDiff")),
        "torque_difference_knm": spread(channel("TorqueDiff")),
    }
