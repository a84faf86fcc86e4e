"""Faults of the pitch system and the generator; `bindings/actuator.c` has them for OpenFAST."""

from typing import Any

import numpy as np

from rtctrl.sim.machine._actuators import actuate

FAULTS = np.dtype(  # the fields of FaultTimes, and the earliest of them
    [
        *((name, "f8") for name in ("grid_off", "grid_on", "emergency")),
        *((name, "f8", 3) for name in ("stuck", "runaway", "frozen")),
        ("first", "f8"),
    ]
)


def actuate_faulty(
    actuators: Any, faults: Any, unit: Any, demands: tuple[float, float], clock: tuple[float, float]
) -> None:
    """As `actuate`, for pitch and torque that were demanded at `clock`: a time, and the step."""
    rotor, step = unit.rotor, clock[1]
    time, before = clock[0] + step / 2, rotor.pitch
    emergency = time > faults.emergency
    actuate(actuators, unit, actuators.highest_pitch if emergency else demands[0], demands[1], step)
    if emergency or faults.grid_off < time <= faults.grid_on:
        rotor.generator_torque = 0.0
    for blade in range(3):
        angle, move = before + rotor.stray_pitch[blade], actuators.pitch_rate_limit * step
        if time > faults.stuck[blade]:
            rotor.stray_pitch[blade] = angle - rotor.pitch
        elif time > faults.runaway[blade]:
            reached = min(max(actuators.fine_pitch, angle - move), angle + move)
            rotor.stray_pitch[blade] = reached - rotor.pitch


def sensed_pitch(faults: Any, unit: Any, blade: int, time: float) -> float:
    """What the blade's sensor shows."""
    if time <= faults.frozen[blade]:
        unit.last_sensed[blade] = unit.rotor.pitch + unit.rotor.stray_pitch[blade]
    return unit.last_sensed[blade]
