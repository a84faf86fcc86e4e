"""The frames, the protocol, recording and replay."""

import math
import struct
from pathlib import Path

import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.files._outb import read_output
from rtctrl.hil.links._device import Device
from rtctrl.hil.links._frames import DEMANDS, MEASUREMENTS
from rtctrl.hil.links._recording import ANSWER, MEASUREMENT, read_frames
from rtctrl.sim._engine import record
from rtctrl.study.bench._controller import ControllerChoice, replay_run
from rtctrl.study.case._file import load_case
from rtctrl.study.case._setup import make_dispatcher, make_scenario

SAMPLE = Path(__file__).parent / "samples" / "frames-v1.bin"
BAD_NETWORK = [
    {"kind": "loss", "value": 0.2},
    {"kind": "reordering", "value": 0.2},
    {"kind": "jitter", "value": 0.08},
    {"kind": "noise", "sensor": "pitch", "value": 0.001},
    {"kind": "disconnect", "at": 4, "until": 6},
]


def plc(frame, torque=30e3, pitch=0.2):
    """A device written from the manual alone."""
    return bytes(frame[:36]) + struct.pack("<17f", torque, pitch, *[0] * 15)


@pytest.mark.parametrize("case", ["nrel5mw", "row3"])
def test_lockstep_gives_exactly_the_run_in_one_process(bench, tmp_path, case):
    results = bench(case=case)
    loaded = load_case(results.folder)
    scenario = make_scenario(loaded, tmp_path)
    expected = record(scenario, make_dispatcher(loaded, scenario))
    power = read_output(results.folder / "bench.outb")["FarmPwr"][::2]
    assert np.ptp(power) > 10
    np.testing.assert_array_equal(power, expected["GenPwr"].astype("f4").sum(axis=0))
    assert (results.summary["passed"], results.summary["missed"]) == (True, 0)


def test_a_steering_farm_takes_frames_of_version_2_which_replay(bench):
    settings = {"duration": 120, "transient": 0, "farm.options": {"fatigue": 0, "least_gain": 0}}
    results = bench(case="steering3", settings=settings | {"wind.speed": 8, "step": 0.05})
    kind, last = list(read_frames(results.folder / "frames.bin"))[-2]
    first_turbine = struct.unpack_from("<4s8I28f", last)
    assert (kind, first_turbine[1], len(last)) == (MEASUREMENT, 2, 36 + 3 * 4 * 28)
    assert first_turbine[-1] > 0.1
    assert read_output(results.folder / "T1.outb")["NacYaw"][-1] > 5
    assert replay_run(results.folder, ControllerChoice()).different == 0


def test_a_device_needs_only_the_header_torque_and_pitch(bench):
    seen = []

    def answer(frame):
        seen.append(struct.unpack("<4s8I27f", frame))
        return plc(frame)

    turbine = read_output(bench(answer=answer).folder / "T1.outb")
    assert (turbine["GenTq"][-1], turbine["BldPitch1"][-1]) == pytest.approx((30, 11.459), rel=1e-3)
    last = seen[-1]
    assert (last[:3], last[4], last[-1]) == ((b"RTHL", 1, 1), 400, 50)
    assert last[9:12] == pytest.approx(
        (10, 0.025, turbine["GenSpeed"][-1] * math.pi / 30), rel=1e-4
    )


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda frame: plc(frame, pitch=math.nan), "had a pitch that is not finite"),
        (lambda frame: plc(frame)[:44], "had 44 bytes, and a demand frame has 104"),
        (lambda frame: plc(frame) + b"\0", "had 105 bytes"),
        (lambda frame: np.frombuffer(plc(frame), "u4").byteswap().tobytes(), "is big-endian"),
        (lambda frame: b"30000,0.2", "began with b'3000'"),
        (lambda frame: plc(bytes(frame[:12]) + b"else" + frame[16:]), "had run"),
        (lambda frame: plc(bytes(frame[:16]) + b"late" + frame[20:]), "has not been sent"),
        (lambda frame: plc(b"RTHL\2\0\0\0" + frame[8:]), "had version 2, not 1"),
    ],
)
def test_an_unsound_answer_counts_as_silence_and_its_fault_is_named(bench, spoil, cause):
    with pytest.raises(RunError, match=f"did not answer.*{cause}") as caught:
        bench(answer=spoil, wait=0.1)
    assert "address" not in str(caught.value)


def failures(results):
    return [one["found"] for one in results.summary["criteria"] if not one["passed"]]


def packed(order, *demands):
    """The header is copied as it came, so only the floats can be in the wrong order."""
    return lambda frame: bytes(frame[:36]) + struct.pack(f"{order}17f", *demands, *[0] * 11)


@pytest.mark.parametrize(
    ("answer", "found"),
    [
        (lambda frame: plc(frame, torque=430935), "torque 430.9 kN m at 0 s, outside"),
        (lambda frame: plc(frame, torque=-30e3), "torque -30 kN m"),
        (lambda frame: plc(frame, pitch=12), "pitch 687.5 deg"),
        (packed("<", 30e3, 0.2, 0.2, 0.2, -1, 0), "pitch_3 -57.3 deg"),
        (packed("<", 30e3, 0.2, 0, 0, 0, 0.5), "yaw_rate 28.65 deg/s"),
        (packed(">", 30e3, 0.2, 0, 0, 0, 0), "is big-endian"),
        (packed(">", 30e3, 0.25, 0, 0, 0, 0), "is big-endian"),  # both are then all but zero
    ],
)
def test_demands_beyond_the_limits_fail_whatever_the_criteria(bench, answer, found):
    lenient = {"criteria": [{"signal": "GenSpeed", "max": 1e4}]}
    (failure,) = failures(bench(lenient, {"duration": 1}, answer=answer))
    assert found in failure
    assert ("make sense" in failure) == ("endian" in found)


