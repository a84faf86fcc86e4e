import pytest

from rtctrl.core._codes import (
    GRID_LOSS,
    MISALIGNED,
    MODE_NAMES,
    PARKED,
    PITCH_FAULT,
    PRODUCING,
    SENSOR_FAULT,
    STARTING,
    STOPPING,
    STORM,
    TRIPPED,
)
from rtctrl.core.supervision._modes import (
    ASKEW,
    BLADE_FAULT,
    BLIND,
    FEATHERED,
    NO_GRID,
    OVERSPEED,
    RESET,
    RESTED,
    RUN_UP,
    STALLED,
    STOP_ASKED,
    STORMY,
    TOO_WINDY,
    next_mode,
)

EVERY_CASE = [(mode, both) for mode in range(len(MODE_NAMES)) for both in range(2 * ASKEW)]


@pytest.mark.parametrize(
    ("mode", "conditions", "expected"),
    [
        (PARKED, 0, STARTING),
        (PARKED, STOP_ASKED, PARKED),
        (STARTING, 0, STARTING),
        (STARTING, RUN_UP, PRODUCING),
        (PRODUCING, 0, PRODUCING),
        (PRODUCING, STALLED, STARTING),
        (PRODUCING, STOP_ASKED, STOPPING),
        (STOPPING, 0, STOPPING),
        (STOPPING, FEATHERED, PARKED),
        (PRODUCING, STORMY, STORM),
        (PARKED, TOO_WINDY, PARKED),
        (PRODUCING, TOO_WINDY, PRODUCING),
        (STORM, FEATHERED | STORMY, STORM),
        (STORM, FEATHERED, PARKED),
        (GRID_LOSS, FEATHERED | RESTED | NO_GRID, GRID_LOSS),
        (GRID_LOSS, FEATHERED | RESTED, PARKED),
        (PITCH_FAULT, FEATHERED | RESTED, PITCH_FAULT),
        (PITCH_FAULT, FEATHERED | RESET, PARKED),
        (MISALIGNED, FEATHERED | RESTED, PARKED),
        (STORM, BLIND, SENSOR_FAULT),
        (SENSOR_FAULT, FEATHERED, SENSOR_FAULT),
        (SENSOR_FAULT, FEATHERED | RESTED, PARKED),
        (TRIPPED, FEATHERED | RESTED | BLIND, TRIPPED),
        (TRIPPED, FEATHERED | RESET, PARKED),
    ],
)
def test_transition(mode, conditions, expected):
    assert next_mode(mode, conditions) == expected


def test_overspeed_always_trips():
    assert {next_mode(m, c) for m, c in EVERY_CASE if c & OVERSPEED} == {TRIPPED}


def test_no_cause_to_stop_lets_the_turbine_run():
    causes = BLIND | STORMY | STOP_ASKED | BLADE_FAULT | NO_GRID | ASKEW
    after = {next_mode(m, c) for m, c in EVERY_CASE if c & causes}
    assert after.isdisjoint({STARTING, PRODUCING})


def test_every_stop_reaches_feather_first():
    after = {next_mode(m, c) for m, c in EVERY_CASE if m >= STOPPING and not c & FEATHERED}
    assert after == set(range(STOPPING, len(MODE_NAMES)))
