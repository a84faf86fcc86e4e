"""A user's own law, and the embedded interpreter that runs it."""

import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.discon import _swap
from rtctrl.discon._forms import InterpretedHost
from rtctrl.discon._host import new_swap
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building import _embedding
from rtctrl.discon.building._build import build_library, library_path
from rtctrl.openfast._engine import run_openfast
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.turbine._catalogue import load_turbine
from tests.discon.hosting import Rotor, openfast_trace, replay

TRACE = openfast_trace()
LAWS = """\
import math

def nothing(call):
    pass

def offset(call):
    call.demands.pitch += 0.01

def remember(call):
    call.memory[0] += call.step * call.record(20) / 1e5
    call.demands.pitch += call.memory[0]

def wild(call):
    call.demands.pitch, call.demands.torque = -9.0, 1e30

def light(call):
    call.demands.torque = 25e3

def blades_and_yaw(call):
    call.demands.pitch_offset_1, call.demands.pitch_offset_3 = 0.01, -0.01
    call.demands.yaw_rate = -1.0

def late(call):
    if call.time > 1:
        raise KeyError("gain")

def not_finite(call):
    call.demands.torque = math.nan

def returning(call):
    return 0.1, 4e4

def retuning(call):
    call.parameters.pitch_rate = 9.0

def retabling(call):
    call.parameters.pitch_kp[0] = 9.0

def remeasuring(call):
    call.measurements.generator_speed = 0.0

def misspelling(call):
    call.demands.pich = 0.1

def copying(call):
    import copy
    own = copy.deepcopy(call.parameters)
    own.pitch_rate, own.pitch_kp[0] = 0.0, 9.0
"""


@pytest.fixture
def laws(tmp_path):
    (tmp_path / "my laws.py").write_text(LAWS)
    return tmp_path / "my laws.py"


@pytest.fixture
def simulate_case(laws, tuned):
    return lambda name: InterpretedHost(new_swap(0.05), tuned, f"{laws}:{name}")


def test_a_law_that_does_nothing_changes_nothing(simulate_case, expected):
    np.testing.assert_array_equal(replay(simulate_case("nothing"), TRACE), expected)


def test_an_offset_stays_an_offset(simulate_case, expected):
    np.testing.assert_allclose(
        replay(simulate_case("offset"), TRACE)[50:, 0], expected[50:, 0] + 0.01, 1e-5
    )


def test_a_law_moves_single_blades_and_the_nacelle_within_their_limits(simulate_case, tuned):
    host = simulate_case("blades_and_yaw")
    replay(host, TRACE)
    blades = host.swap[_swap.PITCH_DEMAND_1 : _swap.PITCH_DEMAND_3 + 1]
    assert blades - host.swap[_swap.PITCH_DEMAND] == pytest.approx([0.01, 0, -0.01], abs=1e-6)
    assert host.swap[_swap.YAW_RATE_DEMAND] == pytest.approx(-tuned.yaw_rate)


def test_demands_keep_to_the_limits_and_a_trip_overrules_the_law(simulate_case, tuned):
    rotor = Rotor(simulate_case("wild"), tuned)
    pitches, torques = [], []
    for _ in range(600):
        rotor.advance(wind=22.0)
        pitches.append(rotor.host.swap[_swap.PITCH_DEMAND])
        torques.append(rotor.host.swap[_swap.TORQUE_DEMAND])
    assert max(torques) == np.float32(tuned.torque_max)
    assert min(pitches) >= tuned.pitch_min
    assert np.abs(np.diff(pitches)).max() <= tuned.pitch_rate * 0.05 * 1.001
    assert pitches[-1] > 1.5


def test_the_wind_estimate_follows_a_torque_that_the_law_replaces(simulate_case, tuned):
    rotor = Rotor(simulate_case("light"), tuned)
    rotor.advance(wind=15.0, calls=2000)
    assert rotor.host.swap[_swap.ESTIMATED_WIND] == pytest.approx(15.0, abs=0.2)


