"""The supervisor's transitions, as a pure function of the mode and named conditions."""

from rtctrl.core._codes import PARKED, PRODUCING, SENSOR_FAULT, STARTING, STOPPING, STORM, TRIPPED

OVERSPEED = 1
BLIND = 2  # speed or pitch has been missing for longer than the hold time
STORMY = 4
CALM = 8
STOP_ASKED = 16
FEATHERED = 32
RESTED = 64  # the restart delay has passed and the sensors are sound
RESET = 128
RUN_UP = 256
STALLED = 512


def next_mode(mode: int, conditions: int) -> int:
    """The graver cause wins, and every stop ends in feather before the turbine starts again."""
    feathered = conditions & FEATHERED != 0
    if conditions & OVERSPEED:
        return TRIPPED
    if mode == TRIPPED:
        return PARKED if feathered and conditions & RESET else TRIPPED
    if conditions & BLIND:
        return SENSOR_FAULT
    if mode == SENSOR_FAULT:
        return PARKED if feathered and conditions & RESTED else SENSOR_FAULT
    if conditions & STORMY:
        return STORM
    if mode == STORM:
        return PARKED if feathered and conditions & CALM else STORM
    if mode == STOPPING:
        return PARKED if feathered else STOPPING
    if conditions & STOP_ASKED:
        return PARKED if mode == PARKED else STOPPING
    if mode == PARKED or conditions & STALLED:
        return STARTING
    return PRODUCING if conditions & RUN_UP else mode
