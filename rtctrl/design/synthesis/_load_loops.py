"""Shapes or checks individual pitch and the side-side damper, each for all operating points."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl.core._parameters import SECTION_TERMS, Parameters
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

INDIVIDUAL_PITCH, SIDE_DAMPER = "individual pitch", "side-side damper"

_IPC_KEYS = ("ipc.gain", "ipc.offset", "ipc.leak", "ipc.2p_gain", "ipc.2p_offset")
_TRAVEL_PRICE, _RIPPLE_PRICE = 0.05, 0.1  # of a unit of their logarithm, beside one of the DEL's
# The core must have room for a Gaussian ripple of this many standard deviations.
_RIPPLE_PEAKS = 2.0
_ACROSS_THE_WIND = 0.5  # share of the waves' force: they come from 30 deg off the wind
_LEAST_LEAK = 1e-6  # 1/s; a pure integrator has no value at 1P itself
_MODE_MULTIPLES = np.exp(np.sinh(np.linspace(-6.0, 6.0, 1200)) / 80)  # dense around 1


@dataclass(frozen=True)
class LoadLoop:
    """A loop: its settings by key, and `open_loops[plant, frequency]` at `omega`."""

    name: str
    settings: dict[str, Any]
    omega: Array
    open_loops: Complexes
    stable: bool
    peak: float  # the limit on its complementary sensitivity
    reduction: float  # of its load's DEL against the loop left open, percent
    effort: float  # the blades' whole travel in deg/s, or the power ripple over rated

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


def _blade_load(points: list[Assessment], controller: Harmonics) -> float:
    collective = [point.loads.blade_moments[:, point.problem.ends] for point in points]
    cyclic = [point.problem.blades.moments(controller) for point in points]
    return float(np.linalg.norm(np.ravel(list(map(blade_load, collective, cyclic))), BLADE_SLOPE))


def _blade_travel(points: list[Assessment], controller: Harmonics) -> Array:
    cyclic = [point.problem.blades.travel(controller) for point in points]
    collective = [point.loads.pitch_travel[point.problem.ends] for point in points]
    return np.ravel(np.hypot(cyclic, collective))


def _blade_loop(points: list[Assessment], controller: Harmonics) -> LoadLoop:
    loops = [point.problem.blades for point in points]
    return LoadLoop(
        INDIVIDUAL_PITCH,
        dict(zip(_IPC_KEYS[: 5 if controller.gain_2p else 3], controller, strict=False)),
        ORDERS * loops[0].speed,
        np.concatenate([each.open_loops(controller) for each in loops]),
        all(each.is_stable(controller) for each in loops),
        points[0].problem.settings.peak,
        100 * (1 - _blade_load(points, controller) / _blade_load(points, Harmonics())),
        math.degrees(_blade_travel(points, controller).max()),
    )


def check_individual_pitch(points: list[Assessment], core: Parameters) -> LoadLoop:
    """The loop as `core` sets it."""
    unit = SteadyRotor(points[0].problem.turbine).largest_root_moment / core.rotor_root_moment
    first = unit * core.ipc_gain, core.ipc_offset, max(core.ipc_leak, _LEAST_LEAK)
    return _blade_loop(points, Harmonics(*first, unit * core.ipc_2p_gain, core.ipc_2p_offset))


def shape_individual_pitch(points: list[Assessment], core: Parameters) -> LoadLoop:
    """The least blade DEL over all `points` within the budget for travel, from the tuned values."""
    settings, loops = points[0].problem.settings, [point.problem.blades for point in points]
    twice, budget = settings.ipc == "2p", math.radians(settings.ipc_travel)

    def harmonics(vector: Array) -> Harmonics:
        gain, leak, second = np.exp(vector[[0, 2, 3]]).tolist()
        return Harmonics(gain, float(vector[1]), leak, second * twice, float(vector[4]))

    def judge(vector: Array) -> tuple[float, Array]:
        controller = harmonics(vector)
        travel = _blade_travel(points, controller)
        limits = [_excess(each.open_loops(controller), settings.peak) for each in loops]
        cost = math.log(_blade_load(points, controller)) + _TRAVEL_PRICE * math.log(travel.mean())
        return cost, np.r_[np.log(travel / budget), 10 * np.ravel(limits)]

    def is_stable(vector: Array) -> bool:
        return all(each.is_stable(harmonics(vector)) for each in loops)

    # A first guess of little gain, with offsets halfway between the slowest and fastest actuator.
    gain, leak = math.log(0.2 * core.ipc_gain), math.log(core.ipc_leak)
    first = np.array([gain, 0.75 * core.ipc_offset, leak, gain - 1, 0.75 * core.ipc_2p_offset])
    box = first - [2, 1, 0, 3, 1.5], first + np.array([3, 1, 3, 3, 1.5])
    return _blade_loop(points, harmonics(search(judge, is_stable, first, box).vector))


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


class _SideLoops:
    """The side-side mode in all the winds. A `damper` is a response on the models' frequencies."""

    def __init__(
        self, turbine: Turbine, winds: list[float], settings: DesignSettings, core: Parameters
    ) -> None:
        rotor = SteadyRotor(turbine)
        self._models = [_SideModel(rotor, wind, settings, core.tower_offset_time) for wind in winds]
        self._settings, self._rated_torque = settings, turbine.rated_generator_torque

    def response(self, sections: list[float]) -> Complexes:
        s, rows = 1j * self._models[0].omega, np.reshape(sections, (-1, SECTION_TERMS))
        return np.prod([np.polyval(row[:3], s) / np.polyval(row[3:], s) for row in rows], axis=0)

    def open_loops(self, damper: Complexes) -> Complexes:
        return np.concatenate([model.plants for model in self._models]) * damper

    def figures(self, damper: Complexes) -> tuple[float, float]:
        """The DEL over all winds, and the largest ripple over rated power."""
        loads, torques = np.transpose([model.loads(damper) for model in self._models])
        ripple = _RIPPLE_PEAKS * float(torques.max()) / self._rated_torque
        return float(np.linalg.norm(loads, self._settings.slope)), ripple

    def is_stable(self, damper: Complexes) -> bool:
        turned = np.unwrap(np.angle(1 + self.open_loops(damper)), axis=1)
        return bool(np.abs(turned[:, -1] - turned[:, 0]).max() < np.pi)

    def loop(self, damper: Complexes, keys: dict[str, Any]) -> LoadLoop:
        load, ripple = self.figures(damper)
        return LoadLoop(
            SIDE_DAMPER,
            keys,
            self._models[0].omega,
            self.open_loops(damper),
            self.is_stable(damper),
            self._settings.peak,
            100 * (1 - load / self.figures(0 * damper)[0]),
            ripple,
        )


