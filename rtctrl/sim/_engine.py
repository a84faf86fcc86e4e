"""Runs a scenario on the built-in simulator."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl._progress import Progress, no_progress
from rtctrl.discon._forms import InterpretedHost
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.scenario._channels import CHANNELS
from rtctrl.scenario._scenario import Scenario
from rtctrl.sim._controllers import hosted
from rtctrl.sim._dispatch import dispatch
from rtctrl.sim._head_start import compiling_core
from rtctrl.sim._plant import Farm
from rtctrl.sim.wind._course import Stretch, stretches

Sink = Callable[[Array, NDArray[np.float32]], None]
"""Takes `time[row]` and `values[turbine, row, channel]`; the arrays are reused after the call."""

_BLOCK_ROWS = 4096
_BLOCK_BYTES = 48e6


def simulate(
    scenario: Scenario,
    sink: Sink,
    dispatcher: Dispatcher | None = None,
    progress: Progress | None = None,
    *,
    folder: Path | None = None,
    wind: Iterable[Stretch] | None = None,
) -> None:
    """Run to the end, handing `sink` blocks of `CHANNELS`: `scenario.row_count` rows in all.

    If the run fails or is interrupted, `sink` first gets the rows that all turbines have finished.
    Libraries write their own logs into `folder`. `wind` is the scenario's `prepared` wind, if kept.
    """
    report = progress or no_progress
    report("Simulating", 0.0)
    total = scenario.step_count
    period = scenario.steps_in(dispatcher.period, "farm.period") if dispatcher else total
    fitting = int(_BLOCK_BYTES / (4 * len(CHANNELS) * len(scenario.sites)))
    rows = min(_BLOCK_ROWS, fitting, scenario.row_count)
    threads = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    with compiling_core(scenario, threads):
        farm = Farm(scenario, rows, iter(wind or stretches(scenario)))
    output = _Output(scenario, farm, sink)
    with (
        hosted(scenario, farm.swap, dispatcher.period if dispatcher else None, folder) as hosts,
        ThreadPoolExecutor(max(threads - 1, 1)) as pool,
    ):
        farm.connect(hosts)
        if any(isinstance(host, InterpretedHost) for host in hosts):
            threads = 1
        reporting = period  # the step whose call ends a dispatch period
        try:
            while farm.steps_done < total:
                farm.run_to(min(total, output.full_at, reporting + 1), pool, threads)
                if dispatcher and farm.steps_done > reporting:
                    _dispatch(
                        dispatcher,
                        farm,
                        reporting * scenario.step,
                        math.radians(scenario.wind.direction),
                    )
                    reporting += period
                if farm.steps_done == output.full_at:
                    output.flush()
                    report("Simulating", farm.steps_done / total)
        finally:
            output.flush()
    report("Simulating", 1.0)


def record(
    scenario: Scenario, dispatcher: Dispatcher | None = None, wind: Iterable[Stretch] | None = None
) -> dict[str, Array]:
    """Run in memory: `Time[row]`, and each channel by name as `[turbine, row]`."""
    table = np.empty((len(CHANNELS), len(scenario.sites), scenario.row_count))

    def keep(time: Array, values: NDArray[np.float32]) -> None:
        first = round(time[0] / scenario.output_step)
        table[..., first : first + len(time)] = values.transpose(2, 0, 1)

    simulate(scenario, keep, dispatcher, wind=wind)
    channels = {channel.name: values for channel, values in zip(CHANNELS, table, strict=True)}
    return {"Time": np.arange(scenario.row_count, dtype=float) * scenario.output_step, **channels}


def _dispatch(dispatcher: Dispatcher, farm: Farm, time: float, north: float) -> None:
    if dispatch(dispatcher, farm.swap, time, north) == 0:
        raise InputError(
            f"farm.strategy: no turbine has reported at {time:g} s. Farm control needs our own "
            f"controller; as a library, its DISCON.IN needs link.period {dispatcher.period:g}."
        )


class _Output:
    """Empties the farm's ring of rows into the sink."""

    def __init__(self, scenario: Scenario, farm: Farm, sink: Sink) -> None:
        self._farm, self._sink, self._interval = farm, sink, scenario.output_step
        self._steps_per_row = scenario.steps_in(scenario.output_step, "output_step")
        self._sent = 0

    @property
    def full_at(self) -> int:
        """The step that would overwrite a row not yet sent."""
        return (self._sent + self._farm.rows.shape[1]) * self._steps_per_row

    def flush(self) -> None:
        first, self._sent = self._sent, -(-self._farm.steps_done // self._steps_per_row)
        if self._sent > first:
            time = np.arange(first, self._sent, dtype=float) * self._interval
            self._sink(time, self._farm.rows[:, : len(time)])
