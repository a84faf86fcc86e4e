"""Offsets and noise on the accelerometers."""

import math

import numpy as np
import pytest

from rtctrl.discon._swap import GENERATOR_SPEED, NACELLE_NODDING, TOWER_FORE_AFT
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from tests.core.driving import STEP, Driver
from tests.core.simulating import simulate_with_errors

# A leaky integral, as on a floater: the filter that an offset disturbs most.
NODDING_FEEDBACK = {"floating.sections": 1, "floating.filter": [0, 0, 2, 0, 1, 0.01]}


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize(
    ("record", "offset", "settings"),
    [(TOWER_FORE_AFT, 0.3, {}), (NACELLE_NODDING, 0.01, NODDING_FEEDBACK)],
    ids=["tower", "nodding"],
)
def test_an_offset_changes_nothing(name, record, offset, settings):
    turbine = load_turbine(name)
    p = controller_parameters(turbine, "pi", settings)
    true, biased = (
        simulate_with_errors(turbine, p, 14, {record: error}) for error in (0.0, offset)
    )
    # What is left is the rounding of the swap array to float32.
    np.testing.assert_allclose(biased["BldPitch1"], true["BldPitch1"], atol=1e-3)
    np.testing.assert_allclose(biased["GenTq"], true["GenTq"], rtol=1e-4)


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("law", ["pi", "default"])
def test_white_noise_and_offsets_leave_loads_and_speed_as_they_were(name, law):
    turbine = load_turbine(name)
    p = controller_parameters(turbine, law)
    noise = np.random.default_rng(1).standard_normal((3, 12001))
    errors = {
        TOWER_FORE_AFT: 0.3 + 0.02 * noise[0],
        NACELLE_NODDING: 0.01 + 0.001 * noise[1],
        GENERATOR_SPEED: 0.002 * p.generator_rated_speed * noise[2],
    }
    true, noisy = (
        simulate_with_errors(turbine, p, 18, one) for one in ({TOWER_FORE_AFT: 0}, errors)
    )
    assert np.abs(noisy["BldPitch1"] - true["BldPitch1"]).max() > 1e-2
    loads = [equivalent_load(run["TwrBsMyt"], 4, 300) for run in (true, noisy)]
    assert loads[1] == pytest.approx(loads[0], rel=0.02)
    assert noisy["GenSpeed"].std() == pytest.approx(true["GenSpeed"].std(), rel=0.02)


def test_after_the_start_the_filter_is_a_first_order_high_pass(tuned):
    driver = Driver(tuned, tower_acceleration=0.3)
    driver.run(2 * tuned.tower_offset_time)
    assert driver.s.sensed_tower == 0
    driver.run(tuned.tower_offset_time, tower_acceleration=1.3)
    assert driver.s.sensed_tower == pytest.approx(math.exp(-1), rel=STEP)


def test_a_bad_sample_does_not_move_the_offset(tuned):
    driver = Driver(tuned, tower_acceleration=math.nan)
    for value in (0.3, 1e3, math.inf, 0.3):
        driver.run(1, tower_acceleration=value)
        assert driver.s.sensed_tower == 0
