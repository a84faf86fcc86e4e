"""`rtctrl.Controller`, the core as a Python object."""

import copy
import os
import subprocess
import sys

import numpy as np
import pytest

import rtctrl
from rtctrl.core._declare import fields
from rtctrl.core._records import Measurements
from rtctrl.discon import _swap
from rtctrl.discon._host import LibraryHost, new_swap
from tests.discon.hosting import openfast_trace, replay


def run(controller, steps=50):
    demands = [
        controller.step(generator_speed=124.0, blade_pitch=0.2, tower_acceleration=np.sin(0.1 * n))
        for n in range(steps)
    ]
    return [(one.pitch, one.torque) for one in demands]


def test_it_gives_the_librarys_demands_on_a_trace_from_openfast(tmp_path):
    settings, trace = {"pac.delta_power": -5e5}, openfast_trace().rows(0, 600)
    step = float(f"{trace.column(_swap.STEP)[0]:.6g}")
    library, infile = rtctrl.build("nrel5mw", tmp_path, settings=settings)
    with LibraryHost(new_swap(step), library, infile, tmp_path / "run") as host:
        expected = replay(host, trace)
    controller, swap, found = (
        rtctrl.Controller("nrel5mw", step, settings=settings),
        new_swap(step),
        [],
    )
    measured = Measurements()
    for row in trace.values:
        swap[trace.indices] = row
        _swap.read_measurements(swap.tolist(), measured)
        demands = controller.step(**vars(measured))
        found.append((demands.pitch, demands.torque))
    np.testing.assert_array_equal(np.array(found, "f4"), expected)
    assert demands.pac_change < -4e5
    assert vars(measured).keys() == {field.name for field in fields(Measurements)}


@pytest.mark.parametrize("duplicate", [rtctrl.Controller.copy, copy.copy, copy.deepcopy])
def test_a_copy_goes_its_own_way_from_the_same_state(duplicate):
    controller = rtctrl.Controller("nrel5mw", step=0.02)
    run(controller)
    twin = duplicate(controller)
    assert run(twin) == run(controller)


def test_reset_and_the_state_vector_repeat_a_run():
    controller = rtctrl.Controller("nrel5mw", step=0.02, controller="pi")
    first = run(controller)
    saved = controller.state
    second = run(controller)
    assert first != second
    controller.state = saved
    assert run(controller) == second
    controller.reset()
    assert run(controller) == first


def test_settings_take_effect_and_can_be_read():
    changes = {"pitch.rate": 0.001, "turbine.operation.rated_power": 4e6}
    controller = rtctrl.Controller("nrel5mw", 0.02, controller="pi", settings=changes)
    assert controller.settings["generator.rated_power"] == 4e6
    assert len(controller.settings["pitch.kp"]) == controller.settings["schedule.points"]
    assert np.abs(np.diff(run(controller), axis=0)[:, 0]).max() == pytest.approx(0.001 * 0.02)


@pytest.mark.parametrize(
    ("made_with", "called_with", "cause"),
    [
        ({"step": 0}, {}, "time between calls"),
        ({"step": "0.02"}, {}, "step: takes one number"),
        ({"settings": {"log.interval": 1}}, {}, "setting of the library"),
        ({"settings": {"pitch.rat": 1}}, {}, "pitch.rate"),
        ({}, {"tower_accel": 0.0}, "tower_acceleration"),
        ({}, {"hub_wind": [1.0, 2.0]}, "takes one number"),
        ({}, {"operator_stop": 0.5}, "whole number"),
        ({}, {"host_step": 0.01}, "runs at a step of 0.02"),
    ],
)
def test_a_mistake_is_named(made_with, called_with, cause):
    measured = {"generator_speed": 122.9, "blade_pitch": 0.2} | called_with
    with pytest.raises(rtctrl.InputError, match=cause):
        rtctrl.Controller("nrel5mw", **({"step": 0.02} | made_with)).step(**measured)


def test_it_needs_neither_a_compiler_nor_numba():
    code = (
        "import sys, rtctrl; "
        "rtctrl.Controller('nrel5mw', step=0.02).step(generator_speed=122.9, blade_pitch=0.2); "
        "print(rtctrl.__version__, 'numba' in sys.modules)"
    )
    environment = os.environ | {"PATH": "", "CC": "none"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.split() == [rtctrl.__version__, "False"]
