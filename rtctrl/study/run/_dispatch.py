"""What a report shows of farm control: the turbines' set points, and the reserve really held."""

from typing import NamedTuple

import numpy as np

from rtctrl._arrays import Array
from rtctrl._progress import Progress
from rtctrl.farm._dispatcher import Round
from rtctrl.files._channels import Channels
from rtctrl.scenario._channels import COLUMN
from rtctrl.scenario._scenario import Scenario
from rtctrl.study.report._envelope import Envelope
from rtctrl.study.run._tally import Block, Tally

_AVERAGING = 30.0  # s; the two farms store different energy in their rotors from gust to gust


class SetPointTally:
    """An observer of a dispatcher. `series` holds available power, power, set point and yaw."""

    SHOWN, YAW = 16, 3

    def __init__(self, turbines: int, rounds: int, start: float) -> None:
        self.series = Envelope(rounds, 2000)
        self._start, self._sum, self._count = start, np.zeros((2, turbines)), 0
        self.last_yaw, self.has_steered = np.zeros(turbines), False

    def __call__(self, latest: Round) -> None:
        seen, sent = latest.snapshot, latest.set_points
        wanted = np.where(sent.absolute, sent.power, seen.available_power + sent.power)
        powers = np.array([seen.available_power, seen.power, wanted, sent.yaw])
        self.last_yaw, self.has_steered = sent.yaw, self.has_steered or bool(sent.yaw.any())
        self.series.add(np.array([seen.time]), powers[:, : self.SHOWN, None])
        if seen.time >= self._start:
            self._sum += wanted, sent.yaw
            self._count += 1

    @property
    def mean(self) -> Array:
        """Each turbine's set point after the transient, W; NaN if there was no dispatch."""
        return self._sum[0] / (self._count or np.nan)

    @property
    def mean_yaw(self) -> Array:
        """Likewise its yaw offset, rad."""
        return self._sum[1] / (self._count or np.nan)


class Reserve(NamedTuple):
    """In per cent of the power without farm control. `aimed` is by the dispatcher's estimate."""

    time: Array
    held: Array
    aimed: Array
    mean_held: float


def uncontrolled_power(
    scenario: Scenario, dispatch: Channels, tally: Tally, progress: Progress
) -> Array:
    """Simulate the same wind without farm control into `tally`: each period's mean power, kW."""
    from rtctrl.sim._engine import simulate

    sums, counts = np.zeros((2, len(dispatch.time) + 1))

    def sink(time: Array, values: Block) -> None:
        periods = np.searchsorted(dispatch.time, time - 1e-9)
        np.add.at(sums, periods, values[:, :, COLUMN["GenPwr"]].sum(axis=0, dtype=np.float64))
        np.add.at(counts, periods, 1)
        tally.add(time, values)

    simulate(scenario, sink, progress=lambda _, done: progress("Without farm control", done))
    sampled = np.flatnonzero(counts[:-1])
    return np.interp(dispatch.time, dispatch.time[sampled], sums[sampled] / counts[sampled])


def held_reserve(dispatch: Channels, uncontrolled: Array, start: float) -> Reserve | None:
    """None if the farm would have made no power after `start`."""
    counted = dispatch.time > start
    if not uncontrolled[counted].sum() > 0:
        return None
    _, firsts = np.unique(dispatch.time // _AVERAGING, return_index=True)
    made, free, target, estimate = (
        np.add.reduceat(power, firsts)
        for power in (
            dispatch["FarmPwr"],
            uncontrolled,
            dispatch["FarmTarget"],
            dispatch["FarmUnctrl"],
        )
    )
    held, aimed = (
        100 * (1 - part / np.where(whole > 0, whole, np.nan))
        for part, whole in ((made, free), (target, estimate))
    )
    mean = 100 * (1 - dispatch["FarmPwr"][counted].sum() / uncontrolled[counted].sum())
    return Reserve(dispatch.time[firsts] + _AVERAGING / 2, held, aimed, float(mean))
