"""What is said to have no effect is checked against the core itself, for every setting."""

import math
import re

import pytest

from rtctrl.core._declare import fields
from rtctrl.core._parameters import Parameters
from rtctrl.tuning._idle import idle_keys
from rtctrl.tuning._parameters import FIELDS_BY_KEY, controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from tests.core.driving import STEP, Driver, changed

ALL_ON = {
    **{"ipc.enabled": 1, "ipc.2p_gain": 0.02, "yaw.enabled": 1, "yaw.filter_time": 1},
    **{"floating.sections": 1, "floating.filter": [0, 0, 1, 0, 1, 1], "thrust.gain": 0.2},
    **{"side.sections": 1, "side.filter": [0, 0, 1e4, 0, 1, 1], "thrust.limit": 0.2},
    **{"exclusion.low": 80, "exclusion.high": 90, "estimator.anemometer_time": 10},
    **{"pac.table_time": [0, 1.5, 1.5], "pac.table_power": [0, 0, -1e6], "link.period": 0.1},
}
# The side-side damper gives way to these, even if the PAC does not follow them.
REQUESTS = {"pac.delta_power", "pac.power_limit", "pac.table_time", "pac.table_absolute"}
SWITCHES = [
    field
    for field in fields(Parameters)
    if field.kind != "array"
    and field.low == 0
    and re.search(r"\b(off|on)$|turns the", field.meaning)
]


@pytest.fixture(scope="module")
def all_on():
    return controller_parameters(load_turbine("nrel5mw"), "pi", ALL_ON)


def demands(parameters):
    driver, found = Driver(parameters), []
    for count in range(120):
        time = count * STEP
        swing = math.sin(5 * time)
        moments = {f"root_moment_{n}": 7e6 + 1e6 * math.sin(time + 2 * n) for n in (1, 2, 3)}
        shaken = dict.fromkeys(["tower_acceleration", "side_acceleration"], 0.3 * swing)
        turning = {
            "generator_speed": 123 + swing,
            "azimuth": 1.27 * time,
            "yaw_error": 0.3 + time / 99,
        }
        d = driver.step(
            nacelle_acceleration=0.01 * swing, hub_wind=15, **moments, **shaken, **turning
        )
        found.append((d.pitch, d.torque, d.pitch_offset_1, d.yaw_rate, d.report_direction))
    return found


def keys_read(parameters):
    read = set()

    class Watched:
        def __getattr__(self, name):
            read.add(name.replace("_", ".", 1))
            return getattr(parameters, name)

    demands(Watched())
    return read


@pytest.fixture(scope="module")
def read_when_on(all_on):
    assert idle_keys(all_on, FIELDS_BY_KEY) == {}
    return keys_read(all_on)


@pytest.mark.parametrize("switch", SWITCHES, ids=lambda field: field.key)
def test_a_switch_makes_exactly_its_settings_idle(all_on, read_when_on, switch):
    off = changed(all_on, **{switch.name: 0})
    idle = idle_keys(off, FIELDS_BY_KEY)
    group = switch.key.partition(".")[0]
    unread = {key for key in read_when_on - keys_read(off) if key.startswith(f"{group}.")}
    assert unread <= idle.keys(), "These need a line in rtctrl/tuning/_idle.py."
    moved = {}
    for field in map(FIELDS_BY_KEY.get, idle.keys() - REQUESTS):
        value = getattr(off, field.name)
        if field.kind == "real":
            moved[field.name] = 0.6 * value + 0.01
        elif field.kind == "array":
            moved[field.name] = [0.6 * item for item in value]
        elif field.high == 1:
            moved[field.name] = 1 - value
    assert demands(changed(off, **moved)) == demands(off)