def test_the_library_runs_the_law_and_restores_its_memory(
    embedded, replayer, write_infile, simulate_case, expected
):
    infile = write_infile(law_function="my laws.py:remember")
    whole, _ = replayer.run(embedded, infile, TRACE.with_call(_swap.SAVE_CALL, 500))
    np.testing.assert_array_equal(
        np.delete(whole, 500, 0), replay(simulate_case("remember"), TRACE)
    )
    assert whole[-1, 0] > expected[-1, 0] + 0.01
    rest, _ = replayer.run(embedded, infile, TRACE.rows(500).with_call(_swap.RESTORE_CALL, 0))
    np.testing.assert_array_equal(rest, whole[500:])


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("my laws.py:late", r"raised at 1\.0\d* s: KeyError: 'gain' \(.*my laws.py, line 25\)"),
        ("my laws.py:not_finite", "torque nan at 0 s"),
        ("my laws.py:returning", "returned a value"),
        ("my laws.py:ofset", r"IN, line \d+: law.function: .* Did you mean 'offset'"),
        ("absent.py:law", "absent.py is not found"),
        ("absent_module:law", "No module named 'absent_module'"),
        ("my laws.py", "give file.py:function"),
    ],
)
def test_a_failing_law_stops_the_host(embedded, open_host, write_infile, laws, name, complaint):
    host = open_host(write_infile(law_function=name), library=embedded)
    with pytest.raises((InputError, RunError), match=complaint):
        replay(host, TRACE)


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("retuning", r"call.parameters is read-only.*my laws.py, line \d+"),
        ("retabling", "does not support item assignment"),
        ("remeasuring", "call.measurements is read-only"),
        ("misspelling", "has no 'pich'. Did you mean 'pitch'"),
    ],
)
def test_a_law_changes_only_its_demands(
    embedded, open_host, write_infile, simulate_case, name, complaint
):
    built = open_host(write_infile(law_function=f"my laws.py:{name}"), library=embedded)
    for host in (built, simulate_case(name)):
        with pytest.raises((InputError, RunError), match=complaint):
            replay(host, TRACE)


def test_a_law_may_change_its_own_copy_of_the_parameters(simulate_case, expected):
    np.testing.assert_array_equal(replay(simulate_case("copying"), TRACE.rows(0, 9)), expected[:9])


def test_an_edited_law_needs_no_new_library(embedded, open_host, write_infile, laws, expected):
    infile = write_infile(law_function="my laws.py:offset")
    for offset in (0.01, 0.02):
        laws.write_text(LAWS.replace("0.01", str(offset)))
        demands = replay(open_host(infile, library=embedded), TRACE.rows(0, 50))
        assert demands[-1, 0] == pytest.approx(expected[49, 0] + offset)


def test_an_interpreter_that_cannot_start_says_so(embedded, replayer, write_infile, tmp_path):
    infile = write_infile()
    _, said = replayer.run(embedded, infile, TRACE, fails=True, PYTHONHOME=str(tmp_path))
    assert "failed to start" in said
    (tmp_path / "numpy.py").write_text("raise ImportError('broken numpy')")
    _, said = replayer.run(embedded, infile, TRACE, fails=True, PYTHONPATH=str(tmp_path))
    assert "failed to start: ImportError('broken numpy')" in said


def test_building_checks_the_law_first(tuned, laws, tmp_path):
    with pytest.raises(InputError, match="needs --python"):
        build_library(tmp_path, tuned, ShellSettings(law_function=f"{laws}:offset"))
    laws.write_text("def offset(:")
    with pytest.raises(InputError, match="failed to load: SyntaxError"):
        build_library(tmp_path, tuned, ShellSettings(law_function=f"{laws}:offset"), python=True)


def test_a_python_without_its_library_says_what_to_install(monkeypatch):
    monkeypatch.setattr(_embedding, "_shared_library", lambda: None)
    with pytest.raises(InputError, match="apt install libpython3"):
        library_path(python=True)


@pytest.mark.openfast
def test_a_law_that_raises_stops_openfast_with_the_cause(embedded, tuned, laws, tmp_path):
    site = Site(load_turbine("nrel5mw"), CoreController(tuned, "interpreted", f"{laws}:late"))
    scenario = Scenario((site,), WindSettings(kind="steady", speed=15), duration=2.0)
    with pytest.raises(RunError, match=r"KeyError:\s+'gain'"):
        run_openfast(scenario, tmp_path / "run")
