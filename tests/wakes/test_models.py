import numba
import numpy as np
import pytest

from rtctrl.wakes._catalogue import MODELS, model_number, wake_model
from rtctrl.wakes._disc import overlap
from rtctrl.wakes._effects import NO_WAKES, cover, merge, merged_deficit


@pytest.mark.parametrize(
    ("name", "growth", "deficit"),
    [
        ("frandsen", 0.25, 0.138),
        ("frandsen", 0.5, 0.085),
        ("frandsen", 1.0, 0.049),
        ("park", 0.05, (1 - 0.2**0.5) / 1.7**2),
    ],
)
def test_deficit_seven_diameters_behind_a_rotor(name, growth, deficit):
    found = cover(model_number(name), (100.0, 0.8, 700.0, growth, 100.0, 0.0))
    assert found == pytest.approx((1.0, deficit), abs=1e-3)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_keeps_the_interface(name):
    model = wake_model(name)
    wake = 100.0, 0.8, 500.0, model.growth(0.5, 0.1)
    edge = 0.5 * (model.width(*wake) + 80.0)
    assert model.cover(*wake, 80.0, edge + 1e-6)[0] == 0 < model.cover(*wake, 80.0, edge - 5)[0]
    assert np.all(np.diff(model.width(100.0, 0.8, np.array([300.0, 900.0]), wake[3])) > 0)
    compiled = numba.njit(lambda number, arguments: cover(number, arguments))
    assert compiled(model_number(name), (*wake, 80.0, 30.0)) == model.cover(*wake, 80.0, 30.0)


@pytest.mark.parametrize(
    ("width", "offset"), [(200, 0), (200, 80), (200, -140), (60, 10), (99, 200)]
)
def test_overlap_equals_a_count_of_points(width, offset):
    y, z = np.meshgrid(*[np.linspace(-50, 50, 601)] * 2)
    inside = np.hypot(y - offset, z)[np.hypot(y, z) <= 50] <= width / 2
    assert overlap(100.0, width, offset) == pytest.approx(inside.mean(), abs=2e-3)


def test_deficits_merge_as_squares_and_the_largest_turbulence_counts():
    merged = merge(merge(NO_WAKES, 0.3, 0.1), 0.4, 0.05)
    assert (merged_deficit(merged), merged[1]) == pytest.approx((0.5, 0.1))
    assert merged_deficit(merge(merged, 1.0, 0.0)) == 1
