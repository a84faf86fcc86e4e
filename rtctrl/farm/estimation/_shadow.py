"""One wake model, run on the turbines' reports for the farm as it is and as it would have been.

A curtailed or yawed turbine leaves more wind to those behind it, which then report more available
power than they would have had. So the model runs twice: with the thrust and yaw that the turbines
have, and with those of the uncontrolled farm, its shadow. The ratio of the two winds at a rotor
turns its wind estimate into the shadow's. Without farm control that ratio is one under any model.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.farm._steady_wakes import SOURCES, Tables, available_power, facing, thrust_coefficient
from rtctrl.jit._compile import cached_njit
from rtctrl.jit._inlining import inlined
from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit
from rtctrl.wakes._geometry import REACH, Geometry, pair_wake

ACTUAL, SHADOW = 0, 1
# The rows of `Turbines`. A wind of NaN is a turbine that has not reported, and 0 one that stands.
WIND, OUTPUT, YAW, SHADOW_YAW = range(4)
Turbines = Array

SLOWEST_WIND = 4.0  # m/s; sizes the memory of what turbines have shed
_THRUST, _YAW, _ADDED, _SHARE = range(4)
_NOTICEABLE = 0.01  # a deficit
_SLOW_WAKE = 1.5  # over its usual travel time, by when a wake has surely arrived


class Clock(NamedTuple):
    slot: int
    age: int  # slots since the first report
    travel: float  # m that a wake goes in a slot
    wind: float  # the free wind's speed
    intensity: float


class Shadow:
    """Keeps `history[turbine, slot, farm, what]` of what each turbine has shed."""

    def __init__(self, positions: Array, diameter: Array, slot: float) -> None:
        longest = min(math.hypot(*np.ptp(positions, axis=0)), REACH * diameter.max())
        slots = math.ceil(longest / (SLOWEST_WIND * slot)) + 2
        self._history = np.zeros((len(positions), slots, 2, 4), np.float32)
        self.shares = np.ones((2, len(positions)))  # of the free wind, in each of the two farms

    def hold(self, latest: int, slot: int) -> None:
        """Slots that passed without a report keep the last one known."""
        length = self._history.shape[1]
        for skipped in range(max(latest + 1, slot - length), slot):
            self._history[:, skipped % length] = self._history[:, latest % length]

    def advance(self, geometry: Geometry, tables: Tables, clock: Clock, turbines: Turbines) -> None:
        _advance(geometry, tables, self._history, clock, turbines, self.shares)

    def predict(self, geometry: Geometry, clock: Clock) -> Array:
        """The real farm's shares under another `geometry`; NaN where a wake may be under way."""
        return _predict(geometry, self._history, clock)


@inlined
def _at_rotor(
    geometry: Geometry, history: NDArray[np.float32], clock: Clock, turbine: int, farm: int
) -> tuple[float, float, bool]:
    """The share of the free wind, the added turbulence, and whether all wakes are known."""
    merged, known = NO_WAKES, True
    for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
        delay = min(round(-geometry.offset[pair].real / clock.travel), history.shape[1] - 1)
        slot = (clock.slot - min(delay, clock.age)) % history.shape[1]
        # A wake that left before the first report is one of the uncontrolled farm.
        then = history[geometry.source[pair], slot, farm if delay <= clock.age else SHADOW]
        shed = float(then[_THRUST]), float(then[_YAW]), float(then[_ADDED]), clock.intensity
        deficit, added, _, _ = pair_wake(geometry, pair, turbine, shed)
        merged = merge(geometry.model, merged, deficit, added, float(then[_SHARE]))
        known = known and (deficit < _NOTICEABLE or _SLOW_WAKE * delay <= clock.age)
    return 1.0 - merged_deficit(merged), merged[2], known


@cached_njit(*SOURCES, _nrt=False)
def _advance(
    geometry: Geometry,
    tables: Tables,
    history: NDArray[np.float32],
    clock: Clock,
    turbines: Turbines,
    shares: Array,
) -> None:
    for turbine in geometry.order:
        wind, output = turbines[WIND, turbine], turbines[OUTPUT, turbine]
        for farm in (ACTUAL, SHADOW):
            share, added, _ = _at_rotor(geometry, history, clock, turbine, farm)
            shares[farm, turbine] = share
            yaw = turbines[YAW if farm == ACTUAL else SHADOW_YAW, turbine]
            # A turbine that has lost its link most likely runs free.
            speed = share * (clock.wind if math.isnan(wind) else wind / shares[ACTUAL, turbine])
            made = output if farm == ACTUAL else 1.0
            now = history[turbine, clock.slot % history.shape[1], farm]
            now[_THRUST] = thrust_coefficient(tables, turbine, speed * facing(yaw), made)
            now[_YAW], now[_ADDED], now[_SHARE] = yaw, added, share


@cached_njit(*SOURCES)
def _predict(geometry: Geometry, history: NDArray[np.float32], clock: Clock) -> Array:
    shares = np.empty(len(history))
    for turbine in range(len(history)):
        share, _, known = _at_rotor(geometry, history, clock, turbine, ACTUAL)
        shares[turbine] = share if known else np.nan
    return shares


@cached_njit(*SOURCES, _nrt=False)
def shadow_power(
    tables: Tables, wind: Array, available: Array, ratios: Array, weights: Array, own: Array
) -> float:
    """The uncontrolled farm's power, W, from `ratios[model, turbine]` of the winds that act on the
    rotors there, and `own[turbine]` of those that act now, over the reported ones."""
    total = 0.0
    for turbine in range(wind.size):
        steady = available_power(tables, turbine, wind[turbine] * own[turbine])
        if steady <= 0.0:
            total += available[turbine]
            continue
        for model in range(weights.size):
            there = available_power(tables, turbine, wind[turbine] * ratios[model, turbine])
            total += weights[model] * available[turbine] * there / steady
    return total
