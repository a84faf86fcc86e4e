"""Shapes the loops of individual pitch and the side-side damper, each for all operating points."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl.core._parameters import Parameters
from rtctrl.design.plants._uncertainty import tower_changes
from rtctrl.design.plants._waves import force_spectrum
from rtctrl.design.qft._search import search
from rtctrl.design.qft._verdict import TOLERANCE_DB, margins
from rtctrl.design.synthesis._assessment import Assessment
from rtctrl.design.synthesis._blade_loops import BLADE_SLOPE, ORDERS, Harmonics, blade_load
from rtctrl.design.synthesis._limits import SENSITIVITY_PEAK
from rtctrl.fatigue._spectral import load_from_moments, moment_weights
from rtctrl.scenario._settings import WindSettings, turbulence_length
from rtctrl.sim.wind._spectra import harmonic_spectrum
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._load_rules import side_filter, side_lag
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._flap import flap_constants
from rtctrl.turbine._steady import SteadyRotor

_TRAVEL_PRICE, _RIPPLE_PRICE = 0.05, 0.1  # of a unit of their logarithm, beside one of the DEL's
# The core must have room for a Gaussian ripple of this many standard deviations.
_RIPPLE_PEAKS = 2.0
_ACROSS_THE_WIND = 0.5  # share of the waves' force: they come from 30 deg off the wind
_MODE_MULTIPLES = np.exp(np.sinh(np.linspace(-6.0, 6.0, 1200)) / 80)  # dense around 1


@dataclass(frozen=True)
class LoadLoop:
    """A shaped loop: its settings by key, and `open_loops[plant, frequency]` at `omega`."""

    name: str
    settings: dict[str, Any]
    omega: Array
    open_loops: Complexes
    stable: bool
    peak: float  # the limit on its complementary sensitivity
    reduction: float  # of its load's DEL against the loop left open, percent

    @property
    def robust(self) -> bool:
        excess = _excess(self.open_loops, self.peak).max() * 20 / math.log(10)
        return self.stable and bool(excess <= TOLERANCE_DB)

    @property
    def margins(self) -> tuple[float, float]:
        return margins(self.open_loops)


def _excess(open_loops: Complexes, peak: float) -> Array:
    """The logarithm of the worst sensitivity and complementary sensitivity, over their limits."""
    sensitivity = 1 / np.abs(1 + open_loops)
    worst = np.array([sensitivity.max(), (sensitivity * np.abs(open_loops)).max()])
    return np.log(worst / [SENSITIVITY_PEAK, peak])


def shape_individual_pitch(points: list[Assessment], core: Parameters) -> LoadLoop:
    """The least blade DEL over all `points` within the budget for travel, from the tuned values."""
    settings, loops = points[0].problem.settings, [point.problem.blades for point in points]
    twice, budget = settings.ipc == "2p", math.radians(settings.ipc_travel)

    def harmonics(vector: Array) -> Harmonics:
        gain, leak, second = np.exp(vector[[0, 2, 3]]).tolist()
        return Harmonics(gain, float(vector[1]), leak, second * twice, float(vector[4]))

    def load(controller: Harmonics) -> float:
        collective = [point.loads.blade_moments[:, point.problem.ends] for point in points]
        cyclic = [each.moments(controller) for each in loops]
        return float(
            np.linalg.norm(np.ravel(list(map(blade_load, collective, cyclic))), BLADE_SLOPE)
        )

    def judge(vector: Array) -> tuple[float, Array]:
        controller = harmonics(vector)
        travel = [
            np.hypot(each.travel(controller), point.loads.pitch_travel[point.problem.ends])
            for each, point in zip(loops, points, strict=True)
        ]
        limits = [_excess(each.open_loops(controller), settings.peak) for each in loops]
        cost = math.log(load(controller)) + _TRAVEL_PRICE * math.log(np.mean(travel))
        return cost, np.r_[np.log(np.ravel(travel) / budget), 10 * np.ravel(limits)]

    def is_stable(vector: Array) -> bool:
        return all(each.is_stable(harmonics(vector)) for each in loops)

    # A first guess of little gain, with offsets halfway between the slowest and fastest actuator.
    gain, leak = math.log(0.2 * core.ipc_gain), math.log(core.ipc_leak)
    first = np.array([gain, 0.75 * core.ipc_offset, leak, gain - 1, 0.75 * core.ipc_2p_offset])
    box = first - [2, 1, 0, 3, 1.5], first + np.array([3, 1, 3, 3, 1.5])
    found = search(judge, is_stable, first, box).vector
    best = harmonics(found)
    keys = ("ipc.gain", "ipc.offset", "ipc.leak", "ipc.2p_gain", "ipc.2p_offset")
    return LoadLoop(
        "individual pitch",
        dict(zip(keys[: 5 if twice else 3], best, strict=False)),
        ORDERS * loops[0].speed,
        np.concatenate([each.open_loops(best) for each in loops]),
        is_stable(found),
        settings.peak,
        100 * (1 - load(best) / load(Harmonics())),
    )


class _SideModel:
    """The side-side mode in one wind, for each tower frequency and delay."""

    def __init__(
        self, rotor: SteadyRotor, wind: float, settings: DesignSettings, time: float
    ) -> None:
        turbine, spread = rotor.turbine, settings.uncertainty
        tower, flap, point = turbine.tower, flap_constants(turbine), rotor.operating_point(wind)
        frequency, damping = tower.side_mode
        self.omega = frequency * _MODE_MULTIPLES
        s, slopes = 1j * self.omega, rotor.slopes("torque", wind, point.rotor_speed, point.pitch)
        # The blades' torque, as forces at their radius, pushes and damps the tower.
        in_air = max(-float(slopes.speed), 0.0) / (2 * flap["force_radius"] * flap["lift_radius"])
        gusts = WindSettings(speed=wind, turbulence_class=settings.turbulence_class)
        hertz, length = self.omega / (2 * np.pi), turbulence_length(tower.hub_height)
        self._force = (float(slopes.wind) / (2 * flap["force_radius"])) ** 2 * harmonic_spectrum(
            1, hertz, wind, gusts.deviation, turbine.rotor.radius, length
        )
        if settings.waves:
            sea = force_spectrum(settings.waves, self.omega, tower.hub_height)
            self._force += _ACROSS_THE_WIND**2 * sea
        modes = frequency * (1 + np.array(tower_changes(spread)))[:, None]
        stiffness = tower.modal_mass * (s**2 + 2 * damping * modes * s + modes**2) + in_air * s
        sensed = tower.top_travel * s**2 / stiffness * time * s / (1 + time * s)
        arm = tower.top_slope * turbine.drivetrain.gear_ratio
        generator = arm / (1 + turbine.drivetrain.generator_time_constant * s)
        self.plants = np.concatenate(
            [sensed * generator * np.exp(-s * lag) for lag in spread.delays]
        )
        self._sensed, self._weights = sensed[0], moment_weights(hertz)
        self._moment = (tower.inertial_moment * s**2 - tower.gravity_moment) / stiffness[0]
        self._slope = settings.slope

    def loads(self, damper: Complexes) -> tuple[float, float]:
        """The nominal plant's base DEL, and the deviation of the damper's torque."""
        force = self._force / np.abs(1 + self.plants[0] * damper) ** 2
        moments = self._weights @ (force * np.abs(self._moment) ** 2)
        torque = self._weights[0] @ (force * np.abs(self._sensed * damper) ** 2)
        return float(load_from_moments(moments, self._slope)), math.sqrt(torque)


def shape_side_damper(
    turbine: Turbine, winds: list[float], settings: DesignSettings, core: Parameters
) -> LoadLoop:
    """The least side-side DEL over `winds` whose torque stays inside the limit on ripple."""
    rotor = SteadyRotor(turbine)
    models = [_SideModel(rotor, wind, settings, core.tower_offset_time) for wind in winds]
    s, most = 1j * models[0].omega, settings.ripple * turbine.rated_generator_torque / _RIPPLE_PEAKS

    def section(vector: Array) -> list[float]:
        return side_filter(turbine, math.exp(vector[0]), math.exp(vector[1]), float(vector[2]))

    def response(vector: Array) -> Complexes:
        terms = section(vector)
        return np.asarray(np.polyval(terms[:3], s) / np.polyval(terms[3:], s))

    def open_loops(vector: Array) -> Complexes:
        return np.concatenate([model.plants for model in models]) * response(vector)

    def figures(damper: Complexes) -> tuple[float, float]:
        loads, torques = np.transpose([model.loads(damper) for model in models])
        return float(np.linalg.norm(loads, settings.slope)), float(torques.max())

    def judge(vector: Array) -> tuple[float, Array]:
        load, torque = figures(response(vector))
        limits = 10 * _excess(open_loops(vector), settings.peak)
        cost = math.log(load) + _RIPPLE_PRICE * math.log(torque)
        return cost, np.r_[math.log(torque / most), limits]

    def is_stable(vector: Array) -> bool:
        turned = np.unwrap(np.angle(1 + open_loops(vector)), axis=1)
        return bool(np.abs(turned[:, -1] - turned[:, 0]).max() < np.pi)

    first = np.array([math.log(0.01), math.log(0.5), side_lag(turbine)])
    found = search(
        judge, is_stable, first, (first - [3, 1, 0.5], first + np.array([2.3, 0.5, 0.5]))
    ).vector
    return LoadLoop(
        "side-side damper",
        {"side.limit": settings.ripple, "side.sections": 1, "side.filter": section(found)},
        models[0].omega,
        open_loops(found),
        is_stable(found),
        settings.peak,
        100 * (1 - figures(response(found))[0] / figures(0 * s)[0]),
    )
