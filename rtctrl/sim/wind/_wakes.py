"""Wakes that travel with the mean wind, meander, overlap partly and merge.

Once a tick, about a second, each turbine logs its thrust coefficient and the lateral wind, and
reads what the turbines upwind logged one travel time ago. As no wake arrives sooner than the
shortest travel time, turbines can run that long without waiting for each other.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.wakes._effects import NO_WAKES, added_turbulence, cover, merge, merged_deficit, width

# Wakes merge as squares, so beyond the strongest few the rest no longer count.
MOST_WAKES = 24
_TYPICAL_CT = 0.7934
THRUST, SIDE_WIND = 0, 1  # what the history holds of each turbine and tick

WAKE = np.dtype(
    [
        ("deficit", "f8"),  # share of the free wind that is missing
        ("skew", "f8"),  # its sin(azimuth) term, from wakes that cover one side of the rotor
        ("added", "f8"),  # turbulence intensity
        ("gain", "f8"),  # on the ambient fluctuations
    ],
    align=True,
)

SOURCE = np.dtype(
    [
        ("turbine", "i8"),
        ("lag", "i8"),  # ticks
        ("diameter", "f8"),
        ("distance", "f8"),
        ("left", "f8"),  # of the source's hub, seen from the receiver's
        ("above", "f8"),
    ],
    align=True,
)


def find_sources(
    hubs: Array, diameters: Array, model: int, growth: float, drift: float, travel: float
) -> list[NDArray[np.void]]:
    """For each turbine, SOURCE records of the wakes that can matter to it.

    `hubs[turbine]` is downwind, left and height. `drift` is the deviation of a wake's direction
    (rad), and `travel` how far the wind carries it in a tick.
    """
    found: list[NDArray[np.void]] = []
    for hub, diameter in zip(hubs, diameters, strict=True):
        upwind = np.flatnonzero(hub[0] - hubs[:, 0] > 0.5 * diameters)
        behind, left, above = (hubs[upwind] - hub).T
        distance, source = -behind, diameters[upwind]
        area = (width(model, (source, _TYPICAL_CT, distance, growth)) / source) ** 2
        # A heavily loaded rotor's wake is wider than the typical one, by up to half a diameter.
        miss = np.maximum(np.abs(left) - 0.5 * (source * (np.sqrt(area) + 0.5) + diameter), 0.0)
        chance = np.exp(-0.5 * (miss / (drift * distance + 1.0)) ** 2)
        strongest = np.argsort(-chance / area**2, kind="stable")
        chosen = strongest[chance[strongest] > 1e-3][:MOST_WAKES]
        # The receiver takes one more tick to ramp to what it has read.
        lag = np.maximum(np.round(distance / travel) - 1, 1)
        columns = (upwind, lag, source, distance, left, above)
        found.append(np.rec.fromarrays([column[chosen] for column in columns], dtype=SOURCE))
    return found


def log_tick(history: Any, turbine: int, tick: int, ct: float, lateral: float) -> None:
    """Record what a turbine sheds, in the ring `history[turbine, tick, :]`."""
    history[turbine, tick % history.shape[1], THRUST] = ct
    history[turbine, tick % history.shape[1], SIDE_WIND] = lateral


def merge_wakes(site: Any, flow: Any, history: Any, tick: int, lateral: float, wake: Any) -> None:
    """Write into `wake` what reaches a site one tick from now; `lateral` is the side wind there."""
    merged, skew = NO_WAKES, 0.0
    for index in range(site.source_count):
        source = site.sources[index]
        slot = (tick - source.lag) % history.shape[1]
        ct = float(history[source.turbine, slot, THRUST])
        # The trapezoidal rule for the lateral wind along the way.
        side_wind = 0.5 * (history[source.turbine, slot, SIDE_WIND] + lateral)
        left = source.left + flow.meandering * side_wind * source.distance / flow.speed
        offset = math.sqrt(left**2 + source.above**2)
        covered, depth = cover(
            flow.model, (source.diameter, ct, source.distance, flow.growth, site.diameter, offset)
        )
        if covered == 0.0:
            continue
        added = added_turbulence(ct, source.distance / source.diameter)
        merged = merge(merged, covered * depth, covered * added)
        if covered < 1.0 and left != 0.0:
            # First harmonic of a deficit that covers a sector of this share of the turn.
            skew += (
                math.copysign(2 / math.pi * math.sin(math.pi * covered), left) * covered * depth**2
            )
    wake.deficit = merged_deficit(merged)
    wake.skew = skew / wake.deficit if wake.deficit > 0.0 else 0.0
    wake.added = merged[1] * flow.adds_turbulence
    wake.gain = 1.0
    if flow.intensity > 0.0:
        wake.gain = math.sqrt(1.0 + (wake.added / flow.intensity) ** 2)


def approach(wake: Any, target: Any, share: float) -> None:
    """Move `wake` a share of the way to `target`."""
    wake.deficit += share * (target.deficit - wake.deficit)
    wake.skew += share * (target.skew - wake.skew)
    wake.added += share * (target.added - wake.added)
    wake.gain += share * (target.gain - wake.gain)
