import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from rtctrl.core._filters import run_chain, start_chain
from rtctrl.core._numerics import interpolate
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.tuning._sections import to_sections
from rtctrl.turbine._catalogue import load_turbine
from tests.core.driving import STEP, Driver, changed

TRANSFERS = [
    ([2.0], [1.0]),
    ([1.0], [0.5, 1.0]),
    ([0.014187, 0.0618], [1.0, 0.3276]),
    ([1.0, 0.2, 5.6], [1.0, 1.2, 5.6]),
    ([3.0, 0.0], np.poly([-1.0, -2 + 3j, -2 - 3j])),
]


def tustin(numerator, denominator, values):
    return signal.lfilter(*signal.bilinear(numerator, denominator, 1 / STEP), values)


@pytest.mark.parametrize(("numerator", "denominator"), TRANSFERS)
def test_a_chain_is_the_bilinear_transform_of_its_transfer_function(numerator, denominator):
    sections = to_sections(numerator, denominator)
    memory, noise = [0.0] * 42, np.random.default_rng(1).normal(size=400)
    start_chain(memory, np.ravel(sections).tolist(), 0, len(sections), STEP, 0.0)
    ours = [run_chain(memory, 0, len(sections), value) for value in noise]
    assert ours == pytest.approx(tustin(numerator, denominator, noise), abs=1e-9)


@pytest.mark.parametrize(("numerator", "denominator"), TRANSFERS)
def test_a_chain_starts_at_rest(numerator, denominator):
    sections, memory = to_sections(numerator, denominator), [0.0] * 42
    start_chain(memory, np.ravel(sections).tolist(), 0, len(sections), STEP, 3.0)
    outputs = [run_chain(memory, 0, len(sections), 3.0) for _ in range(50)]
    assert outputs == pytest.approx([3.0 * numerator[-1] / denominator[-1]] * 50, abs=1e-9)


def test_the_core_runs_equations_11_and_12_as_printed():
    settings = {"shaving.points": 0, "tower.offset_time": 1000}
    p = controller_parameters(load_turbine("iea15mw"), "paper", settings)
    driver = Driver(p, blade_pitch=0.3)
    time = STEP * np.arange(1, 3000)
    rpm, acceleration = 0.02 * np.sin(0.9 * time), 0.03 * np.sin(1.3 * time)
    pitch = [
        driver.step(
            generator_speed=p.generator_rated_speed + e * np.pi / 30, tower_acceleration=a
        ).pitch
        for e, a in zip(rpm, acceleration, strict=True)
    ]
    top = 4.8167 * np.polymul([1, 0.6], [1, 0.7337, 0.2441])
    bottom = np.polymul([1, 1.872, 2.306, 0], [1, 2.297, 26.67])
    expected = signal.lsim((top, bottom), np.r_[0, rpm], np.r_[0, time])[1][1:]
    # Within `tower.offset_time`, the accelerometer's offset is the mean of all samples so far.
    sensed = acceleration - np.cumsum(acceleration) / np.arange(2, 3001)
    expected += tustin([0.014187, 0.014187 * 4.357], [1, 0.3276], sensed)
    assert np.array(pitch) - 0.3 == pytest.approx(expected, abs=0.01 * np.ptp(expected))


@pytest.mark.parametrize(("pitch", "gain"), [(0.1, 0.01), (0.25, 0.015), (0.5, 0.03)])
def test_operating_points_blend_on_pitch(tuned, pitch, gain):
    p = changed(
        tuned,
        schedule_points=2,
        schedule_pitch=[0.2, 0.4],
        shaving_points=0,
        tower_sections=1,
        tower_filter=[0, 0, 0.01, 0, 0, 1, 0, 0, 0.03, 0, 0, 1],
    )
    driver = Driver(p, blade_pitch=pitch)
    driver.run(30.0)
    demands = driver.run(1.0, tower_acceleration=1.0)
    assert demands.pitch - pitch == pytest.approx(gain * np.exp(-1 / p.tower_offset_time), rel=1e-3)


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=9, unique=True), st.floats(-60, 60))
def test_interpolation_agrees_with_numpy(grid, position):
    grid = sorted(map(float, grid))
    values = np.sin(grid).tolist()
    ours = interpolate(grid, values, len(grid), position)
    assert ours == pytest.approx(np.interp(position, grid, values), abs=1e-12)
