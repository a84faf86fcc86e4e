"""The spectra of the wind that drives a linear plant."""

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl.design.qft._response import frequencies
from rtctrl.files._settings import validate
from rtctrl.files._text import StrPath
from rtctrl.scenario._settings import WindSettings, turbulence_length
from rtctrl.sim.wind._inflow import describe_inflow
from rtctrl.sim.wind._spectra import HARMONICS, coherence_decay, harmonic_spectrum
from rtctrl.turbine._catalogue import as_turbine
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# Shear and tower shadow make a line at 3P, which the wandering of rotor speed widens by this share.
LINE_WIDTH = 0.04
_NEIGHBOURS = 10


def wind_spectrum(
    turbine: Turbine | StrPath, wind_speed: float, omega: ArrayLike, turbulence_class: str = "B"
) -> Array:
    """Return the one-sided spectrum of the rotor-effective wind, in (m/s)^2 per rad/s.

    It is IEC Kaimal turbulence averaged over the turning blades, so it has peaks at 3P, 6P and
    9P, and it includes the 3P of shear and tower shadow.
    """
    described = as_turbine(turbine)
    given = {"speed": wind_speed, "turbulence_class": turbulence_class}
    wind = validate(WindSettings, given, "wind")
    speed = float(SteadyRotor(described).operating_point(wind_speed).rotor_speed)
    return wind_cross_spectra(described, wind, speed, frequencies(omega))[0, 0] / (2 * np.pi)


def wind_cross_spectra(
    turbine: Turbine, wind: WindSettings, speed: float, omega: Array, spacing: float = 0.0
) -> Array:
    """Return the cross spectra, per Hz, of the inputs `wind`, `wind_cosine` and `wind_sine`.

    With `spacing`, the turbulence is that of a grid whose points are so many metres apart.
    """
    hertz, one_p = omega / (2 * np.pi), speed / (2 * np.pi)

    def harmonic(order: int, turns: int) -> Array:
        sides = np.array([hertz - turns * one_p, hertz + turns * one_p])
        return np.mean(np.multiply(*_harmonic(turbine, wind, order, sides, spacing)), axis=0)

    collective = harmonic(0, 0) + harmonic(3, 3) + harmonic(6, 6) + harmonic(9, 9)
    # Seen from the tower, the blades' 1P is steady and their 2P and 4P both turn at 3P.
    cyclic = harmonic(1, 0) + harmonic(2, 3) + harmonic(4, 3)
    steady = dict(zip(HARMONICS, describe_inflow(turbine, wind.shear)["steady"], strict=True))
    amplitudes = wind.speed * np.array([steady[3], steady[2] + steady[4], 0.0])
    width = LINE_WIDTH * 3 * one_p
    line = np.exp(-0.5 * ((hertz - 3 * one_p) / width) ** 2) / (width * np.sqrt(2 * np.pi))
    turbulent = np.eye(3)[:, :, None] * np.array([collective, cyclic, cyclic])
    return turbulent + 0.5 * np.outer(amplitudes, amplitudes)[:, :, None] * line


def blade_wind_spectrum(
    turbine: Turbine, wind: WindSettings, orders: Array, spacing: float = 0.0
) -> Array:
    """The variance of the wind in which the blades differ, at even steps of frequency over 1P.

    A harmonic that reaches the blades in their order has a positive frequency, as 1P and 4P do.
    """
    one_p, variance = turbine.operation.rated_speed / (2 * np.pi), np.zeros(len(orders))
    steady = dict(zip(HARMONICS, describe_inflow(turbine, wind.shear)["steady"], strict=True))
    for order in (1, -2, 4):
        hertz = np.abs(orders - order) * one_p
        smooth, excess = _harmonic(turbine, wind, abs(order), hertz, spacing)
        variance += 0.5 * smooth * excess * one_p * (orders[1] - orders[0])
        variance[hertz.argmin()] += 0.5 * (wind.speed * steady[abs(order)]) ** 2
    return variance


def _harmonic(
    turbine: Turbine, wind: WindSettings, order: int, hertz: Array, spacing: float
) -> tuple[Array, Array]:
    """Its spectrum in smooth turbulence, and the factor on that for a grid."""
    radius, length = turbine.rotor.radius, turbulence_length(turbine.tower.hub_height)
    smooth = harmonic_spectrum(order, hertz, wind.speed, wind.deviation, radius, length)
    return smooth, _grid_excess(coherence_decay(hertz, wind.speed, length) * spacing)


def _grid_excess(decay: Array) -> Array:
    """By how much a grid overstates an average, as eddies smaller than a cell fill all of it.

    This is the sum of the coherence exp(-decay x cells apart) over the grid, over its integral.
    """
    cells = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
    apart = np.hypot(cells[:, None], cells).ravel()
    summed = np.exp(-decay[..., None] * apart).sum(axis=-1)
    # Where the coherence reaches past these neighbours, the sum is the integral.
    return np.maximum(summed * decay**2 / (2 * np.pi), 1.0)
