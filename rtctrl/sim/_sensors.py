"""Sensor errors, between the true measurements and the controller.

`bindings/actuator_sensors.c` is the same model for OpenFAST, and a test holds the two equal.
"""

import math
from typing import Any

import numpy as np

from rtctrl.core._numerics import direction, wrap
from rtctrl.discon import _swap as records
from rtctrl.scenario._imperfections import RecordError

SENSOR = np.dtype(
    [
        *((name, {"record": "i8", "key": "u8"}.get(name, "f8")) for name in RecordError._fields),
        ("first", "i8"),  # its part of the array of past readings
        ("length", "i8"),
        ("held", "f8"),
        ("updates", "f8"),  # readings taken so far
    ]
)

_SLACK = 1e-6  # of a step, so that rounding does not move a time that is a whole number of them
# SplitMix64 (Steele, Lea and Flood 2014), which needs no state but the reading's number.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_SHIFTS = np.uint64(30), np.uint64(27), np.uint64(31), np.uint64(32)
_LOW_HALF = np.uint64(0xFFFFFFFF)


def misread(world: Any, turbine: int, count: int) -> None:
    """Put the turbine's sensor errors on the measurements of step number `count`."""
    site, swap = world.sites[turbine], world.swap[turbine]
    heading = 1.0 * swap[records.HEADING]
    # The accelerometers turn with the nacelle, but the axes of their records do not.
    _turn_accelerations(swap, -heading)
    for index in range(site.first_sensor, site.end_sensor):
        sensor = world.sensors[index]
        value = 1.0 * swap[sensor.record]
        swap[sensor.record] = _reading(sensor, world.past, value, count, world.flow[0].step)
    _turn_accelerations(swap, heading)


def _turn_accelerations(swap: Any, angle: float) -> None:
    if angle != 0.0:
        cosine, sine = direction(angle)
        along, left = 1.0 * swap[records.TOWER_FORE_AFT], 1.0 * swap[records.TOWER_SIDE]
        swap[records.TOWER_FORE_AFT] = along * cosine - left * sine
        swap[records.TOWER_SIDE] = along * sine + left * cosine


def _reading(sensor: Any, past: Any, value: float, count: int, step: float) -> float:
    past[sensor.first + count % sensor.length] = value
    time = (count + _SLACK) * step
    if not sensor.at <= time < sensor.until:
        return value
    updates = 1.0 * count + 1.0
    if sensor.hold > step:
        updates = np.floor((time - sensor.at) / sensor.hold) + 1.0
    if updates != sensor.updates:
        sensor.updates = updates
        value = sensor.gain * _delayed(sensor, past, count, step) + sensor.offset
        if sensor.noise > 0.0:
            value += sensor.noise * _normal(sensor.key, updates)
        if sensor.resolution > 0.0:
            value = sensor.resolution * np.floor(value / sensor.resolution + 0.5)
        sensor.held = _in_range(sensor.record, value)
    return math.nan if sensor.nan != 0.0 else sensor.held


def _delayed(sensor: Any, past: Any, count: int, step: float) -> float:
    """Before the run began, the signal had its first value."""
    late = sensor.delay / step
    whole = int(late + _SLACK)
    newer = past[sensor.first + max(count - whole, 0) % sensor.length]
    if late - whole < _SLACK:
        return newer
    change = past[sensor.first + max(count - whole - 1, 0) % sensor.length] - newer
    is_angle = sensor.record == records.AZIMUTH or sensor.record == records.YAW_ERROR
    if is_angle and abs(change) < math.inf:
        change = wrap(change)
    return newer + (late - whole) * change


def _in_range(record: int, value: float) -> float:
    """The heading counts whole turns, as the true one does, so it has no range."""
    if record == records.AZIMUTH:
        return value - math.tau * np.floor(value / math.tau)
    if record == records.YAW_ERROR:
        return value - math.tau * np.floor(value / math.tau + 0.5)
    return value


def _normal(key: Any, number: float) -> float:
    """Box and Muller's transform of the two halves of one random word."""
    word = key + _GOLDEN * np.uint64(number)
    word = (word ^ (word >> _SHIFTS[0])) * _MIXERS[0]
    word = (word ^ (word >> _SHIFTS[1])) * _MIXERS[1]
    word = word ^ (word >> _SHIFTS[2])
    size, angle = ((word >> _SHIFTS[3]) + 0.5) / 2.0**32, (word & _LOW_HALF) / 2.0**32
    return math.sqrt(-2.0 * math.log(size)) * math.cos(math.tau * angle)
