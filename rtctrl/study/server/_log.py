"""What a server leaves behind. Lines are written as they happen, so a kill loses nothing."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from rtctrl.farm._dispatcher import Round
from rtctrl.files._atomic import writing

DISPATCH_FILE, EVENTS_FILE = "dispatch.csv", "events.log"

_HEADING = (
    "# rtctrl dispatch log, version 1\n"
    "time (s),turbine,power (W),available_power (W),wind (m/s),thrust (N),flags,"
    "set_point (W),absolute,priority,farm_target (W),farm_uncontrolled (W)\n"
)
_ROW = "%d,%.0f,%.0f,%.3f,%.0f,%d,%.0f,%d,%d"


class ServerLog:
    """One row per report in `dispatch.csv`, and one line per event in `events.log`."""

    def __init__(self, folder: Path) -> None:
        self._dispatch, self._events = folder / DISPATCH_FILE, folder / EVENTS_FILE
        _append(self._dispatch, _HEADING)

    def add_round(self, latest: Round) -> None:
        snapshot, sent = latest.snapshot, latest.set_points
        numbers = np.arange(1, snapshot.present.size + 1)
        table = np.column_stack([numbers, *snapshot[2:], sent.power, sent.absolute, sent.priority])
        row = f"{snapshot.time:.12g},{_ROW},{latest.target:.0f},{latest.uncontrolled:.0f}\n"
        rows = table[snapshot.present].tolist()
        _append(self._dispatch, "".join(row % tuple(values) for values in rows))

    def add_event(self, text: str) -> None:
        _append(self._events, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {text}\n")


def _append(path: Path, text: str) -> None:
    with writing(path), path.open("a", encoding="utf-8") as file:
        file.write(text)
