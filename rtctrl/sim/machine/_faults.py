"""Faults of the pitch system and the generator; `bindings/actuator.c` has them for OpenFAST."""

from typing import Any

import numpy as np

from rtctrl.sim.machine._actuators import drive_generator, drive_pitch, place_blade

FAULTS = np.dtype(  # the fields of FaultTimes
    [
        *((name, "f8") for name in ("grid_off", "grid_on", "emergency")),
        *((name, "f8", 3) for name in ("stuck", "runaway", "frozen")),
    ]
)


def actuate(
    actuators: Any,
    faults: Any,
    unit: Any,
    demands: tuple[tuple[float, float, float], float],
    clock: tuple[float, float],
) -> None:
    """Follow each blade's pitch and the torque, demanded at `clock`: a time, and the step."""
    rotor, step = unit.rotor, clock[1]
    time = clock[0] + step / 2
    emergency = time > faults.emergency
    drive_generator(actuators, rotor, demands[1])
    if emergency or faults.grid_off < time <= faults.grid_on:
        rotor.generator_torque = 0.0
    for blade in range(3):
        angle, move = rotor.pitch[blade], actuators.pitch_rate_limit * step
        if time > faults.stuck[blade]:
            place_blade(actuators, rotor, blade, angle)
        elif time > faults.runaway[blade]:
            reached = min(max(actuators.fine_pitch, angle - move), angle + move)
            place_blade(actuators, rotor, blade, reached)
        else:
            demand = actuators.highest_pitch if emergency else demands[0][blade]
            drive_pitch(actuators, unit, blade, demand, step)


def sensed_pitch(faults: Any, unit: Any, blade: int, time: float) -> float:
    """What the blade's sensor shows."""
    if time <= faults.frozen[blade]:
        unit.last_sensed[blade] = unit.rotor.pitch[blade]
    return unit.last_sensed[blade]
