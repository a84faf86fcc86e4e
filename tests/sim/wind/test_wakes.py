from dataclasses import replace

import numpy as np
import pytest

from rtctrl.scenario._settings import WakeSettings
from rtctrl.sim._engine import record

STEADY = {"kind": "steady", "speed": 8.0}


def thrust_coefficient(result, turbine):
    pressure = 0.5 * 1.225 * turbine.area * result["RtVAvgxh"][:, -400:] ** 2
    return np.mean(result["RtAeroFxh"][:, -400:] / pressure, axis=1)


def frandsen(ct, spacing):
    root = np.sqrt(1 - ct)
    return (1 - np.sqrt(1 - 2 * ct / ((1 + root) / (2 * root) + 0.5 * spacing))) / 2


def test_row_has_frandsens_deficits_merged_as_squares(scenario, turbine):
    result = record(scenario([(0, 0), (5, 0), (10, 0)], STEADY, duration=400))
    first, second, _ = thrust_coefficient(result, turbine)
    expected = [0, frandsen(first, 5), np.hypot(frandsen(first, 10), frandsen(second, 5))]
    assert 1 - result["Wind1VelX"][:, -1] / 8 == pytest.approx(expected, abs=1e-3)
    added = [0, *(1 / (1.5 + 0.8 * 5 / np.sqrt([first, second])))]
    assert result["AddedTI"][:, -1] == pytest.approx(added, abs=1e-3)
    assert np.ptp(result["Wind1VelX"][2]) < 0.03  # the run starts with its wakes in place


def test_wake_of_a_stopping_turbine_fades_one_travel_time_later(scenario, turbine):
    result = record(scenario([(0, 0), (5, 0)], STEADY, duration=200, stops=((50, 300),)))
    thrust, wind = result["RtAeroFxh"][0], result["Wind1VelX"][1]
    halved = result["Time"][np.argmax(thrust < 0.5 * thrust[900])]
    arrived = result["Time"][np.argmax(1 - wind / 8 < frandsen(0.4, 5))]
    assert arrived - halved == pytest.approx(5 * turbine.diameter / 8, abs=1.5)


def test_overlap_falls_off_sideways_and_shakes_the_blade(scenario):
    results = [
        record(scenario([(0, 0), (5, side)], STEADY | {"shear": 0}, duration=100))
        for side in (0, 1, -1, 2)
    ]
    full, left, right, clear = (8 - each["Wind1VelX"][1, -1] for each in results)
    assert left == pytest.approx(right)
    assert 0.35 * full < left < 0.6 * full
    assert clear == 0
    full, left, *_ = (each["RootMyb1"][1, -600:].std() for each in results)
    assert left > 2 * full


@pytest.mark.parametrize(("direction", "waked"), [(270, [1]), (90, [0]), (0, []), (-90, [1])])
def test_direction_decides_who_is_waked(scenario, direction, waked):
    result = record(scenario([(0, 0), (5, 0)], STEADY | {"direction": direction}, duration=1))
    assert np.flatnonzero(result["Wind1VelX"][:, -1] < 8).tolist() == waked


def test_switches_for_wakes_added_turbulence_and_meandering(scenario):
    def behind(side=0.0, **wakes):
        case = scenario([(0, 0), (7, side)], {"speed": 8, "intensity": 0.1}, wakes, duration=1200)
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