def check_side_damper(
    turbine: Turbine, winds: list[float], settings: DesignSettings, core: Parameters
) -> LoadLoop:
    """The loop as `core` sets it, whose own limit cuts the ripple."""
    loops = _SideLoops(turbine, winds, settings, core)
    sections = list(core.side_filter[: SECTION_TERMS * core.side_sections])
    loop = loops.loop(core.side_gain * loops.response(sections), {})
    return replace(loop, effort=min(loop.effort, core.side_limit))


def shape_side_damper(
    turbine: Turbine, winds: list[float], settings: DesignSettings, core: Parameters
) -> LoadLoop:
    """The least side-side DEL over `winds` whose torque stays inside the limit on ripple."""
    loops = _SideLoops(turbine, winds, settings, core)

    def section(vector: Array) -> list[float]:
        return side_filter(turbine, math.exp(vector[0]), math.exp(vector[1]), float(vector[2]))

    def judge(vector: Array) -> tuple[float, Array]:
        damper = loops.response(section(vector))
        load, ripple = loops.figures(damper)
        limits = 10 * _excess(loops.open_loops(damper), settings.peak)
        cost = math.log(load) + _RIPPLE_PRICE * math.log(ripple)
        return cost, np.r_[math.log(ripple / settings.ripple), limits]

    def is_stable(vector: Array) -> bool:
        return loops.is_stable(loops.response(section(vector)))

    first = np.array([math.log(0.01), math.log(0.5), side_lag(turbine)])
    box = first - [3, 1, 0.5], first + np.array([2.3, 0.5, 0.5])
    found = section(search(judge, is_stable, first, box).vector)
    keys = {"side.limit": settings.ripple, "side.sections": 1, "side.filter": found}
    return loops.loop(loops.response(found), keys)
