"""Spectra of the turbulence that a rotor feels. All are one-sided, in (m/s)^2/Hz over Hz.

The wind along a blade at azimuth psi, weighted along the span as its loads are, is the series
c0 + sum(c_n cos(n psi) + s_n sin(n psi)) (Sorensen et al. 2002). Its coefficients are
uncorrelated random processes: c0 is the rotor average, and harmonic n appears around nP.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import jv

from rtctrl._arrays import Array
from rtctrl.turbine._description import LIFT_BEGINS

# IEC 61400-1, annex C: the lateral wind's length scale and deviation, over those along the wind.
LATERAL_LENGTH, LATERAL_DEVIATION = 113.4 / 340.2, 0.8

# 1P to 4P load the blades and tilt the hub; 6P and 9P excite the drivetrain.
HARMONICS = (1, 2, 3, 4, 6, 9)

_DECAYS = np.geomspace(0.02, 3000.0, 120)


def kaimal(frequency: ArrayLike, speed: float, deviation: float, length: float) -> Array:
    """The spectrum at a point. Here and below, `length` is the hub's `turbulence_length`."""
    period = length / speed
    return 4 * deviation**2 * period / (1 + 6 * np.abs(frequency) * period) ** (5 / 3)


def coherence_decay(frequency: ArrayLike, speed: float, length: float) -> Array:
    """kappa, per m, of the IEC coherence exp(-kappa distance) within the rotor plane."""
    return 12 * np.hypot(np.asarray(frequency) / speed, 0.12 / length)


def span_weight(order: int, radius: Array) -> Array:
    """How the wind at `radius` (a share of the tip's) counts in a harmonic; its integral is 1.

    A gust adds lift evenly along the lifting span. Multiples of 3P add up to thrust and torque,
    and so take that weight. The others bend the blades and the hub, with the radius as their arm.
    """
    if order % 3:
        return 2 * radius
    return (radius > LIFT_BEGINS) / (1 - LIFT_BEGINS)


def harmonic_share(order: int, decay: ArrayLike) -> Array:
    """The spectrum of c_n, and of s_n, over that at a point; `decay` is kappa times the radius."""
    return np.exp(np.interp(np.log(decay), np.log(_DECAYS), _log_shares(order)))


@cache
def _log_shares(order: int) -> Array:
    # The Hankel transform of the coherence and Graf's addition theorem turn the integral over
    # pairs of points on the disc into a single one over the wavenumber k.
    k = 200.0 * np.linspace(0.0, 1.0, 1500) ** 2
    # Each weight is piecewise linear, so its integral with J_n(k r) is a running one over k r.
    bessel, k_or_tiny = jv(order, k), np.maximum(k, 1e-9)
    if order % 3:
        response = 2 * _running_integral(k * bessel, k) / k_or_tiny**2
    else:
        running = _running_integral(bessel, k)
        response = (running - np.interp(LIFT_BEGINS * k, k, running)) / k_or_tiny
        response /= 1 - LIFT_BEGINS
    decay = _DECAYS[:, None]
    share = np.trapezoid(decay * k / (decay**2 + k**2) ** 1.5 * response**2, k)
    return np.log(share if order == 0 else 2 * share)


def _running_integral(values: Array, points: Array) -> Array:
    return np.append(0.0, np.cumsum(0.5 * (values[1:] + values[:-1]) * np.diff(points)))


def hub_correlation(decay: Array) -> Array:
    """Coherence between the wind at the hub and the rotor average."""
    cross = (np.exp(-LIFT_BEGINS * decay) - np.exp(-decay)) / ((1 - LIFT_BEGINS) * decay)
    return np.minimum(cross / np.sqrt(harmonic_share(0, decay)), 1.0)


def harmonic_spectrum(
    order: int, frequency: ArrayLike, speed: float, deviation: float, radius: float, length: float
) -> Array:
    """The spectrum of c_n, and of s_n, before the rotation shifts it to nP."""
    share = harmonic_share(order, radius * coherence_decay(frequency, speed, length))
    return kaimal(frequency, speed, deviation, length) * share
