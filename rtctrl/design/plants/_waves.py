"""The spectrum of the force that waves put on a turbine's support."""

import numpy as np

from rtctrl._arrays import Array
from rtctrl.tuning._design_settings import Waves

_GRAVITY, _WATER_DENSITY, _INERTIA_COEFFICIENT, _PEAKEDNESS = 9.80665, 1025.0, 2.0, 3.3


def elevation_spectrum(waves: Waves, omega: Array) -> Array:
    """JONSWAP, in m^2 per Hz, in the form of IEC 61400-3."""
    ratio = np.maximum(omega * waves.period / (2 * np.pi), 0.1)
    width = np.where(ratio <= 1, 0.07, 0.09)
    peak = _PEAKEDNESS ** np.exp(-0.5 * ((ratio - 1) / width) ** 2)
    developed = 5 / 16 * waves.height**2 * waves.period * ratio**-5 * np.exp(-1.25 * ratio**-4)
    return (1 - 0.287 * np.log(_PEAKEDNESS)) * developed * peak


def force_spectrum(waves: Waves, omega: Array, hub_height: float | None = None) -> Array:
    """Of Morison's inertia force on a cylinder, in N^2 per Hz.

    With `hub_height` it is the force at the hub that does the same work on the tower's mode, whose
    shape is taken as a parabola from the sea bed.
    """
    deep, depth = omega**2 / _GRAVITY, waves.depth
    number = deep / np.sqrt(np.tanh(deep * depth))  # Eckart's form of the dispersion relation
    height = np.linspace(0.0, depth, 60)[:, None]
    profile = np.exp(number * (height - depth)) + np.exp(-number * (height + depth))
    shape = 1.0 if hub_height is None else (height / (depth + hub_height)) ** 2
    share = np.sum(profile * shape, axis=0) / np.sum(profile, axis=0)
    # Short waves are scattered by the cylinder (MacCamy and Fuchs 1954).
    scattering = np.minimum((0.62 / (0.5 * number * waves.diameter)) ** 1.35, 1.0)
    mass = _INERTIA_COEFFICIENT * _WATER_DENSITY * np.pi * waves.diameter**2 / 4
    per_metre = mass * _GRAVITY * np.tanh(number * depth) * scattering * share
    return per_metre**2 * elevation_spectrum(waves, omega)
