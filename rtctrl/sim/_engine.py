"""Runs a scenario on the built-in simulator."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rtctrl.sim._scenario import Scenario

if TYPE_CHECKING:
    from rtctrl.farm._dispatcher import Dispatcher

Sink = Callable[[NDArray[np.float64], NDArray[np.float32]], None]
"""Takes `time[row]` and `values[turbine, row, channel]`; the arrays are reused after the call."""


def simulate(
    scenario: Scenario,
    sink: Sink,
    dispatcher: Dispatcher | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> None:
    """Run to the end, handing `sink` blocks of `CHANNELS`: `scenario.row_count` rows in all."""
    raise NotImplementedError


def record(
    scenario: Scenario, dispatcher: Dispatcher | None = None
) -> dict[str, NDArray[np.float64]]:
    """Run in memory: `Time[row]`, and each channel by name as `[turbine, row]`."""
    raise NotImplementedError
