"""Faults, the watchdog, hand-over and verdicts, all in lockstep."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.files._outb import read_output
from rtctrl.hil.links._frames import HEADER_BYTES, MEASURED
from rtctrl.hil.links._recording import MEASUREMENT, read_frames
from rtctrl.study.bench._setup import load_bench

SAMPLES = Path(__file__).parent / "samples"
STEADY = {"wind.kind": "steady"}
OTHER_DEVICE = {"pac.delta_power": -2e6}


def steps(results):
    return read_output(results.folder / "bench.outb")


def sent(results, signal):
    frames = (
        data for kind, data in read_frames(results.folder / "frames.bin") if kind == MEASUREMENT
    )
    return np.array(
        [np.frombuffer(f, "<f4", offset=HEADER_BYTES)[MEASURED[signal]] for f in frames]
    )


def control(results):
    return [(change["time"], change["source"]) for change in results.summary["control"]]


def test_delay_and_loss_have_their_stated_size(bench):
    events = [
        {"kind": "delay", "at": 1, "until": 2, "value": 0.05},
        {"kind": "loss", "at": 5, "value": 0.1},
    ]
    results = bench({"events": events}, {"duration": 55})
    log = steps(results)
    assert results.summary["missed_during_link_faults"] == results.summary["missed"]
    assert set(log["Age"][44:80]) == {50}
    assert set(log["Age"][84:200]) == {0}
    assert log["Missed"][200:].mean() == pytest.approx(1 - 0.9**2, abs=0.03)


def test_sensor_faults_strike_only_the_frames_and_only_in_their_time(bench):
    events = [
        {"kind": "bias", "sensor": "Hub_Wind", "at": 1, "until": 2, "value": 3},
        {"kind": "nan", "sensor": "hub_wind", "at": 2, "until": 3},
        {"kind": "noise", "sensor": "hub_wind", "at": 3, "until": 8, "value": 0.5},
        {"kind": "freeze", "sensor": "azimuth", "at": 4, "until": 5},
        {"kind": "gust", "at": 8, "until": 10, "value": 4},
    ]
    results = bench({"events": events}, STEADY)
    wind, azimuth = sent(results, "hub_wind"), sent(results, "azimuth")
    assert (set(wind[:40]), set(wind[40:80])) == ({16}, {19})
    assert np.isnan(wind[80:120]).all()
    assert wind[120:320].std() == pytest.approx(0.5, rel=0.2)
    assert (len(set(azimuth[160:200])), len(set(azimuth[200:240]))) == (1, 40)
    true = read_output(results.folder / "T1.outb")["Wind1VelX"]
    assert (set(true[:160]), *true[[170, 180]]) == ({16}, pytest.approx(18), pytest.approx(20))


def test_a_cases_imperfections_act_and_the_watchdog_knows_the_true_speed(bench):
    settings = {"sensors": [{"signal": "generator_speed", "gain": 2}], "plant.torque_limit": 0.9}
    events = [
        {"kind": "bias", "sensor": "generator_speed", "value": 5},
        {"kind": "disconnect", "at": 0.5},
    ]
    results = bench({"events": events}, STEADY | settings | {"duration": 20})
    true = read_output(results.folder / "T1.outb")
    speed = true["GenSpeed"][:10] * np.pi / 30
    assert sent(results, "generator_speed")[:20:2] == pytest.approx(2 * speed + 5, rel=1e-4)
    assert true["GenTq"].max() == pytest.approx(0.9 * 43.09, rel=1e-3)
    # It unloads the generator under rated speed, which the sensor shows only at half of that.
    unloading = np.argmax(np.diff(steps(results)["TorqueDem"][60:]) < 0) + 60
    assert true["RotSpeed"][unloading // 2] > 0.9 * 12.1


def test_the_watchdog_stops_the_turbine_and_the_device_restarts_it(bench):
    scenario = {"watchdog": 0.25, "events": [{"kind": "disconnect", "at": 2, "until": 20}]}
    results = bench(scenario, {"duration": 150})
    assert control(results) == [(0, "device"), (2.25, "safe stop"), (20.025, "device")]
    turbine = read_output(results.folder / "T1.outb")
    assert turbine["BldPitch1"][390] > 89
    assert turbine["GenPwr"][390] == pytest.approx(0, abs=1)
    assert turbine["GenSpeed"].max() < 1.08 * 1174
    assert turbine["GenPwr"][-200:].mean() > 4000
    assert not results.summary["passed"]  # with no criteria, the watchdog must never act
    assert control(bench(scenario | {"rejoin": False}, {"duration": 22}))[-1] == (2.25, "safe stop")


def test_a_device_that_is_slow_to_start_is_invited_only_once(bench):
    events = [
        {"kind": "disconnect", "at": 1, "until": 2},
        {"kind": "disconnect", "at": 2.025, "until": 4},
    ]
    results = bench({"events": events})
    assert control(results) == [(0, "device"), (1.5, "safe stop"), (4, "device")]


def test_shadow_mode_shows_no_difference_for_a_twin_and_leaves_the_plant_alone(bench):
    twin = bench(shadow=True)
    assert twin.summary["torque_difference_knm"]["worst"] == 0
    cut = [{"kind": "disconnect", "at": 8}]
    other = bench({"control": "reference", "events": cut}, changes=OTHER_DEVICE)
    assert other.summary["torque_difference_knm"]["worst"] > 10
    assert control(other) == [(0, "reference")]
    np.testing.assert_array_equal(steps(twin)["FarmPwr"], steps(other)["FarmPwr"])


def test_hand_over_is_bumpless_both_ways_even_for_a_device_that_jumps(bench):
    def stubborn(frame):
        return bytes(frame[:36]) + np.array([35e3, 0.25, *[0] * 15], "<f4").tobytes()

    events = [{"kind": "to-device", "at": 2}, {"kind": "to-reference", "at": 7}]
    results = bench({"control": "reference", "events": events}, STEADY, answer=stubborn)
    assert control(results) == [(0, "reference"), (2.025, "device"), (7, "reference")]
    log = steps(results)
    assert log["TorqueDem"][200] == pytest.approx(35)
    for name in ("TorqueDem", "PitchDem"):
        jumps = np.abs(np.diff(log[name]))
        assert jumps[[80, 279]].max() < 1e-4
        assert jumps.max() < 0.05 * np.ptp(log[name])


@pytest.mark.parametrize(
    ("case", "event", "expected"),
    [
        ("nrel5mw", {"kind": "power", "value": 3e6}, 3000),
        ("row3", {"kind": "power", "value": 9e6}, 9000),
        ("nrel5mw", {"kind": "frequency", "value": 50.415}, 4000),  # 0.8 % over a 4 % droop
        ("nrel5mw", {"kind": "stop"}, 0),
    ],
)
def test_operator_and_grid_events_move_the_power(bench, case, event, expected):
    results = bench({"events": [event | {"at": 2}]}, STEADY | {"duration": 30}, case)
    assert steps(results)["FarmPwr"][-100:].mean() == pytest.approx(expected, abs=120)


def test_criteria_become_junit_cases_and_the_report_keeps_text_as_text(bench):
    criteria = [
        {"signal": "genpwr", "of": "mean", "min": 4900},
        {"signal": "Wind1VelX", "max": 19},
        {"signal": "Wind1VelX", "max": 19, "until": 2},
        {"signal": "PitchDiff", "max": 1},
    ]
    gust = {"kind": "gust", "at": 4, "until": 6, "value": 4}
    scenario = {"name": "<b>R&D\x01", "events": [gust], "criteria": criteria}
    results = bench(scenario, STEADY | {"output.report": True})
    suite = ElementTree.parse(results.folder / "junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("name", "tests", "failures")] == ["<b>R&D ", "7", "2"]
    assert [f.get("message") for f in suite.iter("failure")] == ["20 m/s at 5 s", "no samples"]
    report = (results.folder / "report.html").read_text()
    assert ("<b>R" in report, report.count("<img")) == (False, 2)
    assert json.loads((SAMPLES / "summary-v1.json").read_text()).keys() <= results.summary.keys()


def test_stored_and_resolved_scenarios_open(bench):
    case, scenario = load_bench(None, SAMPLES / "scenario-v1.yaml", {"seed": 3})
    assert (case.step, case.seed, scenario.events[1].label) == (0.01, 3, "loss 5 %")
    folder = bench({"events": [{"kind": "frequency", "value": 49.8}]}, {"duration": 2}).folder
    case, scenario = load_bench(None, folder / "scenario.yaml", None)
    assert (case.duration, case.farm.frequency.trace) == (2, ((0, 50), (2, 49.8)))


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"events": [{"kind": "los", "value": 0.1}]}, "events.0.kind.*Did you mean 'loss'"),
        ({"events": [{"kind": "loss", "value": 5}]}, "a share of the frames, 0 to 1"),
        ({"events": [{"kind": "nan"}]}, "need a sensor"),
        ({"events": [{"kind": "nan", "sensor": "pich"}]}, "Did you mean 'pitch'"),
        ({"events": [{"kind": "nan", "sensor": "pitch", "turbine": 2}]}, "Give 1 to 1"),
        ({"events": [{"kind": "stop", "at": 11}]}, "after the run's end"),
        ({"events": [{"kind": "stop", "at": 2, "until": 1}]}, "later than at"),
        ({"events": [{"kind": "stop", "at": 2, "until": 2.001}]}, "shorter than the step"),
        ({"criteria": [{"signal": "GenSped", "max": 1}]}, "Did you mean 'GenSpeed'"),
        ({"criteria": [{"signal": "GenSpeed"}]}, "no bound"),
        ({"set": {"wind.sped": 3}}, "Did you mean"),
        ({"version": 2}, "Upgrade"),
    ],
)
def test_mistakes_in_a_scenario_are_named(bench, scenario, words):
    with pytest.raises(InputError, match=words):
        bench(scenario)
