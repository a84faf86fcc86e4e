"""Interpreted, compiled, native and embedded are one controller."""

import math
import re
import shutil
import subprocess

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.core import _codes
from rtctrl.core._records import Measurements
from rtctrl.discon import _swap
from rtctrl.discon._forms import CompiledHost, InterpretedHost
from rtctrl.discon._host import ffi, new_swap
from tests.core.driving import changed
from tests.discon.hosting import DEMANDS, PITCHES, Rotor, Trace, openfast_trace, replay

STEP = 0.05
SIGNALS = [*DEMANDS, *range(_swap.SUPERVISOR_MODE, _swap.REPORT_FLAGS + 1)]
INPUTS = np.r_[0:35, 36, 52, 53, 82, _swap.OPERATOR_STOP : _swap.REQUEST_PRIORITY + 1]
WIND = ([0, 60, 120, 200, 260, 270, 300, 320, 700], [7, 5, 12, 18, 14, 32, 32, 14, 14])


@pytest.fixture(scope="module")
def busy(tuned):
    quick = {"supervisor_storm_filter_time": 8.0, "supervisor_restart_delay": 5.0}
    floating = [0, 0, 0.5, 0, 1, 1]
    return changed(tuned, link_period=1.0, floating_sections=1, floating_filter=floating, **quick)


def disturb(swap, time, random):
    swap[[_swap.TOWER_SIDE, _swap.NACELLE_NODDING]] = random.normal(0, [0.1, 0.01])
    swap[_swap.HEADING] = 0.3 * math.sin(time / 20) if time > 100 else 0
    swap[_swap.OPERATOR_STOP] = 480 < time < 520
    if swap[_swap.REPORT_DUE] and 130 < time < 230:
        kind, power = (1, -1.5e6) if time < 170 else (2, 2e6) if time < 210 else (1, 1e6)
        _swap.write_requests(swap, kind, power)
    if 590 < time < 593:
        swap[_swap.GENERATOR_SPEED] = random.choice([math.nan, math.inf, -1e38])
        swap[[_swap.HEADING, _swap.REQUEST_KIND, PITCHES[1]]] = random.choice([math.nan, math.inf])
    swap[[_swap.GENERATOR_TORQUE, _swap.GENERATOR_POWER]] *= not 760 < time < 763
    swap[[_swap.YAW_ERROR, _swap.HUB_WIND]] = (
        (2.0, 20.0) if time > 800 else (0, swap[_swap.HUB_WIND])
    )
    swap[PITCHES[1]] -= 0.1 * (time > 815)
    if time > 820:
        swap[_swap.GENERATOR_SPEED] = 170


@pytest.fixture(scope="module")
def envelope(busy):
    """Low wind to storm, with requests, a stop, every fault and a trip; and the results."""
    host, random = InterpretedHost(new_swap(STEP), busy), np.random.default_rng(1)
    rotor, inputs, results = Rotor(host, busy, speed=80.0, pitch=0.0), [], []
    for call in range(round(830 / STEP)):
        rotor.measure(float(np.interp(call * STEP, *WIND)))
        disturb(host.swap, call * STEP, random)
        host.swap[_swap.STATUS] = call > 0
        inputs.append(host.swap[INPUTS])
        host.call()
        results.append(host.swap[SIGNALS])
    return Trace(INPUTS, np.array(inputs)), np.array(results)


def test_the_envelope_trace_visits_every_running_mode(envelope, busy):
    signal = dict(zip(SIGNALS, envelope[1].T, strict=True))
    assert set(signal[_swap.SUPERVISOR_MODE]) >= set(range(_codes.STARTING, len(_codes.MODE_NAMES)))
    assert signal[_swap.PAC_CHANGE].min() < -2e6 < 1e5 < signal[_swap.PAC_CHANGE].max()
    assert signal[_swap.PITCH_DEMAND].min() == busy.pitch_min
    assert (signal[_swap.PAC_FLAGS].astype(int) & _codes.FLAG_STALE).any()


def test_libraries_equal_the_interpreter_over_the_envelope(
    envelope, busy, library, write_infile, open_host
):
    host = open_host(write_infile(busy), step=STEP, library=library)
    np.testing.assert_array_equal(replay(host, envelope[0], SIGNALS), envelope[1])


def test_the_simulators_form_equals_the_interpreter_over_the_envelope(envelope, busy):
    first = CompiledHost(new_swap(STEP), busy)
    for host in (first, CompiledHost(new_swap(STEP), busy, like=first)):
        np.testing.assert_array_equal(replay(host, envelope[0], SIGNALS), envelope[1])


def test_openfasts_trace_from_c_in_an_empty_environment(library, replayer, write_infile, expected):
    demands, _ = replayer.run(library, write_infile(), openfast_trace())
    np.testing.assert_array_equal(demands, expected)
    assert np.ptp(expected[:, 0]) > 0.01, "the pitch loop must be at work in the trace"


@pytest.mark.skipif(not shutil.which("readelf"), reason="needs binutils")
def test_the_native_library_needs_only_libc_and_libm(native):
    report = subprocess.check_output(["readelf", "-Wd", "--dyn-syms", native], text=True)
    assert set(re.findall(r"NEEDED.*\[(\w+)", report)) <= {"libc", "libm"}
    exported = re.findall(r"FUNC +GLOBAL +DEFAULT +\d+ (\w+)", report)
    assert sorted(exported) == ["DISCON", "rtctrl_description"]


def measured(records):
    swap, m = new_swap(0.00625), Measurements()
    swap[list(records)] = list(records.values())
    _swap.read_measurements(ffi.from_buffer("float[]", swap), m)
    return m


def test_the_adapter_undoes_openfasts_conventions():
    assert measured({}).host_step == 0.00625
    sideways = measured({53 - 1: 1.0, 54 - 1: 2.0, 37 - 1: math.pi / 2})
    assert sideways.tower_acceleration == pytest.approx(2.0)
    assert measured({4 - 1: 0.25, 33 - 1: 0.75, 61 - 1: 2}).blade_pitch == 0.5


def test_a_host_without_the_extension_is_left_alone(write_infile, open_host):
    host = open_host(write_infile())
    host.swap[_swap.SWAP_LENGTH] = 0  # as in hosts whose array is 500 long
    host.swap[200:] = before = np.where(np.arange(200, 3300) == _swap.EXTENSION, 20001, 1)
    replay(host, openfast_trace().rows(0, 50))
    np.testing.assert_array_equal(host.swap[200:], before)


def test_a_step_that_is_too_long_is_refused_in_process(tuned):
    with pytest.raises(InputError, match=r"step: the time between calls.* 0\.5 s"):
        InterpretedHost(new_swap(0.5), tuned)
