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
    ]
)


def dispatch(dispatcher: Dispatcher, swap: Swap, time: float) -> int:
    """Answer the reports in `swap[turbine]` with requests for the next call; count the reports."""
    reports = np.ascontiguousarray(swap[:, _REPORTS].T, dtype=np.float64)
    present = reports[0] != 0
    _, power, available, wind, thrust, flags = reports * present
    snapshot = Snapshot(time, present, power, available, wind, thrust, flags.astype(np.int64))
    answer = dispatcher.update(snapshot)
    _swap.write_requests(swap, answer.kind, answer.power, answer.priority)
    return int(np.count_nonzero(present))
