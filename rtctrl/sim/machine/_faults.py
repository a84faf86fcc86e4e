"""Faults of the pitch system and the generator; `bindings/actuator.c` has them for OpenFAST."""

from typing import Any

import numpy as np

from rtctrl.sim.machine._actuators import drive_generator, drive_pitch, move_drive

FAULTS = np.dtype(  # the fields of FaultTimes
    [
        *((name, "f8") for name in ("grid_off", "grid_on", "emergency")),
        *((name, "f8", 3) for name in ("stuck", "freed", "runaway")),
    ]
)


def actuate(
    actuators: Any,
    faults: Any,
    unit: Any,
    demands: tuple[tuple[float, float, float], float],
    clock: tuple[float, float],
    speed: float,
) -> None:
    """Follow each blade's pitch and the torque, demanded at `clock`: a time, and the step.

    `speed` is the rotor's true speed at that time.
    """
    rotor, step = unit.rotor, clock[1]
    time = clock[0] + step / 2
    if speed > actuators.safety_speed:
        unit.is_tripped = 1
    emergency = unit.is_tripped != 0 or time > faults.emergency
    drive_generator(actuators, rotor, demands[1])
    if emergency or faults.grid_off < time <= faults.grid_on or speed < actuators.least_speed:
        rotor.generator_torque = 0.0
    # If all blades run away, the fault lies before the drives, where the safety system cuts in.
    last_runaway = max(faults.runaway[0], faults.runaway[1], faults.runaway[2])
    overridden = unit.is_tripped != 0 and time > last_runaway
    for blade in range(3):
        angle, move = unit.drive[blade], actuators.pitch_rate_limit * step
        is_stuck = faults.stuck[blade] < time <= faults.freed[blade]
        if is_stuck or (time > faults.runaway[blade] and not overridden):
            if not is_stuck:
                angle = min(max(actuators.fine_pitch, angle - move), angle + move)
            unit.filtered_pitch[blade], unit.pitch_rate[blade] = angle, 0.0
            move_drive(actuators, unit, blade, angle)
        else:
            demand = actuators.highest_pitch if emergency else demands[0][blade]
            drive_pitch(actuators, unit, blade, demand, step)
