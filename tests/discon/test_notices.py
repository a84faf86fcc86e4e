"""What the library tells its host about stops, and about the host's clock."""

import pytest

import rtctrl
from rtctrl.discon import _swap
from rtctrl.discon._host import LibraryHost, new_swap

STEP = 0.02


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notices") / "library"
    rtctrl.build("nrel5mw", folder)
    return folder


def run(folder, times, changes=None):
    """The notices and the last pitch demand. `changes` are records that hold from 2 s on."""
    swap, notices = new_swap(STEP), []
    blades = [_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2, _swap.BLADE_PITCH_3]
    swap[_swap.PITCH_DEMAND], swap[_swap.TORQUE_DEMAND] = 0.2, 43e3
    with LibraryHost(swap, folder / "libdiscon.so", folder / "DISCON.IN", folder / "run") as host:
        for time in times:
            swap[_swap.TIME], swap[_swap.GENERATOR_SPEED] = time, 125.0
            swap[blades] = swap[_swap.PITCH_DEMAND]
            swap[_swap.GENERATOR_TORQUE] = swap[_swap.TORQUE_DEMAND]
            for record, value in (changes or {}).items() if time >= 2 else ():
                swap[record] = value
            notices += filter(None, [host.call()])
        return notices, float(swap[_swap.PITCH_DEMAND])


TIMES = [call * STEP for call in range(500)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {_swap.GENERATOR_SPEED: 160},
            "at 2.18 s the supervisor stops the turbine, because the speed",
        ),
        ({_swap.GENERATOR_TORQUE: 0}, "the generator does not give the demanded torque"),
        ({_swap.BLADE_PITCH_2: 0}, "does not follow the pitch demand"),
        ({_swap.GENERATOR_SPEED: float("nan")}, "implausible"),
        ({_swap.HUB_WIND: 25, _swap.YAW_ERROR: 1.2}, "the yaw error"),
    ],
)
def test_each_stop_gives_one_notice_with_its_time_and_cause(folder, changes, words):
    (notice,) = run(folder, TIMES, changes)[0]
    assert words in notice


def test_a_call_that_repeats_its_time_changes_nothing(folder):
    twice = [TIMES[0], *(time for time in TIMES[1:] for _ in range(2))]
    notices, pitch = run(folder, twice)
    assert (notices, pitch) == ([], pytest.approx(run(folder, TIMES)[1], abs=1e-7))


def test_a_host_with_another_step_than_it_states_is_told_once(folder):
    (notice,) = run(folder, [2 * time for time in TIMES])[0]
    assert "stated step of 0.02 s" in notice


@pytest.mark.parametrize("times", [[0.0] * 500, [3e7 + time for time in TIMES]])
def test_a_host_with_no_clock_or_a_coarse_one_still_runs(folder, times):
    assert run(folder, times) == run(folder, TIMES)
