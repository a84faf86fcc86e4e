"""Instances, checkpoints, the log and planned stops."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.core._codes import PRODUCING, STOPPING
from rtctrl.core._declare import fields
from rtctrl.core._records import Demands
from rtctrl.discon import _swap
from rtctrl.discon._host import ffi
from rtctrl.discon._log import log_path, read_log
from tests.core.driving import changed
from tests.discon.hosting import PITCHES, SAMPLES, Rotor, openfast_trace, replay

TRACE = openfast_trace()


def test_one_file_serves_many_turbines_from_several_threads(
    library, open_host, write_infile, tuned
):
    infiles = [write_infile(changed(tuned, pac_delta_power=-1e5 * n)) for n in range(3)]
    trace = TRACE.rows(0, 150)

    def simulate_case(number):
        with open_host(infiles[number % 3], f"farm.T{number}", library=library) as host:
            return replay(host, trace)

    alone = [simulate_case(number) for number in range(3)]
    assert not np.array_equal(alone[1], alone[2])
    with ThreadPoolExecutor(4) as pool:
        for number, demands in enumerate(pool.map(simulate_case, range(24))):
            np.testing.assert_array_equal(demands, alone[number % 3])


@pytest.mark.parametrize("sharing", ["name", "array"])
def test_turbines_that_share_a_name_or_an_array_stay_apart(
    open_host, write_infile, tuned, expected, sharing
):
    first = open_host(write_infile())
    other = write_infile(changed(tuned, pac_delta_power=-1e6))
    second = open_host(other, "run" if sharing == "name" else "two")
    if sharing == "array":
        second.swap, second._arguments[0] = first.swap, first._arguments[0]
    for call in range(100):
        ours, theirs = (replay(host, TRACE.rows(call, call + 1))[0] for host in (first, second))
        np.testing.assert_array_equal(ours, expected[call])
    assert theirs[1] < ours[1]


def test_a_host_may_pass_a_new_array_on_every_call(open_host, write_infile, expected):
    host, arrays = open_host(write_infile()), []
    for call in range(50):
        arrays.append(host.swap)
        host.swap = host.swap.copy()
        host._arguments[0] = ffi.from_buffer("float[]", host.swap)
        np.testing.assert_array_equal(replay(host, TRACE.rows(call, call + 1))[0], expected[call])


def test_status_0_starts_afresh_and_status_1_needs_a_start(open_host, write_infile, expected):
    host = open_host(write_infile())
    with pytest.raises(RunError, match="not started with status 0"):
        host.call(1)
    for _ in range(2):
        np.testing.assert_array_equal(replay(host, TRACE.rows(0, 80)), expected[:80])


def test_a_restart_in_another_process_continues_exactly(
    library, replayer, write_infile, tuned, tmp_path
):
    infile = write_infile(changed(tuned, pac_delta_power=-5e5), log_interval=0.1)
    whole, _ = replayer.run(library, infile, TRACE.with_call(_swap.SAVE_CALL, 500))
    log = log_path(tmp_path / "run").read_bytes()
    infile.unlink()
    rest, _ = replayer.run(library, infile, TRACE.rows(500).with_call(_swap.RESTORE_CALL, 0))
    np.testing.assert_array_equal(rest, whole[500:])
    assert log_path(tmp_path / "run").read_bytes() == log


def test_the_rotors_of_one_turbine_keep_files_of_their_own(open_host, write_infile, tmp_path):
    for host in [open_host(write_infile(log_interval=1)) for _ in range(2)]:
        host.call()
        host.checkpoint(_swap.SAVE_CALL, tmp_path / "chkp")
    names = {"chkp", "chkp.R2", "run.rtctrl.out", "run.R2.rtctrl.out"}
    assert names <= {path.name for path in tmp_path.iterdir()}


def test_a_restart_works_beside_a_run_that_was_never_ended(
    open_host, write_infile, expected, tmp_path
):
    abandoned, restarted = open_host(write_infile()), open_host("none")
    replay(abandoned, TRACE.rows(0, 50))
    abandoned.checkpoint(_swap.SAVE_CALL, tmp_path / "chkp")
    restarted.checkpoint(_swap.RESTORE_CALL, tmp_path / "chkp")
    np.testing.assert_array_equal(replay(restarted, TRACE.rows(50, 99)), expected[50:99])


def test_the_log_holds_every_signal(open_host, write_infile, expected, tmp_path):
    step = float(TRACE.values[0, 2])
    with open_host(write_infile(log_interval=4 * step), "farm.T3") as host:
        replay(host, TRACE)
    log = read_log(tmp_path / "farm.T3")
    assert {field.name for field in fields(Demands)} <= set(log.names)
    assert log.unit("torque") == "N-m"
    np.testing.assert_allclose(log.time, TRACE.column(_swap.TIME)[::4], rtol=1e-6)
    np.testing.assert_allclose(log["torque"], expected[::4, 1], rtol=1e-7)
    np.testing.assert_allclose(log["generator_speed"], TRACE.column(_swap.GENERATOR_SPEED)[::4])


def test_the_stored_log_opens(tmp_path):
    shutil.copy(SAMPLES / "log-1.txt", log_path(tmp_path / "run"))
    assert read_log(tmp_path / "run")["generator_power"][-1] == pytest.approx(5e6, rel=0.01)


def test_no_log_is_written_unasked(open_host, write_infile, tmp_path):
    infile = write_infile()
    replay(open_host(infile), TRACE.rows(0, 10))
    assert list(tmp_path.iterdir()) == [infile]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_ends_the_log_and_not_the_run(open_host, write_infile, tuned, tmp_path):
    log_path(tmp_path / "run").symlink_to("/dev/full")
    rotor = Rotor(open_host(write_infile(log_interval=0.05)), tuned)
    assert rotor.advance(calls=200).count("the log is incomplete: No space left") == 1


def test_a_planned_stop(open_host, write_infile, tuned):
    rotor = Rotor(open_host(write_infile(operator_stops=1, operator_stop_times=[5, 99])), tuned)
    rotor.advance(calls=100)
    assert rotor.host.swap[_swap.SUPERVISOR_MODE] == PRODUCING
    rotor.advance()
    assert rotor.host.swap[_swap.SUPERVISOR_MODE] == STOPPING


def test_the_host_gets_one_notice_when_the_guard_fires(open_host, write_infile, tuned, library):
    host = open_host(write_infile(), library=library)
    rotor, notices = Rotor(host, tuned), []
    for angle in tuned.guard_frequency * 0.05 * np.arange(600):
        rotor.measure(15.0)
        host.swap[_swap.TOWER_FORE_AFT] = 2.0 * np.cos(angle)
        host.swap[PITCHES] = 0.2 - 0.03 * np.sin(angle)
        notices.append(host.call())
    (notice,) = filter(None, notices)
    assert f"at {0.05 * notices.index(notice):g} s the oscillation guard" in notice
    assert host.swap[_swap.GUARD_ACTIVE] == 1


def test_bladed_is_asked_for_loads_and_its_rate_actuator_is_refused(
    open_host, write_infile, library
):
    host = open_host(write_infile(), library=library)
    assert replay(host, TRACE.rows(0, 3), outputs=[79 - 1]).ravel().tolist() == [4, 4, 4]
    host.swap[10 - 1] = 1
    with pytest.raises(InputError, match=r"record 10 is 1.*takes a rate"):
        replay(host, TRACE)
