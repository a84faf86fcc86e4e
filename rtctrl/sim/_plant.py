"""The turbines of a scenario, stepped by the caller. Controllers speak to them in swap arrays."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from itertools import chain, pairwise

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import RunError
from rtctrl.discon import _swap
from rtctrl.discon._host import Host
from rtctrl.scenario._channels import CHANNELS, COLUMN
from rtctrl.scenario._scenario import Scenario
from rtctrl.sim import _kernel
from rtctrl.sim._world import build_world
from rtctrl.sim.wind._course import Stretch, prepared
from rtctrl.sim.wind._solved import SolvedWakes

# Waking a thread costs about as much as a few hundred turbine steps.
_STEPS_WORTH_A_THREAD = 1500
_TO_SI = {"rpm": math.pi / 30, "deg": math.pi / 180, "kN-m": 1e3, "kW": 1e3}


class Farm:
    """The state of all turbines, with a ring of `row_count` output rows for each."""

    def __init__(self, scenario: Scenario, row_count: int, wind: Iterator[Stretch]) -> None:
        self.world, self._stride, self._field = build_world(scenario)
        self.swap = self.world.swap
        self.rows = np.zeros((len(scenario.sites), row_count, len(CHANNELS)), dtype=np.float32)
        self.steps_done = 0
        self._step, self._names = scenario.step, scenario.names
        self._stretches = wind
        self._stretch = next(self._stretches)
        self._hosts: Sequence[Host] = ()
        self._advance((0, 0), (0, 0))  # compiles the kernel

    def connect(self, hosts: Sequence[Host]) -> None:
        """From now on each step calls the turbine's controller."""
        self._hosts = hosts
        self.world.sites["link"] = [tuple(host.addresses) for host in hosts]

    def run_to(self, end: int, pool: Executor | None = None, threads: int = 1) -> None:
        """Take the steps before number `end`, sharing the turbines among threads if that pays."""
        count = len(self.swap)
        while (first := self.steps_done) < end:
            if first == self._stretch.end:
                self._stretch = next(self._stretches)
            steps = first, min(end, first + self._stride, self._stretch.end)
            if self._field:
                steps = first, min(steps[1], self._solve_flow(self._field, first))
            shares = min(threads, count, count * (steps[1] - first) // _STEPS_WORTH_A_THREAD)
            # As in FAST.Farm, controllers start one after the other.
            if pool is None or shares < 2 or first == 0:
                self._raise_fault(*self._advance((0, count), steps))
            else:
                own, *others = pairwise(count * share // shares for share in range(shares + 1))
                futures = [pool.submit(self._advance, turbines, steps) for turbines in others]
                for outcome in [self._advance(own, steps), *(each.result() for each in futures)]:
                    self._raise_fault(*outcome)
            self.steps_done = steps[1]

    def _solve_flow(self, field: SolvedWakes, step: int) -> int:
        """Advance the field if a tick has just ended; returns the step that begins the next."""
        since = step % (ticking := int(self.world.flow[0]["steps_per_tick"]))
        if since == 0:
            field.advance(complex(self._stretch.course["transport"][step - self._stretch.first]))
        return step - since + ticking

    def _advance(self, turbines: tuple[int, int], steps: tuple[int, int]) -> tuple[int, int]:
        return _kernel.advance(self.world, self._stretch, self.rows, turbines, steps)

    def _raise_fault(self, fault: int, turbine: int) -> None:
        if fault == _kernel.RUNNING:
            return
        swap = self.swap[turbine]
        place = f"{self._names[turbine]} at {swap[_swap.TIME]:g} s"
        if fault == _kernel.CONTROLLER_FAILED:
            try:
                self._hosts[turbine].check()
            except RunError as error:
                raise RunError(f"{place}: {error}") from error
        demands = (
            f"pitch {swap[_swap.PITCH_DEMAND]:g} rad and torque {swap[_swap.TORQUE_DEMAND]:g} N m"
        )
        if fault == _kernel.BAD_DEMAND:
            raise RunError(f"{place}: the controller demands {demands}.")
        raise RunError(
            f"{place}: the motion grew without bound, with demands of {demands}. Check that the "
            f"controller suits this turbine, or set a step shorter than {self._step:g} s."
        )


class Plant:
    """A farm for a controller outside: read `swap`, write the demands into it, `advance`.

    `swap[turbine]` and `outputs[turbine]` show the present; `gust[turbine]` is the caller's to
    add to the wind, in m/s. The wind is made beforehand, up to half a gigabyte, so that no step
    takes longer than the others. The scenario's controllers are not called.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._farm = Farm(scenario, 1, chain(*prepared(scenario)))
        self._farm.world.flow["steps_per_row"] = 1
        self._step = scenario.step
        self.swap, self.outputs = self._farm.swap, self._farm.rows[:, 0]
        self.gust = self._farm.world.units["gust"]
        self.hub_wind = self._farm.world.units["hub_wind"]
        self._farm.run_to(1)
        # Until a controller answers, the actuators hold what they have.
        self.swap[:, _swap.PITCH_DEMAND] = self._farm.world.units["drive"][:, 0]
        self.swap[:, _swap.TORQUE_DEMAND] = self._farm.world.units["rotor"]["generator_torque"]

    @property
    def time(self) -> float:
        """The time of the measurements in `swap`, s."""
        return (self._farm.steps_done - 1) * self._step

    def truth(self, channel: str) -> Array:
        """A channel of each turbine in SI units. Unlike `swap`, it is free of sensor errors."""
        column = COLUMN[channel]
        return self.outputs[:, column].astype(float) * _TO_SI.get(CHANNELS[column].unit, 1.0)

    def advance(self) -> None:
        """Take one step under the demands in `swap`, and refresh its measurements."""
        self._farm.run_to(self._farm.steps_done + 1)
