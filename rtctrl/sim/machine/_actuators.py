"""The pitch system, the generator and the yaw drive, stepped exactly for a demand that is held.

`bindings/actuator.c` is the same model for OpenFAST, and a test holds the two equal.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from rtctrl.scenario._imperfections import PlantErrors, drivetrain_limits
from rtctrl.turbine._steady import SteadyRotor

FASTEST_YAW = 0.1  # rad/s

ACTUATORS = np.dtype(
    [
        ("pitch_transition", "f8", (2, 2)),  # of pitch error and rate over one step
        ("pitch_retained", "f8"),  # share of the first-order lag's error that one step leaves
        ("pitch_lead", "f8"),  # steps of the demand's change that are fed forward
        ("pitch_rate_limit", "f8"),
        ("lowest_pitch", "f8"),
        ("highest_pitch", "f8"),
        ("fine_pitch", "f8"),
        ("torque_retained", "f8"),  # likewise, of the torque error
        ("unfelt_retained", "f8"),  # likewise, of the pitch that the lift has yet to follow
        ("play", "f8"),  # half the backlash
        ("pitch_errors", "f8", 3),
        ("torque_limit", "f8"),
        ("least_speed", "f8"),  # of the rotor
        ("safety_speed", "f8"),
    ],
    align=True,
)


def describe_actuators(steady: SteadyRotor, step: float, errors: PlantErrors) -> NDArray[np.void]:
    """One ACTUATORS record. An actuator without a lag reaches its demand in one step."""
    turbine = steady.turbine
    pitch, transition = turbine.pitch, np.zeros((2, 2))
    if (frequency := pitch.actuator_frequency) is not None:
        system = [[0.0, 1.0], [-(frequency**2), -2 * pitch.actuator_damping * frequency]]
        transition = expm(step * np.array(system))
    record = (
        transition,
        _retained(pitch.actuator_time_constant, step),
        pitch.actuator_lead / step,
        pitch.max_rate,
        turbine.lowest_pitch,
        pitch.maximum,
        pitch.minimum,
        _retained(turbine.drivetrain.generator_time_constant, step),
        1 / (1 + step / steady.lift_lag),  # this form has the exact mean delay
        errors.pitch_backlash / 2,
        errors.pitch_errors,
        *drivetrain_limits(errors, turbine),
    )
    return np.array(record, ACTUATORS)


def _retained(time_constant: float | None, step: float) -> float:
    return math.exp(-step / time_constant) if time_constant else 0.0


def drive_pitch(actuators: Any, unit: Any, blade: int, pitch: float, step: float) -> None:
    """Move one blade of `unit` one step towards its demand."""
    transition, angle = actuators.pitch_transition, unit.drive[blade]
    before = unit.filtered_pitch[blade]
    filtered = unit.filtered_pitch[blade] = pitch + actuators.pitch_retained * (before - pitch)
    pitch = filtered + actuators.pitch_lead * (filtered - before)
    error, limit, rate = angle - pitch, actuators.pitch_rate_limit, unit.pitch_rate[blade]
    reached = pitch + transition[0, 0] * error + transition[0, 1] * rate
    rate = transition[1, 0] * error + transition[1, 1] * rate
    reached = min(max(reached, angle - limit * step), angle + limit * step)
    stopped = min(max(reached, actuators.lowest_pitch), actuators.highest_pitch)
    move_drive(actuators, unit, blade, stopped)
    unit.pitch_rate[blade] = min(max(rate, -limit), limit) if stopped == reached else 0.0


def move_drive(actuators: Any, unit: Any, blade: int, angle: float) -> None:
    """The blade follows once the drive has crossed the backlash."""
    rotor, middle = unit.rotor, angle + actuators.pitch_errors[blade]
    unit.drive[blade] = angle
    pitch = min(max(rotor.pitch[blade], middle - actuators.play), middle + actuators.play)
    moved = pitch - rotor.pitch[blade]
    rotor.unfelt_pitch[blade] = actuators.unfelt_retained * (rotor.unfelt_pitch[blade] + moved)
    rotor.pitch[blade] = pitch


def drive_generator(actuators: Any, rotor: Any, torque: float) -> None:
    torque = min(max(torque, -actuators.torque_limit), actuators.torque_limit)
    rotor.generator_torque = torque + actuators.torque_retained * (rotor.generator_torque - torque)


def drive_yaw(unit: Any, rate: float, step: float) -> None:
    """The nacelle turns at the demanded rate, as it does in OpenFAST."""
    unit.heading += min(max(rate, -FASTEST_YAW), FASTEST_YAW) * step
