"""The supervisor's transitions, as a pure function of the mode and named conditions."""

from rtctrl.core import _codes as mode_of

OVERSPEED = 1
BLIND = 2  # speed or pitch has been missing for longer than the hold time
STORMY = 4  # from a storm until the next calm
TOO_WINDY = 8  # for a start
STOP_ASKED = 16
FEATHERED = 32
RESTED = 64  # the restart delay has passed and the sensors are sound
RESET = 128
RUN_UP = 256
STALLED = 512
BLADE_FAULT = 1024
NO_GRID = 2048
ASKEW = 4096  # once the turbine has stopped for it, a smaller yaw error counts

# Gravest first: the cause of a stop, its mode, and what ends that mode once the cause is gone.
_STOPS = (
    (OVERSPEED, mode_of.TRIPPED, RESET),
    (BLADE_FAULT, mode_of.PITCH_FAULT, RESET),
    (BLIND, mode_of.SENSOR_FAULT, RESTED),
    (NO_GRID, mode_of.GRID_LOSS, RESTED),
    (STORMY, mode_of.STORM, FEATHERED),
    (ASKEW, mode_of.MISALIGNED, RESTED),
)


def is_running(mode: int) -> bool:
    """Whether the main controller makes the demands."""
    return mode == mode_of.PRODUCING or mode == mode_of.STARTING


def next_mode(mode: int, conditions: int) -> int:
    """The graver cause wins, and every stop ends in feather before the turbine starts again."""
    feathered = conditions & FEATHERED != 0
    for cause, stopped, ending in _STOPS:
        if conditions & cause:
            return stopped
        if mode == stopped:
            return mode_of.PARKED if feathered and conditions & ending else stopped
    if mode == mode_of.STOPPING:
        return mode_of.PARKED if feathered else mode_of.STOPPING
    if mode == mode_of.PARKED:
        return mode if conditions & (STOP_ASKED | TOO_WINDY) else mode_of.STARTING
    if conditions & STOP_ASKED:
        return mode_of.STOPPING
    if conditions & STALLED:
        return mode_of.STARTING
    return mode_of.PRODUCING if conditions & RUN_UP else mode
