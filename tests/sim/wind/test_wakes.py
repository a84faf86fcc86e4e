from dataclasses import replace

import numpy as np
import pytest

from rtctrl.farm._curves import turbine_curves
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.scenario._settings import WakeSettings
from rtctrl.sim._engine import record
from rtctrl.wakes._catalogue import WakeParameters

STEADY = {"kind": "steady", "speed": 8.0}
FRANDSEN = {"model": "frandsen"}


def thrust_coefficient(result, turbine):
    pressure = 0.5 * 1.225 * turbine.area * result["RtVAvgxh"][:, -400:] ** 2
    return np.mean(result["RtAeroFxh"][:, -400:] / pressure, axis=1)


def frandsen(ct, spacing):
    root = np.sqrt(1 - ct)
    return (1 - np.sqrt(1 - 2 * ct / ((1 + root) / (2 * root) + 0.5 * spacing))) / 2


def test_row_has_frandsens_deficits_merged_as_squares(scenario, turbine):
    result = record(scenario([(0, 0), (5, 0), (10, 0)], STEADY, FRANDSEN, duration=400))
    first, second, _ = thrust_coefficient(result, turbine)
    expected = [0, frandsen(first, 5), np.hypot(frandsen(first, 10), frandsen(second, 5))]
    assert 1 - result["Wind1VelX"][:, -1] / 8 == pytest.approx(expected, abs=1e-3)
    added = [0, *(1 / (1.5 + 0.8 * 5 / np.sqrt([first, second])))]
    assert result["AddedTI"][:, -1] == pytest.approx(added, abs=1e-3)
    assert np.ptp(result["Wind1VelX"][2]) < 0.03  # the run starts with its wakes in place


def test_wake_of_a_stopping_turbine_fades_one_travel_time_later(scenario, turbine):
    result = record(scenario([(0, 0), (5, 0)], STEADY, FRANDSEN, duration=200, stops=((50, 300),)))
    thrust, wind = result["RtAeroFxh"][0], result["Wind1VelX"][1]
    halved = result["Time"][np.argmax(thrust < 0.5 * thrust[900])]
    arrived = result["Time"][np.argmax(1 - wind / 8 < frandsen(0.4, 5))]
    assert arrived - halved == pytest.approx(5 * turbine.diameter / 8, abs=1.5)


def test_overlap_falls_off_sideways_and_shakes_the_blade(scenario):
    results = [
        record(scenario([(0, 0), (5, side)], STEADY | {"shear": 0}, FRANDSEN, duration=100))
        for side in (0, 1, -1, 2)
    ]
    full, left, right, clear = (8 - each["Wind1VelX"][1, -1] for each in results)
    assert left == pytest.approx(right)
    assert 0.35 * full < left < 0.6 * full
    assert clear == 0
    full, left, *_ = (each["RootMyb1"][1, -600:].std() for each in results)
    assert left > 1.3 * full


@pytest.mark.parametrize(("direction", "waked"), [(270, [1]), (90, [0]), (0, []), (-90, [1])])
def test_direction_decides_who_is_waked(scenario, direction, waked):
    result = record(scenario([(0, 0), (5, 0)], STEADY | {"direction": direction}, duration=1))
    assert np.flatnonzero(result["Wind1VelX"][:, -1] < 8).tolist() == waked


def test_switches_for_wakes_added_turbulence_and_meandering(scenario):
    def behind(side=0.0, **wakes):
        wind = {"speed": 8, "intensity": 0.1}
        case = scenario([(0, 0), (7, side)], wind, FRANDSEN | wakes, duration=1200)
        result = record(case)
        return result["Wind1VelX"][1], result["AddedTI"][1]

    free, _ = behind(enabled=False)
    plain, nothing = behind(added_turbulence=False, meandering=False)
    rough, added = behind(meandering=False)
    assert free.mean() == pytest.approx(8, abs=0.02)
    assert not nothing.any()
    assert rough.std() / plain.std() == pytest.approx(np.hypot(1, added.mean() / 0.1), rel=0.03)
    assert behind(1.0)[1].std() > 3 * behind(1.0, meandering=False)[1].std()


def test_the_park_model_is_chosen_by_name(scenario, turbine):
    chosen = replace(
        scenario([(0, 0), (5, 0)], STEADY, duration=200), wakes=WakeSettings(model="park")
    )
    result = record(chosen)
    ct = thrust_coefficient(result, turbine)[0]
    # Steady wind has no turbulence, so the wake widens at the least rate, 0.02.
    expected = (1 - np.sqrt(1 - ct)) / (1 + 2 * 0.02 * 5) ** 2
    assert 1 - result["Wind1VelX"][1, -1] / 8 == pytest.approx(expected, rel=0.02)
    with pytest.raises(ValueError, match="no effect on park"):
        WakeSettings(model="park", expansion=0.3)


@pytest.mark.parametrize("model", ["gaussian", "gaussian-rss"])
def test_the_mean_of_meandering_wakes_is_the_steady_model(scenario, turbine, model):
    wind = {"speed": 9, "intensity": 0.08, "shear": 0}
    case = scenario([(0, 0), (6, 0), (12, 0.3)], wind, {"model": model}, duration=3000)
    places = np.array([(site.x, site.y) for site in case.sites])
    curves, parameters = [turbine_curves(turbine)] * 3, WakeParameters.usual(model)
    steady = SteadyWakes(places, curves, np.radians(270), parameters, 0.08).solve(9.0).wind
    assert record(case)["RtVAvgxh"].mean(axis=1) == pytest.approx(steady, rel=0.025)


@pytest.mark.parametrize("model", ["gaussian", "navier-stokes"])
def test_a_wake_leaves_a_turbine_when_the_wind_turns(scenario, model):
    wind = {"kind": "table", "table": [[100, 8, 0], [150, 8, 25]]}
    behind = record(scenario([(0, 0), (5, 0)], wind, {"model": model}, duration=400))["Wind1VelX"][
        1
    ]
    assert behind[0] < 6.5
    assert behind[-1] > 7.0
