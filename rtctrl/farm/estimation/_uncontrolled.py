"""What the farm would make without farm control, estimated from the turbines' reports alone.

A curtailed turbine casts a weaker wake, so those behind it report more available power than they
would have had. Two wake models therefore run side by side, one with the thrust that the turbines
have and one with the thrust that they would have had. The ratio of the two winds at a rotor turns
its wind estimate into that of the uncontrolled farm. Without curtailment the ratio is exactly one,
however wrong the model. With it, what counts is how the deficit changes with thrust: hardly at all
in Frandsen's near wake, and in proportion to the induction in the Park model and in FAST.Farm.
"""

import math

import numpy as np

from rtctrl._arrays import Array, Mask
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import Snapshot
from rtctrl.farm._steady_wakes import SOURCES, Tables, available_power, thrust_coefficient
from rtctrl.jit._compile import cached_njit
from rtctrl.wakes._catalogue import DEFAULT_MODEL, wake_model
from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit
from rtctrl.wakes._geometry import Geometry, pair_wake, wake_geometry

Reports = tuple[Mask, Array, Array, Array]

_SLOWEST_WIND = 4.0  # m/s; sizes the memory of past thrust
_SHORTEST_SLOT = 1.0  # s; wakes hold no finer detail, so faster dispatch shares a slot
_TRAVEL_SPAN = 120.0  # s over which the wind that carries the wakes is averaged


class UncontrolledPower:
    """Call `update` once a period. `model` names the wake model."""

    def __init__(self, farm: Farm, model: str = DEFAULT_MODEL) -> None:
        growth = wake_model(model).growth(farm.wake_expansion, farm.turbulence_intensity)
        self._tables = farm.wakes.tables
        self._geometry = wake_geometry(
            farm.positions, farm.wakes.geometry.diameter, farm.wind_direction, model, growth
        )
        self._slot = max(farm.period, _SHORTEST_SLOT)
        self._smoothing = min(farm.period / _TRAVEL_SPAN, 1.0)
        longest = self._geometry.distance.max(initial=0.0) / _SLOWEST_WIND
        # [turbine, slot, (as it is, as it would have been)]
        self._history = np.zeros((len(farm), math.ceil(longest / self._slot) + 2, 2))
        self._first: int | None = None
        self._latest = 0
        self._free_wind = 0.0
        # Compile now, and not while the first round waits for its answer.
        nothing = np.zeros(len(farm))
        self._estimate(0, 0, (nothing.astype(bool), nothing, nothing, nothing))

    def update(self, snapshot: Snapshot) -> float:
        """The uncontrolled power of the turbines that have reported, W."""
        slot = round(snapshot.time / self._slot)
        if self._first is None or slot < self._latest:
            self._first = self._latest = slot
            self._free_wind = float(snapshot.wind_speed.max())
        # Slots that passed without a snapshot keep the last thrust known.
        length = self._history.shape[1]
        for skipped in range(max(self._latest + 1, slot - length), slot):
            self._history[:, skipped % length] = self._history[:, self._latest % length]
        self._latest = slot
        reports = snapshot.present, snapshot.wind_speed, snapshot.power, snapshot.available_power
        power, free_wind = self._estimate(slot, slot - self._first, reports)
        self._free_wind += self._smoothing * (free_wind - self._free_wind)
        return power

    def _estimate(self, slot: int, age: int, reports: Reports) -> tuple[float, float]:
        clock = slot, age, max(self._free_wind, _SLOWEST_WIND) * self._slot
        return _estimate(self._geometry, self._tables, self._history, clock, reports)


@cached_njit(*SOURCES)
def _estimate(
    geometry: Geometry,
    tables: Tables,
    history: Array,
    clock: tuple[int, int, float],
    reports: Reports,
) -> tuple[float, float]:
    slot = clock[0]
    present, winds, power, available = reports
    total = free_winds = 0.0
    for turbine in geometry.order:
        now = history[turbine, slot % history.shape[1]]
        if not present[turbine]:
            now[:] = 0.0
            continue
        actual, shadow = _wind_factors(geometry, history, turbine, clock)
        wind, shadow_wind = winds[turbine], winds[turbine] * shadow / actual
        free_winds += wind / actual
        steady = available_power(tables, turbine, wind)
        if available[turbine] <= 0.0 or steady <= 0.0:
            now[:] = 0.0
            total += available[turbine]
            continue
        now[0] = thrust_coefficient(tables, turbine, wind, power[turbine] / available[turbine])
        now[1] = thrust_coefficient(tables, turbine, shadow_wind, 1.0)
        total += available[turbine] * available_power(tables, turbine, shadow_wind) / steady
    return total, free_winds / max(present.sum(), 1)


@cached_njit(*SOURCES)
def _wind_factors(
    geometry: Geometry, history: Array, turbine: int, clock: tuple[int, int, float]
) -> tuple[float, float]:
    """The share of the free wind left at a rotor, as it is and as it would have been."""
    slot, age, travel = clock
    actual = shadow = NO_WAKES
    for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
        delay = round(geometry.distance[pair] / travel)
        then = history[geometry.source[pair], (slot - min(delay, age)) % history.shape[1]]
        # A wake that left before the first report is one of the uncontrolled farm.
        ct = then[0] if delay <= age else then[1]
        actual = merge(actual, pair_wake(geometry, pair, turbine, ct)[0], 0.0)
        shadow = merge(shadow, pair_wake(geometry, pair, turbine, then[1])[0], 0.0)
    return max(1.0 - merged_deficit(actual), 0.1), max(1.0 - merged_deficit(shadow), 0.1)
