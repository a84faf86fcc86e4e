import numpy as np
import pytest

from rtctrl import InputError
from rtctrl.farm.strategies.balance._grid import find_windows
from rtctrl.farm.strategies.balance._paper import PaperController, interval_states


def test_horns_rev_has_the_papers_tolerances(grid):
    windows = find_windows(grid(8, 10).positions)
    found = {round(np.degrees(w.direction)) % 360: np.degrees(w.tolerance) for w in windows}
    expected = {0: 4.0856, 90: 3.1798, 45: 1.9749, 135: 1.9749}
    expected |= {bearing + 180: tolerance for bearing, tolerance in expected.items()}
    assert found == pytest.approx(expected, abs=5e-5)


def test_groups_run_downwind_in_a_turned_sheared_and_shuffled_grid(grid):
    positions = np.random.default_rng(1).permutation(grid(4, 5).positions) @ [[1, 0.3], [-0.12, 1]]
    windows = find_windows(positions)
    assert len(windows) == 8
    for window in windows:
        downwind = [-np.sin(window.direction), -np.cos(window.direction)]
        for group in window.groups:
            steps = np.diff(positions[group], axis=0)
            assert steps @ downwind == pytest.approx(np.hypot(*steps.T))


def test_a_row_has_two_windows_and_a_gapped_grid_none(grid):
    assert [len(window.groups) for window in find_windows(grid(3).positions)] == [1, 1]
    with pytest.raises(InputError, match="regular grid"):
        find_windows(grid(3, 3).positions[:-1])


def test_an_interval_walks_the_papers_states(grid):
    windows = {window.oblique: window for window in find_windows(grid(2, 2).positions)}
    assert list(interval_states(False, windows[False], True)) == [2]
    assert list(interval_states(True, windows[False], True)) == [3, 4, 5]
    assert list(interval_states(True, windows[True], True)) == [6, 7, 5]
    assert list(interval_states(True, windows[True], False)) == [5]
    assert list(interval_states(True, None, True)) == [5]


def decide(grid, direction=0.0, fatigue=(0.9, 0.3, 0.2, 0.3, 0.1), power=1e6):
    controller = PaperController(grid(5), threshold=1e-4, deepest=0.2)
    return controller.decide(direction, np.full(5, power), np.array(fatigue), settled=0.01)


def test_power_goes_to_the_least_worn_of_the_next_three_at_the_papers_ratio(grid):
    given, received = decide(grid)
    assert given == pytest.approx([2e5, 0, 0, 0, 0])
    assert received == pytest.approx([0, 0, 0.629 * 2e5, 0, 0])


def test_no_more_is_handed_over_than_the_receiver_can_take(grid):
    assert decide(grid, power=1.95e6)[1].max() == pytest.approx(5e4)


def test_nothing_moves_outside_a_window_or_below_the_threshold(grid):
    assert decide(grid, np.radians(353))[0].any()
    assert not decide(grid, np.radians(352))[0].any()
    assert not decide(grid, fatigue=(0.5001, 0.5, 0.5, 0.5, 0.5))[0].any()