def test_a_scenario_may_waive_the_limits(bench):
    results = bench({"waive": ["limits"]}, {"duration": 1}, answer=lambda f: plc(f, torque=1e5))
    assert results.summary["passed"]


@pytest.mark.parametrize(
    ("scenario", "passes"),
    [
        ({}, False),
        ({"control": "reference"}, False),
        ({"events": [{"kind": "disconnect", "at": 0.2, "until": 0.3}]}, False),
        ({"events": [{"kind": "disconnect", "at": 0.2}]}, True),
        ({"waive": ["silence"]}, True),
        ({"criteria": [{"signal": "Safe", "min": 1, "at": 0.9}]}, True),
    ],
)
def test_a_device_that_dies_fails_whatever_the_criteria(bench, scenario, passes):
    def answer(frame):
        return plc(frame, pitch=0.2 if struct.unpack_from("<I", frame, 16)[0] < 10 else math.nan)

    lenient = {"watchdog": 0.4, "criteria": [{"signal": "GenSpeed", "max": 1e4}]}
    results = bench(lenient | scenario, {"duration": 1}, answer=answer, lockstep=False)
    assert results.summary["passed"] == passes
    if not passes:
        assert "an answer had a pitch that is not finite" in failures(results)[0]
        assert "answers were rejected" in results.summary["warnings"][0]


def test_a_lockstep_device_that_falls_silent_fails_the_run_and_keeps_it(bench):
    def answer(frame):
        return plc(frame) if struct.unpack_from("<I", frame, 16)[0] < 40 else None

    results = bench(answer=answer, wait=2)
    assert not results.summary["passed"]
    assert "at 1 s of plant time" in results.summary["criteria"][0]["found"]
    assert len(read_output(results.folder / "bench.outb").time) == 40


def test_a_bad_network_repeats_exactly_and_replays_to_identical_demands(bench):
    first, second = (bench({"events": BAD_NETWORK}).folder for _ in range(2))
    for name in ("PitchDem", "Age"):
        np.testing.assert_array_equal(
            *(read_output(f / "bench.outb")[name] for f in (first, second))
        )
    same = replay_run(first, ControllerChoice())
    assert (same.compared > 150, same.different) == (True, 0)
    other = replay_run(first, ControllerChoice(settings={"pac.delta_power": -1e6}))
    assert other.different > 100
    assert other.torque > 1e3


def test_replay_survives_lost_answers_and_a_cut_file(bench):
    folder = bench({"events": BAD_NETWORK[:1]}).folder
    frames = list(read_frames(folder / "frames.bin"))
    answers = [index for index, (kind, _) in enumerate(frames) if kind == ANSWER]
    kept = (entry for index, entry in enumerate(frames) if index not in answers[50:60])
    body = b"".join(struct.pack("<dII", 0, kind, len(data)) + data for kind, data in kept)
    (folder / "frames.bin").write_bytes(b"RTHLREC\1" + body[:-5])
    result = replay_run(folder, ControllerChoice())
    assert (result.compared >= len(answers) - 11, result.different) == (True, 0)


def test_the_device_repeats_an_answer_and_ignores_old_or_malformed_frames():
    frames = [data for kind, data in read_frames(SAMPLE) if kind == MEASUREMENT]
    with ControllerChoice("nrel5mw").opened() as controllers:
        device = Device(controllers)
        device.answer(frames[0])
        third = bytes(device.answer(frames[3]))
        assert struct.unpack_from("<2I", third, 28) == (4, 0b100)  # four calls; frame 0 was heard
        assert device.answer(frames[3]) == third
        for bad in (frames[2], frames[4][:-4], frames[4][:7], memoryview(third)):
            assert device.answer(bad) is None


@pytest.mark.filterwarnings("ignore:.*which release recorded it")
def test_the_stored_recording_opens_and_other_files_are_refused(tmp_path):
    assert replay_run(SAMPLE, ControllerChoice("nrel5mw")).compared == 5
    (tmp_path / "pair.yaml").write_text("layout: {rows: 2}\nfarm: {strategy: steering}")
    steering = ControllerChoice(str(tmp_path / "pair.yaml"))
    assert replay_run(SAMPLE.with_name("frames-v2.bin"), steering).compared == 5
    for content, words in ((b"Time,x", "no recording"), (b"RTHLREC\2", "later rtctrl")):
        (tmp_path / "a.bin").write_bytes(content)
        with pytest.raises(InputError, match=words):
            replay_run(tmp_path / "a.bin", ControllerChoice("nrel5mw"))


def test_the_manual_lists_every_signal_at_its_word():
    manual = (Path(__file__).parents[2] / "docs" / "bench-links.md").read_text()
    for signals in (MEASUREMENTS, DEMANDS):
        for index, signal in enumerate(signals):
            word = 9 + index
            assert f"| {word} | {100 + 2 * word} | `{signal.name}` | {signal.unit} |" in manual
