"""Wakes that travel with the mean wind, meander, overlap partly and merge.

Once a tick, about a second, each turbine logs what it sheds, and reads what the turbines upwind
logged one travel time ago. As no wake arrives sooner than the shortest travel time, turbines can
run that long without waiting for each other.
"""

import math
from typing import Any

import numpy as np

from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit
from rtctrl.wakes._geometry import wake_at

# What the history holds of each turbine and tick. The last two say how far the air has come.
THRUST, YAW, ADDED, SHARE, SIDE_WIND, CARRIED, CARRIED_LEFT = range(7)
LOGGED = 7

WAKE = np.dtype(
    [
        ("deficit", "f8"),  # share of the free wind that is missing
        ("skew", "f8"),  # its sin(azimuth) term, from wakes that cover one side of the rotor
        ("added", "f8"),  # turbulence intensity
        ("gain", "f8"),  # on the ambient fluctuations over the rotor
        ("rotor_gain", "f8"),  # on those of its mean
    ],
    align=True,
)


def log_tick(ring: Any, tick: int, unit: Any, lateral: float, carried: complex) -> None:
    """Record what a turbine sheds, in its `ring[tick, :]`. `carried` is the air's way."""
    now, before = ring[tick % len(ring)], ring[(tick - 1) % len(ring)]
    now[THRUST] = unit.thrust_sum / max(unit.pressure_sum, 1.0)
    now[YAW] = -unit.yaw_error
    now[ADDED] = unit.stirring
    now[SHARE] = 1.0 - unit.wake.deficit
    now[SIDE_WIND] = lateral
    now[CARRIED] = before[CARRIED] + carried.real
    now[CARRIED_LEFT] = before[CARRIED_LEFT] + carried.imag


def _carried(ring: Any, tick: int, ticks: int) -> complex:
    """The air's mean way in a tick, over the last so many."""
    now, then = ring[tick % len(ring)], ring[(tick - ticks) % len(ring)]
    return complex(now[CARRIED] - then[CARRIED], now[CARRIED_LEFT] - then[CARRIED_LEFT]) / ticks


def _follow(flow: Any, ring: Any, tick: int, offset: complex) -> tuple[complex, float]:
    """A source's offset in the wind that has brought its wake here, and the ticks that took."""
    way = _carried(ring, tick, 1)
    if flow.changing:
        ticks = math.sqrt((offset.real**2 + offset.imag**2) / (way.real**2 + way.imag**2))
        way = _carried(ring, tick, min(int(ticks) + 1, flow.longest_lag))
    length = math.sqrt(way.real**2 + way.imag**2)
    offset = offset * way.conjugate() / length
    return offset, -offset.real / length


def merge_wakes(world: Any, turbine: int, tick: int) -> None:
    """Find what reaches a turbine one tick from now. It has logged this tick."""
    flow, geometry, unit = world.flow[0], world.geometry, world.units[turbine]
    ring, merged, skew, total = world.history[turbine], NO_WAKES, 0.0, 0.0
    lateral = ring[tick % len(ring), SIDE_WIND]
    for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
        offset, ticks = _follow(flow, ring, tick, geometry.offset[pair])
        # The receiver takes one more tick to ramp to what it has read.
        lag = min(max(round(ticks) - 1, flow.shortest_lag), flow.longest_lag)
        then = world.history[geometry.source[pair], (tick - lag) % len(ring)]
        # The trapezoidal rule for the lateral wind along the way.
        drift = flow.meandering * 0.5 * (then[SIDE_WIND] + lateral) * ticks * flow.tick
        shed = then[THRUST], then[YAW], then[ADDED], flow.intensity
        place = -offset.real, offset.imag + drift, -offset.real * flow.drift
        deficit, added, _, sideways = wake_at(geometry, pair, turbine, shed, place)
        merged = merge(geometry.model, merged, deficit, added, then[SHARE])
        skew, total = skew + sideways, total + deficit
    wake = unit.coming_wake
    wake.deficit, unit.stirring = merged_deficit(merged), merged[2]
    wake.skew = skew * wake.deficit / total if total > 0.0 else 0.0
    wake.added = merged[2] * flow.adds_turbulence
    wake.gain = 1.0
    if flow.intensity > 0.0:
        wake.gain = math.sqrt(1.0 + (wake.added / flow.intensity) ** 2)
    wake.rotor_gain = wake.gain if flow.stirs_whole_rotor else 1.0


def approach(wake: Any, target: Any, share: float) -> None:
    """Move `wake` a share of the way to `target`."""
    wake.deficit += share * (target.deficit - wake.deficit)
    wake.skew += share * (target.skew - wake.skew)
    wake.added += share * (target.added - wake.added)
    wake.gain += share * (target.gain - wake.gain)
    wake.rotor_gain += share * (target.rotor_gain - wake.rotor_gain)
