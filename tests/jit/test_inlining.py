import math

import numba
import numpy as np
import pytest

from rtctrl.core._numerics import clamp, direction
from rtctrl.jit._inlining import inline_modules, inlined


@inlined
def _corner(table, row):
    table[row, row + 1] = table[row, row] / 0.0
    return table[-1, -1]


def test_an_inlined_function_indexes_as_python_does_and_divides_as_numpy_does():
    table = np.arange(9.0).reshape(3, 3)
    assert numba.njit(lambda table, row: _corner(table, row))(table, 1) == 8
    assert table[1].tolist() == [3, 4, math.inf]


def test_the_cores_arithmetic_is_the_interpreters_to_the_last_bit():
    inline_modules("rtctrl.core._numerics")
    compiled = numba.njit(lambda x: (*direction(x), clamp(x, -1.0, 2.0)))
    for angle in np.random.default_rng(1).uniform(-20, 20, 2000).tolist():
        assert compiled(angle) == (*direction(angle), clamp(angle, -1.0, 2.0))
        assert direction(angle) == pytest.approx((math.cos(angle), math.sin(angle)), abs=1e-6)
    assert numba.njit(lambda x: clamp(x, -1.0, 2.0))(math.nan) == -1.0
