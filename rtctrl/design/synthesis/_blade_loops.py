"""The loops of individual pitch at one operating point, and the blade load that they predict.

Three root moments that sum to zero are one turning vector. So the two axes of the multi-blade
transform are a single loop, in which a frequency has a sign: 1P turns forwards, and 2P backwards.
"""

import itertools
from typing import NamedTuple

import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl.design.plants._uncertainty import actuator, pitch_paths
from rtctrl.design.plants._wind import blade_wind_spectrum
from rtctrl.fatigue._spectral import load_from_moments
from rtctrl.scenario._settings import WindSettings
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._load_rules import ipc_plant
from rtctrl.tuning._responses import blade_responses
from rtctrl.turbine._steady import SteadyRotor

BLADE_SLOPE = 10.0
ORDERS = np.arange(-600, 601) / 100  # frequencies over rotor speed


class Harmonics(NamedTuple):
    """The settings of individual pitch, by their keys after `ipc.`."""

    gain: float = 0.0
    offset: float = 0.0
    leak: float = 1.0
    gain_2p: float = 0.0
    offset_2p: float = 0.0

    def response(self, speed: float) -> Complexes:
        first = self.gain * np.exp(1j * self.offset) / (1j * speed * (ORDERS - 1) + self.leak)
        second = np.exp(-1j * self.offset_2p) / (1j * speed * (ORDERS + 2) + self.leak)
        return first + self.gain_2p * second


class BladeLoops:
    """`plants` is indexed by plant and by ORDERS. Plant 0 is nominal."""

    def __init__(self, rotor: SteadyRotor, wind_speed: float, settings: DesignSettings) -> None:
        turbine, spread = rotor.turbine, settings.uncertainty
        self.speed = turbine.operation.rated_speed
        omega = self.speed * ORDERS
        paths = pitch_paths(turbine.pitch, spread.delays, spread.faster_actuators)
        strongest = (1 + spread.air_density) * (1 + spread.slopes)
        weakest = (1 - spread.air_density) * (1 - spread.slopes)
        responses = [ipc_plant(rotor, wind_speed, omega, **path._asdict()) for path in paths]
        sizes = (1.0, weakest, strongest)
        self.plants = np.array([size * each for size, each in itertools.product(sizes, responses)])
        self._ends = [0, int(np.argmin([path.lag for path in paths]))]
        wind = WindSettings(speed=wind_speed, turbulence_class=settings.turbulence_class)
        variance = blade_wind_spectrum(turbine, wind, ORDERS, settings.wind_spacing)
        self._variance = variance * np.abs(blade_responses(rotor, wind_speed, 1j * omega)[0]) ** 2
        self._powers = np.abs(omega / (2 * np.pi)) ** np.array([[0], [1], [2], [4]])
        moved = [actuator(turbine.pitch, paths[end].lag)(1j * omega) for end in self._ends]
        self._rates = np.abs(omega * np.array(moved) / rotor.largest_root_moment) ** 2

    def open_loops(self, controller: Harmonics) -> Complexes:
        return self.plants * controller.response(self.speed)

    def is_stable(self, controller: Harmonics) -> bool:
        """The open loops are stable, so the closed ones are if 1 + L does not go around zero."""
        turned = np.unwrap(np.angle(1 + self.open_loops(controller)), axis=1)
        return bool(np.abs(turned[:, -1] - turned[:, 0]).max() < np.pi)

    def _left(self, controller: Harmonics) -> Array:
        return self._variance / np.abs(1 + self.open_loops(controller)[self._ends]) ** 2

    def moments(self, controller: Harmonics) -> Array:
        """Spectral moments of the cyclic load, behind the slowest and the fastest actuator."""
        return self._powers @ self._left(controller).T

    def travel(self, controller: Harmonics) -> Array:
        """The blades' mean absolute pitch rate behind those two, rad/s."""
        gain = np.abs(controller.response(self.speed)) ** 2
        return np.sqrt(2 / np.pi * np.sum(self._left(controller) * gain * self._rates, axis=1))


def blade_load(collective: Array, cyclic: Array) -> Array:
    """The 1 Hz DEL of a root moment, from the spectral moments of its two independent parts."""
    return load_from_moments(collective + cyclic, BLADE_SLOPE)
