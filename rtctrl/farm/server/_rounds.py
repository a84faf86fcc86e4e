"""Gathering the turbines' reports into same-time snapshots. No sockets and no clock in here."""

import math
from typing import NamedTuple

import numpy as np

from rtctrl.farm._snapshot import Snapshot

# A real-time turbine's last report stands in for it through this many rounds of silence.
PATIENCE = 3


class Report(NamedTuple):
    round: int
    power: float
    available_power: float
    wind: float
    thrust: float
    flags: int
    heading: float = math.nan
    wind_direction: float = math.nan


_NOTHING = Report(0, 0.0, 0.0, 0.0, 0.0, 0)


class Rounds:
    """The round being gathered. Turbines are counted from 0."""

    def __init__(self, count: int, period: float) -> None:
        self.count, self.period = count, period
        self.fresh: dict[int, Report] = {}
        self.number = 0  # of the last round taken
        self._held: dict[int, tuple[Report, int]] = {}  # the last report, and rounds since
        self._awaited: set[int] = set()

    def add(self, turbine: int, report: Report) -> None:
        self.fresh[turbine] = report
        self._awaited.discard(turbine)

    def forget(self, turbine: int) -> None:
        """Stop waiting for a turbine that has gone."""
        self.fresh.pop(turbine, None)
        self._held.pop(turbine, None)
        self._awaited.discard(turbine)

    def missing(self) -> list[int]:
        return [turbine for turbine in range(self.count) if turbine not in self.fresh]

    @property
    def punctual_are_in(self) -> bool:
        """Whether all that were in the last round are in this one; at first, the whole farm."""
        return not self._awaited and bool(self._held or len(self.fresh) == self.count)

    def take(self, elapsed: float) -> Snapshot:
        """End the round, `elapsed` seconds of wall time after the last one.

        The turbines' own count of periods sets the time, so a plant may run at any pace. Wall time
        decides only where none of them has been heard before.
        """
        if self.number == 0:
            self.number = max(report.round for report in self.fresh.values())
        else:
            steps = [
                report.round - held[0].round - held[1]
                for turbine, report in self.fresh.items()
                if (held := self._held.get(turbine))
            ]
            passed = round(elapsed / self.period)
            self.number += max(min(*steps, passed) if steps else passed, 1)
        self._held = {
            turbine: (report, age + 1)
            for turbine, (report, age) in self._held.items()
            if age < PATIENCE
        } | {turbine: (report, 0) for turbine, report in self.fresh.items()}
        self._awaited, self.fresh = set(self.fresh), {}
        return self._snapshot()

    def _snapshot(self) -> Snapshot:
        absent = (_NOTHING, 0)
        reports = [self._held.get(turbine, absent)[0] for turbine in range(self.count)]
        number, power, available, wind, thrust, flags, heading, direction = (
            np.array(column) for column in zip(*reports, strict=True)
        )
        time = self.number * self.period
        reported = Snapshot(
            time, number > 0, power, available, wind, thrust, flags.astype(np.int64)
        )
        return reported.with_bearings(heading, direction)
