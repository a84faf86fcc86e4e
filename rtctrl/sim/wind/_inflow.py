"""The wind at each blade: the mean with its shear and tower shadow, plus turbulence."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array, Complexes
from rtctrl.core._numerics import direction, wrap
from rtctrl.sim.machine._dynamics import INDUCTION
from rtctrl.sim.wind._spectra import HARMONICS, span_weight
from rtctrl.turbine._description import TABLE_SHEAR

if TYPE_CHECKING:
    from rtctrl.turbine._description import Turbine

# Turbulence comes in blocks of samples. Each holds these streams, then c_n, s_n of each harmonic,
# and last what the lateral wind at the hub has beyond LATERAL.
ROTOR, HUB, LATERAL = 0, 1, 2
_FIRST_HARMONIC = 3
VANE = _FIRST_HARMONIC + 2 * len(HARMONICS)
STREAMS = VANE + 1
SAMPLE_STEP = 0.25  # s
BLOCK_SAMPLES = 1024

RINGS = (np.arange(20) + 0.5) / 20  # radii, over the tip's, at which a rotor samples the wind

# Their 15 pi / 32, and the wake's angle over the wind's, 1 + 0.6 a at a = 1/3 (Burton et al. 2011).
_SKEWED_WAKE = 15 * math.pi / 32 * 1.2
_HARMONIC_COUNT = len(HARMONICS)
_COARSE_COUNT = sum(order <= 4 for order in HARMONICS)  # the others make up the fine wind


INFLOW = np.dtype(
    [
        ("average", "f8"),  # steady wind over the disc, as the rotor tables count it, per hub wind
        ("steady", "f8", _HARMONIC_COUNT),  # its cos(n psi) terms, likewise
        ("slope", "f8"),  # the cos(psi) term of a wind that rises evenly to 1 at the top
        ("rising", "f8"),  # share of the wind that a tilted rotor meets from below, in its plane
        ("phase", "c16", (3, _HARMONIC_COUNT)),  # exp(i n psi) of each blade, with blade 1 up
        ("common", "f8", _HARMONIC_COUNT),  # 1 where all blades feel the harmonic in phase, else 0
    ],
    align=True,
)


def around_rotor(wind: Array) -> Complexes:
    """c0, then c_n - i s_n of each harmonic, from `wind[azimuth, ring, ...]` on the RINGS."""
    series = np.fft.rfft(wind, axis=0, norm="forward")
    series[1:] *= 2
    orders = (0, *HARMONICS)
    return np.array([np.average(series[n], axis=0, weights=span_weight(n, RINGS)) for n in orders])


@lru_cache(maxsize=64)
def describe_inflow(turbine: Turbine, shear: float, inclination: float = 0.0) -> NDArray[np.void]:
    """The steady wind around the rotor, as one INFLOW record. `inclination` is in deg."""
    rotor = turbine.rotor
    azimuth = np.linspace(0.0, 2 * np.pi, 360, endpoint=False)[:, None]
    radius = RINGS * rotor.radius
    height = np.maximum(1 + radius * np.cos(azimuth) / turbine.tower.hub_height, 0.01)
    wind = height**shear * (1 - _tower_shadow(turbine, radius, azimuth))
    series = around_rotor(wind).real / around_rotor(height**TABLE_SHEAR)[0].real
    blades = 2 * np.pi * np.arange(3)[:, None] / rotor.blades
    common = [order % rotor.blades == 0 for order in HARMONICS]
    slope = around_rotor(RINGS * np.cos(azimuth))[1].real
    from_below = math.radians(inclination) - rotor.tilt
    series *= math.cos(from_below) / math.cos(rotor.tilt)  # the tables know the tilt
    rising = math.sin(from_below)
    record = (series[0], series[1:], slope, rising, np.exp(1j * blades * HARMONICS), common)
    return np.array(record, dtype=INFLOW)


def _tower_shadow(turbine: Turbine, radius: Array, azimuth: Array) -> Array | float:
    """The share of the wind lost ahead of a cylinder in potential flow."""
    rotor, diameter = turbine.rotor, turbine.tower.diameter
    if diameter is None or rotor.overhang is None:
        return 0.0
    ahead = abs(rotor.overhang) + radius * math.sin(abs(rotor.tilt + rotor.cone))
    ahead, aside = np.maximum(ahead, diameter), radius * np.sin(azimuth)
    loss = (diameter / 2) ** 2 * (ahead**2 - aside**2) / (ahead**2 + aside**2) ** 2
    return np.where(np.cos(azimuth) < 0, loss, 0.0)


def sample(block: Any, turbine: int, position: float, stream: int) -> float:
    """A stream between its samples."""
    before = min(int(position), BLOCK_SAMPLES - 1)
    early = block[turbine, before, stream]
    return early + (position - before) * (block[turbine, before + 1, stream] - early)


def _angle(across: float, along: float) -> float:
    """The arc tangent within 0.005 rad, up to 45 deg, which is quicker than the exact one."""
    ratio = min(max(across / max(abs(along), 0.1), -1.0), 1.0)
    return ratio / (1.0 + 0.28 * ratio * ratio)


def blow(inflow: Any, unit: Any, mean: float, block: Any, turbine: int, now: Any) -> None:
    """Set the winds of `unit` from the undisturbed `mean`, a block of turbulence and its wake."""
    wake, turn, position = unit.wake, unit.rotor.turn, now.position
    steady = mean * (1.0 - wake.deficit) + unit.gust
    gustiness = now.gustiness * (1.0 - wake.deficit)
    gain = wake.gain * gustiness
    unit.hub_wind = steady + gain * sample(block, turbine, position, HUB)
    unit.yaw_error = wrap(now.yaw_error - unit.heading)
    lateral = sample(block, turbine, position, LATERAL) + sample(block, turbine, position, VANE)
    unit.vane = wrap(unit.yaw_error + _angle(gain * lateral, unit.hub_wind))
    facing, aside = direction(unit.yaw_error)
    facing = max(facing, 0.01)
    unit.rotor.cross_wind = steady * complex(aside, inflow.rising * facing)
    # A skewed wake slows the air most on the rotor's downwind side (Pitt and Peters 1981).
    skewed = _SKEWED_WAKE * inflow.slope * unit.rotor.state[INDUCTION] / (1.0 + facing)
    steady, gain = steady * facing, gain * facing
    gust = wake.rotor_gain * gustiness * facing * sample(block, turbine, position, ROTOR)
    unit.rotor_wind = steady * inflow.average + gust
    first = second = third = fine = 0.0
    square = turn * turn
    cube = square * turn
    sixth = cube * cube
    powers = (turn, square, cube, square * square, sixth, sixth * cube)  # as in HARMONICS
    for index in range(_HARMONIC_COUNT):
        stream = _FIRST_HARMONIC + 2 * index
        cosine = gain * sample(block, turbine, position, stream) + steady * inflow.steady[index]
        sine = gain * sample(block, turbine, position, stream + 1)
        if index == 0:  # a rotor half in a wake feels it once a turn
            sine += mean * wake.skew - steady * inflow.slope * now.slope_left + skewed * aside
            cosine += steady * inflow.slope * now.slope_up - skewed * inflow.rising
        term = complex(cosine, -sine) * powers[index]
        if index < _COARSE_COUNT:
            first += term.real
            second += (term * inflow.phase[1, index]).real
            third += (term * inflow.phase[2, index]).real
        else:
            fine += term.real * inflow.common[index]
    unit.rotor.fine_wind = fine
    unit.rotor.wind[0] = unit.rotor_wind + first
    unit.rotor.wind[1] = unit.rotor_wind + second
    unit.rotor.wind[2] = unit.rotor_wind + third
