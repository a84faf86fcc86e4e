"""Feeds a dispatcher from the swap arrays of a farm."""

import numpy as np

from rtctrl.discon import _swap
from rtctrl.discon._host import Swap
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._snapshot import Snapshot

_REPORTS = np.array(
    [
        _swap.REPORT_DUE,
        _swap.REPORT_POWER,
        _swap.REPORT_AVAILABLE_POWER,
        _swap.REPORT_WIND,
        _swap.REPORT_THRUST,
        _swap.REPORT_FLAGS,
        _swap.REPORT_HEADING,
        _swap.REPORT_DIRECTION,
    ]
)


def dispatch(dispatcher: Dispatcher, swap: Swap, time: float, north: float) -> int:
    """Answer the reports in `swap[turbine]` with requests for the next call; count the reports.

    `north` is the bearing that the rotors face at the start, which they take to be north.
    """
    reports = np.ascontiguousarray(swap[:, _REPORTS].T, dtype=np.float64)
    present = reports[0] != 0
    _, power, available, wind, thrust, flags, heading, direction = reports * present
    snapshot = Snapshot(time, present, power, available, wind, thrust, flags.astype(np.int64))
    answer = dispatcher.update(snapshot.with_bearings(heading + north, direction + north))
    _swap.write_requests(swap, answer.kind, answer.power, answer.priority, answer.yaw)
    return int(np.count_nonzero(present))
