"""The controllers of a farm, fed from frames."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Self

import numpy as np

from rtctrl._errors import InputError
from rtctrl.discon import _swap
from rtctrl.discon._forms import exact_step
from rtctrl.discon._host import Host, LibraryHost, Swap, new_swap
from rtctrl.hil.links._frames import DEMANDS, MEASURED, PERIOD, Frame, records
from rtctrl.scenario._scenario import LibraryController, Scenario
from rtctrl.sim._controllers import hosted

OpenHosts = Callable[[Swap, float | None], AbstractContextManager[Sequence[Host]]]
"""Takes `swap[turbine]` and the time between reports to the farm, if there is one."""


def scenario_hosts(scenario: Scenario, folder: Path | None = None) -> OpenHosts:
    """The controller of each of a scenario's turbines."""

    def open_hosts(swap: Swap, period: float | None) -> AbstractContextManager[Sequence[Host]]:
        if len(swap) != len(scenario.sites):
            raise InputError(
                f"The plant has {len(swap)} turbines, and the controller's case has "
                f"{len(scenario.sites)}. Give both the same case."
            )
        return hosted(scenario, swap, period, folder)

    return open_hosts


def library_hosts(chosen: LibraryController, folder: Path) -> OpenHosts:
    """One DISCON library for any number of turbines; it writes its own files into `folder`."""

    @contextmanager
    def open_hosts(swap: Swap, _: float | None) -> Iterator[Sequence[Host]]:
        with ExitStack() as stack:
            hosts = (
                LibraryHost(
                    row, chosen.library, chosen.infile, folder / f"hil.T{n}", chosen.procedure
                )
                for n, row in enumerate(swap, start=1)
            )
            yield [stack.enter_context(host) for host in hosts]

    return open_hosts


class Controllers:
    """Calls every turbine's controller once for each step of the plant."""

    def __init__(self, open_hosts: OpenHosts) -> None:
        self._open_hosts, self._stack = open_hosts, ExitStack()
        self._hosts: Sequence[Host] = ()
        self._form: tuple[int, float, int] | None = None
        self._swap = new_swap(0.0, 0)
        self._measured = self._demanded = np.zeros(0, np.int64)

    def prepare(self, turbines: int, step: float, period_steps: int) -> None:
        """Load and check everything, so that the start itself is quick."""
        self._stack.close()
        self._form, self._swap = None, new_swap(step, turbines)
        opened = self._open_hosts(self._swap, period_steps * step or None)
        self._hosts, self._form = self._stack.enter_context(opened), (turbines, step, period_steps)

    def start(self, frame: Frame, demands: np.ndarray) -> None:
        """Begin afresh from the measured state."""
        form = len(frame.values), frame_step(frame), frame.header[PERIOD]
        # A library may keep its state in globals, which only loading it again resets.
        if form != self._form or any(isinstance(host, LibraryHost) for host in self._hosts):
            self.prepare(*form)
        # A signal that DISCON lacks goes to a record that our own hosts leave unused.
        self._measured = np.where(frame.records < 0, _swap.SPARE, frame.records)
        self._demanded = records(DEMANDS, frame.form[1])
        self._call(frame, _swap.FIRST_CALL)
        self._swap.take(self._demanded, axis=1, out=demands, mode="wrap")

    def step(self, frame: Frame, demands: np.ndarray, steps: int = 1) -> None:
        """Filters and integrators keep time, as lost frames are made up with the newest one."""
        for behind in range(steps - 1, -1, -1):
            self._call(frame, _swap.NEXT_CALL, behind)
        self._swap.take(self._demanded, axis=1, out=demands, mode="wrap")

    def _call(self, frame: Frame, status: int, behind: int = 0) -> None:
        self._swap[:, self._measured] = frame.values
        if behind:
            self._swap[:, _swap.TIME] -= behind * self._swap[:, _swap.STEP]
        for host in self._hosts:
            host.call(status)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()


def frame_step(frame: Frame) -> float:
    return exact_step(frame.values[0, MEASURED["step"]])
