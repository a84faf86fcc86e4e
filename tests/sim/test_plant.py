import numpy as np
import pytest

from rtctrl._errors import RunError
from rtctrl.discon import _swap
from rtctrl.discon._forms import CompiledHost
from rtctrl.scenario._channels import COLUMN
from rtctrl.scenario._scenario import Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.sim._plant import Plant
from rtctrl.turbine._catalogue import load_turbine


def follow(plant, steps, channel):
    values = []
    for _ in range(steps):
        plant.advance()
        values.append(plant.outputs[0, COLUMN[channel]])
    return np.array(values)


def test_stepping_from_outside_gives_the_engines_result(scenario, controller):
    case = scenario(duration=260, output_step=0.025)
    plant, moments = Plant(case), []
    with CompiledHost(plant.swap[0], controller.parameters) as host:
        for _ in range(case.step_count):
            moments.append(plant.outputs[0, COLUMN["TwrBsMyt"]])
            host.call()
            plant.advance()
    np.testing.assert_array_equal(moments, record(case)["TwrBsMyt"][0])
    assert plant.time == pytest.approx(260.025)


def test_actuators_follow_their_lags(controller):
    lags = {"pitch.actuator_frequency": 6, "pitch.actuator_damping": 1}
    turbine = load_turbine("nrel5mw", lags | {"drivetrain.generator_time_constant": 0.1})
    case = Scenario((Site(turbine, controller),), WindSettings(kind="steady", speed=8))
    time, pitched, released = 0.025 * np.arange(1, 41), Plant(case), Plant(case)
    pitched.swap[0, _swap.PITCH_DEMAND] = np.radians(1)
    expected = 1 - (1 + 6 * time) * np.exp(-6 * time)
    assert follow(pitched, 40, "BldPitch1") == pytest.approx(expected, abs=1e-5)
    released.swap[0, _swap.CONTACTOR] = 0
    expected = released.outputs[0, COLUMN["GenTq"]] * np.exp(-time / 0.1)
    assert follow(released, 40, "GenTq") == pytest.approx(expected, rel=1e-5)


def test_pitch_keeps_to_its_rate_and_end_stop(scenario, turbine):
    plant = Plant(scenario(wind={"kind": "steady", "speed": 8}))
    plant.swap[0, _swap.PITCH_DEMAND] = 3.0
    plant.swap[0, _swap.TORQUE_DEMAND] = 0.0
    ramp = np.minimum(0.025 * np.arange(1, 501) * turbine.pitch.max_rate, turbine.pitch.maximum)
    assert follow(plant, 500, "BldPitch1") == pytest.approx(np.degrees(ramp), rel=1e-5)


def test_gust_from_the_caller_reaches_one_turbine(scenario):
    plant = Plant(scenario([(0, 0), (0, 5)], {"kind": "steady", "speed": 8}))
    plant.gust[1] = 3.0
    plant.advance()
    assert plant.swap[:, _swap.HUB_WIND].tolist() == [8, 11]


@pytest.mark.parametrize(
    ("torque", "message"), [(np.nan, "demands pitch"), (1e30, "without bound")]
)
def test_impossible_demand_ends_the_run_with_its_cause(scenario, torque, message):
    plant = Plant(scenario())
    plant.swap[0, _swap.TORQUE_DEMAND] = torque
    with pytest.raises(RunError, match=message):
        follow(plant, 40, "GenTq")


@pytest.mark.parametrize("gust", [np.nan, np.inf])
def test_wind_that_is_no_number_ends_the_run(scenario, gust):
    plant = Plant(scenario())
    plant.gust[0] = gust
    with pytest.raises(RunError, match="without bound"):
        follow(plant, 40, "GenTq")
