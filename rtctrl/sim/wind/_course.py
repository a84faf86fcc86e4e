"""The wind and the operator's orders for a scenario, one stretch of time after another."""

import math
from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.scenario._scenario import Scenario
from rtctrl.scenario._settings import History
from rtctrl.sim.wind._inflow import BLOCK_SAMPLES, SAMPLE_STEP, STREAMS
from rtctrl.sim.wind._projection import projected_wind
from rtctrl.sim.wind._turbulence import Disc, Samples, Turbulence
from rtctrl.wakes._frame import wind_frame

_PREPARED_BYTES = 512e6

COURSE = np.dtype(
    [
        ("mean_wind", "f8"),
        ("transport", "c16"),  # of the wakes, m/s: downwind and to the left of the case's direction
        ("yaw_error", "f8"),  # rad, anticlockwise from the heading at the start
        ("gustiness", "f8"),  # factor on the turbulence, which keeps its intensity
        ("slope_up", "f8"),  # what linear shear adds at the top of the rotor, per mean wind
        ("slope_left", "f8"),  # and at its left side, seen from upwind
        ("position", "f8"),  # in the block of turbulence, in samples
        ("stop", "f8"),  # 1 while the operator asks for a stop
    ]
)


class Stretch(NamedTuple):
    """What happens to the farm from step `first` on: one COURSE record a step, and turbulence."""

    first: int
    course: NDArray[np.void]
    turbulence: Samples

    @property
    def end(self) -> int:
        """The first step after it."""
        return self.first + len(self.course)


def frame(scenario: Scenario) -> tuple[Array, Array]:
    """Each turbine's distance downwind and to the left."""
    positions = np.array([(site.x, site.y) for site in scenario.sites], dtype=np.float64)
    return wind_frame(positions, math.radians(scenario.wind.direction))


def wind_range(scenario: Scenario) -> tuple[Array, Array]:
    """The least and the greatest mean speed of the run, and likewise its turn, clockwise in rad."""
    times = np.linspace(0.0, scenario.duration, 101)
    corners = [row[0] for row in scenario.wind.table if 0 < row[0] < scenario.duration]
    times = np.r_[times, corners]
    speeds = np.maximum(scenario.wind.speed_at(times), 0.5)
    turns = np.radians(scenario.wind.history(times)[:, History.TURN])
    return np.array([speeds.min(), speeds.max()]), np.array([turns.min(), turns.max()])


def _turbulence_blocks(scenario: Scenario) -> Iterator[Samples]:
    """Endless blocks of fluctuations, which depend on wind, seed, layout and duration alone."""
    wind = scenario.wind
    if wind.file:
        return projected_wind(wind.file, scenario.sites[0].turbine, wind)
    if wind.deviation == 0:
        return repeat(np.zeros((len(scenario.sites), BLOCK_SAMPLES + 1, STREAMS), np.float32))
    discs = [Disc(s.turbine.rotor.radius, s.turbine.tower.hub_height) for s in scenario.sites]
    field = Turbulence(wind.speed, wind.deviation, discs, frame(scenario), scenario.seed)
    return field.blocks(scenario.duration)


def _set_mean_wind(course: NDArray[np.void], scenario: Scenario, time: Array) -> None:
    history, turbine = scenario.wind.history(time).T, scenario.sites[0].turbine
    course["mean_wind"] = mean = history[History.SPEED] + history[History.GUST]
    course["gustiness"] = mean / scenario.wind.speed if scenario.wind.kind == "turbulent" else 1.0
    askew = scenario.wind.yaw_error
    course["transport"] = np.maximum(mean, 0.5) * np.exp(-1j * np.radians(history[History.TURN]))
    course["yaw_error"] = np.radians((180 + askew - history[History.TURN]) % 360 - 180)
    sheared = history[History.SPEED] / np.maximum(mean, 0.1)
    steeper = history[History.EXPONENT] * turbine.rotor.radius / turbine.tower.hub_height
    course["slope_up"] = sheared * (history[History.UP_SHEAR] / 2 + steeper)
    course["slope_left"] = sheared * history[History.SIDE_SHEAR] / 2


def first_course(scenario: Scenario) -> np.void:
    """The mean wind at time zero."""
    course = np.zeros(1, COURSE)
    _set_mean_wind(course, scenario, np.zeros(1))
    return course[0]


def stretches(scenario: Scenario) -> Iterator[Stretch]:
    """One stretch for each block of turbulence."""
    steps_per_block = BLOCK_SAMPLES * SAMPLE_STEP / scenario.step
    is_constant = scenario.wind.kind in ("steady", "turbulent", "field") and not scenario.wind.table
    for index, block in enumerate(_turbulence_blocks(scenario)):
        first, end = (math.ceil(edge * steps_per_block - 1e-6) for edge in (index, index + 1))
        time = np.arange(first, end, dtype=float) * scenario.step
        course = np.zeros(len(time), COURSE)
        _set_mean_wind(course, scenario, time[:1] if is_constant else time)
        course["position"] = np.maximum(time / SAMPLE_STEP - index * BLOCK_SAMPLES, 0.0)
        for begin, until in scenario.stops:
            course["stop"][(time >= begin) & (time < until)] = 1.0
        yield Stretch(first, course, block)


def prepared(scenario: Scenario) -> tuple[list[Stretch], Iterator[Stretch]]:
    """As much of the scenario's wind as there is room for, made now, and the rest."""
    coming, made, size = stretches(scenario), [], 0
    for stretch in coming:
        made.append(stretch._replace(turbulence=stretch.turbulence.copy()))
        size += stretch.course.nbytes + stretch.turbulence.nbytes
        if stretch.end > scenario.step_count or size > _PREPARED_BYTES:
            break
    return made, coming
