"""The speed and damper loops of one operating point, and the loads that they predict.

The pitch demand is C x generator speed + D x tower acceleration, so both loops share the return
difference 1 - C P_speed - D P_acceleration.
"""

from dataclasses import dataclass
from functools import cached_property

import control
import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl.core._dampers import DRIVETRAIN_BAND_DAMPING
from rtctrl.core._parameters import Parameters
from rtctrl.core._torque import TORQUE_FILTER_DAMPING
from rtctrl.design.plants._linear_plant import ALL_OUTPUTS, CYCLIC_INPUTS
from rtctrl.design.plants._linearise import CONTROL_STEP
from rtctrl.design.plants._uncertainty import actuator, pitch_paths, plant_family, tower_changes
from rtctrl.design.plants._waves import force_spectrum
from rtctrl.design.plants._wind import wind_cross_spectra
from rtctrl.design.qft._response import System
from rtctrl.design.synthesis._plants import plant_source
from rtctrl.fatigue._spectral import load_from_moments, moment_weights
from rtctrl.scenario._settings import WindSettings
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import Turbine

SPEED, ACCELERATION, MOMENT, BLADE = range(4)
# From the slowest swing of a ten-minute record to beyond the drivetrain mode, in rad/s.
OMEGA = np.concatenate(
    [np.geomspace(0.006, 0.25, 50, endpoint=False), np.geomspace(0.25, 25.0, 190)]
)
WEIGHTS = moment_weights(OMEGA / (2 * np.pi))
# The edgewise and second modes that the model lacks still shake the sensors, and would cost pitch
# travel. Each output gets a flat spectrum for them: from and to which multiples of 3P, and at which
# share of its 3P peak. The numbers are read off OpenFAST's IEA 15 MW at 19 m/s, on a design seed.
_HIGHER_MODES = ((3.3, 4.7, 0.15), (2.0, 4.5, 0.013), (1.8, 3.4, 0.02))


@dataclass(frozen=True)
class Loads:
    """What a controller pair is predicted to give, for each plant with the nominal rotor."""

    tower_load: Array  # 1 Hz DEL of the base moment, N m
    blade_moments: Array  # spectral moments of the mean root moment, by order and plant
    speed_deviation: Array  # rad/s
    pitch_travel: Array  # the blades' mean absolute rate, rad/s
    demand_travel: Array  # the same ahead of the actuator, where the rate limit acts


