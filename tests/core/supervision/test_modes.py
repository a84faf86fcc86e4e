import pytest

from rtctrl.core._codes import PARKED, PRODUCING, SENSOR_FAULT, STARTING, STOPPING, STORM, TRIPPED
from rtctrl.core.supervision._modes import (
    BLIND,
    CALM,
    FEATHERED,
    OVERSPEED,
    RESET,
    RESTED,
    RUN_UP,
    STALLED,
    STOP_ASKED,
    STORMY,
    next_mode,
)

EVERY_CASE = [(mode, conditions) for mode in range(7) for conditions in range(1024)]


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
        (STORM, FEATHERED, STORM),
        (STORM, FEATHERED | CALM, PARKED),
        (STORM, BLIND, SENSOR_FAULT),
        (SENSOR_FAULT, FEATHERED, SENSOR_FAULT),
        (SENSOR_FAULT, FEATHERED | RESTED, PARKED),
        (TRIPPED, FEATHERED | RESTED | CALM | BLIND, TRIPPED),
        (TRIPPED, FEATHERED | RESET, PARKED),
    ],
)
def test_transition(mode, conditions, expected):
    assert next_mode(mode, conditions) == expected


def test_overspeed_always_trips():
    assert {next_mode(m, c) for m, c in EVERY_CASE if c & OVERSPEED} == {TRIPPED}


def test_no_cause_to_stop_lets_the_turbine_run():
    after = {next_mode(m, c) for m, c in EVERY_CASE if c & (BLIND | STORMY | STOP_ASKED)}
    assert after.isdisjoint({STARTING, PRODUCING})


def test_every_stop_reaches_feather_first():
    after = {next_mode(m, c) for m, c in EVERY_CASE if m >= STOPPING and not c & FEATHERED}
    assert after == {STOPPING, STORM, TRIPPED, SENSOR_FAULT}