class TurbineLoops:
    """Frequency responses of a plant set whose torque loop is closed, on the grid OMEGA.

    `from_pitch` and `from_wind` are indexed by output, plant and frequency. Plant 0 is nominal,
    and plant `fastest` differs from it only by the fastest actuator.
    """

    def __init__(self, turbine: Turbine, wind_speed: float, settings: DesignSettings) -> None:
        spread = settings.uncertainty
        plants = plant_family(plant_source(turbine, settings), turbine, wind_speed, spread)
        paths = pitch_paths(turbine.pitch, spread.delays, spread.faster_actuators)
        self.fastest = int(np.argmin([path.lag for path in paths]))
        # Loads are predicted for the nominal rotor alone, whose plants come first.
        towers = len(tower_changes(spread))
        self._typical = slice(towers * len(paths))
        moved = [np.abs(actuator(turbine.pitch, path.lag)(1j * OMEGA)) ** 2 for path in paths]
        self._rate_weights = np.tile(moved, (towers, 1)) * WEIGHTS[2]
        noise = spread.speed_noise * turbine.rated_generator_speed, spread.acceleration_noise
        self._noise = 2 * CONTROL_STEP * np.square(noise)
        self.nominal = plants[0]
        self.three_p = 3 * self.nominal.rotor_speed
        core = controller_parameters(turbine, "pi")
        torque_law, sensors = _torque_law(turbine, core), _sensors(turbine, core)
        self.systems = [sensors * _close_torque_loop(plant.system, torque_law) for plant in plants]
        labels = self.nominal.system.input_labels
        responses = np.stack([system(1j * OMEGA) for system in self.systems], axis=2)
        self.from_pitch = responses[:, labels.index("pitch")]
        self.from_wind = responses[:, labels.index("wind")]
        gusts = responses[:, [labels.index(name) for name in ("wind", *CYCLIC_INPUTS)]]
        gusts = gusts[:, :, self._typical]
        wind = WindSettings(speed=wind_speed, turbulence_class=settings.turbulence_class)
        self.wind_spectra = wind_cross_spectra(
            turbine, wind, self.nominal.rotor_speed, OMEGA, settings.wind_spacing
        )
        # Of the outputs with pitch held still; any closed loop's spectra follow from these.
        self._open = np.einsum("aipf,ijf,bjpf->abpf", gusts, self.wind_spectra, gusts.conj())
        self._add_higher_modes()
        if settings.waves:
            hub = turbine.tower.hub_height if settings.plants == "builtin" else None
            pushed = responses[:, labels.index("wave_force"), self._typical]
            sea = force_spectrum(settings.waves, OMEGA, hub)
            self._open += np.einsum("apf,f,bpf->abpf", pushed, sea, pushed.conj())

    def _add_higher_modes(self) -> None:
        at_three_p = np.searchsorted(OMEGA, self.three_p)
        for output, (low, high, share) in enumerate(_HIGHER_MODES):
            multiple = OMEGA / self.three_p
            band = 1 / (1 + (low / multiple) ** 12) / (1 + (multiple / high) ** 12)
            self._open[output, output] += share * self._open[output, output, 0, at_three_p] * band

    def return_difference(self, speed: Complexes, damper: Complexes) -> Complexes:
        return 1 - speed * self.from_pitch[SPEED] - damper * self.from_pitch[ACCELERATION]

    def wind_responses(self, speed: Complexes, damper: Complexes) -> tuple[Complexes, Complexes]:
        """Return the closed loops from wind to the outputs (eqs. 4 and 5), and to pitch."""
        sensed = speed * self.from_wind[SPEED] + damper * self.from_wind[ACCELERATION]
        pitch = sensed / self.return_difference(speed, damper)
        return self.from_wind + self.from_pitch * pitch, pitch

    def spectra(self, speed: Complexes, damper: Complexes) -> tuple[Array, Array]:
        """Return the spectra per Hz of the outputs (eq. 6), and of the pitch demand."""
        from_pitch = self.from_pitch[:, self._typical]
        closing = 1 / (1 - speed * from_pitch[SPEED] - damper * from_pitch[ACCELERATION])
        first, second = speed * closing, damper * closing
        cross = first * self._open[SPEED] + second * self._open[ACCELERATION]
        sensed = cross[:MOMENT] + self._noise[:, None, None] * [first, second]
        pitch = (sensed[SPEED] * first.conj() + sensed[ACCELERATION] * second.conj()).real
        held, gain = self._own_terms
        return held + 2 * (from_pitch * cross).real + gain * pitch, pitch

    def loads(self, speed: Complexes, damper: Complexes, slope: float) -> Loads:
        outputs, pitch = self.spectra(speed, damper)
        # The mean absolute value of a Gaussian rate is sqrt(2 / pi) of its deviation.
        rates = np.sum(pitch * self._rate_weights, axis=1), pitch @ WEIGHTS[2]
        travel, demanded = np.sqrt(8 * np.pi * np.array(rates))
        tower = load_from_moments(WEIGHTS @ outputs[MOMENT].T, slope)
        deviation = np.sqrt(np.abs(outputs[SPEED] @ WEIGHTS[0]))
        return Loads(tower, WEIGHTS @ outputs[BLADE].T, deviation, travel, demanded)

    def is_stable(self, speed: System, damper: System) -> bool:
        """Say whether every plant's closed-loop poles lie in the left half-plane."""
        both = control.ss([], [], [], [[1.0, 1.0]]) * control.append(
            control.ss(speed), control.ss(damper)
        )
        closed = (control.feedback(system, both, sign=1) for system in self.sensed)
        return all(np.all(system.poles().real < 0) for system in closed)

    @cached_property
    def sensed(self) -> list[System]:
        """Each plant from the pitch demand to generator speed and tower acceleration."""
        pitch = self.nominal.system.input_labels.index("pitch")
        return [system[:MOMENT, pitch] for system in self.systems]

    @cached_property
    def _own_terms(self) -> tuple[Array, Array]:
        gain = np.abs(self.from_pitch[:, self._typical]) ** 2
        return np.einsum("aapf->apf", self._open).real, gain


def _sensors(turbine: Turbine, core: Parameters) -> System:
    """The outputs as the loops see them: the core takes the accelerometer's offset away."""
    direct, chosen = control.ss([], [], [], 1.0), np.eye(len(ALL_OUTPUTS))[: BLADE + 1]
    time = core.tower_offset_time
    if arm := nodding_arm(turbine):
        chosen[ACCELERATION], time = arm * np.eye(len(ALL_OUTPUTS))[-1], core.floating_offset_time
    high_pass = control.ss(control.tf([time, 0], [time, 1]))
    return control.append(direct, high_pass, direct, direct) * control.ss([], [], [], chosen)


def nodding_arm(turbine: Turbine) -> float:
    """A floater's damper takes the nodding times this length: surge and gravity are not in that."""
    return turbine.tower.hub_height if turbine.slow_platform else 0.0


def _torque_law(turbine: Turbine, core: Parameters) -> System:
    """The core's generator torque per generator speed, above rated."""
    law = control.tf(0.0, 1.0)
    if core.torque_constant_power:
        corner = core.torque_filter_frequency
        slope = -turbine.rated_generator_torque / turbine.rated_generator_speed
        law += control.tf(slope * corner**2, [1, 2 * TORQUE_FILTER_DAMPING * corner, corner**2])
    if core.drivetrain_damper_gain > 0:
        centre = core.drivetrain_damper_frequency
        width = 2 * DRIVETRAIN_BAND_DAMPING * centre
        law += control.tf([core.drivetrain_damper_gain * width, 0], [1, width, centre**2])
    return control.ss(law)


def _close_torque_loop(system: System, law: System) -> System:
    to_torque = np.eye(system.ninputs)[:, [system.input_labels.index("torque")]]
    from_speed = np.eye(system.noutputs)[[SPEED]]
    wired = control.ss(law.A, law.B @ from_speed, to_torque @ law.C, to_torque @ law.D @ from_speed)
    return control.feedback(system, wired, sign=1)
