from dataclasses import replace

import numba
import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.core._codes import PARKED, PRODUCING
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._farm import Farm
from rtctrl.farm._settings import FarmSettings
from rtctrl.scenario._channels import CHANNELS
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.sim._engine import record, simulate
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor

GRID = [(5 * x, 5 * y) for x in range(3) for y in range(3)]


def dispatcher(case, **settings):
    positions = np.array([(site.x, site.y) for site in case.sites])
    farm = Farm(positions, [site.turbine for site in case.sites], np.radians(case.wind.direction))
    return Dispatcher(FarmSettings(**settings), farm)


def assert_identical(first, second):
    for name, values in first.items():
        np.testing.assert_array_equal(values, second[name], err_msg=name)


def test_a_strategy_gets_bearings_within_one_turn(scenario):
    """The turbines report from the heading at the start, so a little to its left is near 360."""
    case = scenario(wind={"speed": 9, "direction": 270}, duration=30)
    farm, rounds = dispatcher(case, reserve=0.1), []
    farm.observers.append(rounds.append)
    record(case, farm)
    seen = np.degrees([(one.snapshot.heading, one.snapshot.wind_direction) for one in rounds])
    assert seen[:, 1].min() < 270
    np.testing.assert_allclose(seen, 270, atol=30)


@pytest.mark.parametrize("speed", [7.0, 9.0, 16.0, 24.0])
def test_steady_wind_holds_the_operating_point(scenario, turbine, speed):
    result = record(scenario(wind={"kind": "steady", "speed": speed}, duration=200))
    point, mean = (
        SteadyRotor(turbine).operating_point(speed),
        lambda name: result[name][0, -800:].mean(),
    )
    assert mean("GenPwr") == pytest.approx(point.power / 1e3, rel=0.03)
    assert mean("RotSpeed") == pytest.approx(point.rotor_speed * 30 / np.pi, rel=0.02)
    assert mean("BldPitch1") == pytest.approx(np.degrees(point.pitch), abs=0.3)
    assert mean("RtAeroFxh") == pytest.approx(point.thrust, rel=0.03)
    assert mean("WindEst") == pytest.approx(speed, rel=0.02)
    assert mean("AvailPwr") == pytest.approx(mean("GenPwr"), rel=0.01)
    assert mean("TwrBsMyt") == pytest.approx(point.thrust * turbine.tower.height / 1e3, rel=0.15)
    assert mean("RotTorq") == pytest.approx(97 * mean("GenTq"), rel=0.01)


def test_shear_and_tower_load_the_blade_at_1p_and_the_tower_at_3p(scenario):
    result = record(scenario(wind={"kind": "steady", "speed": 9}, duration=300))
    revolutions = result["RotSpeed"][0, -1] / 60
    for name, order in (("RootMyb1", 1), ("YawBrTAxp", 3)):
        spectrum = np.abs(np.fft.rfft(result[name][0, -2000:]))[1:]
        assert (np.argmax(spectrum) + 1) / 100 == pytest.approx(order * revolutions, abs=0.01)


def test_a_quarter_of_the_step_changes_the_loads_little(scenario):
    usual, fine = (
        record(scenario(wind={"speed": 9}, duration=200, step=h)) for h in (0.025, 0.00625)
    )
    for name in ("TwrBsMyt", "RootMyb1", "GenSpeed"):
        assert np.std(usual[name] - fine[name]) < 0.03 * np.std(fine[name])


def test_interpreted_core_gives_the_compiled_result(scenario, controller):
    case = scenario(duration=20)
    interpreted = replace(controller, form="interpreted")
    assert_identical(record(case), record(scenario(duration=20, controller=interpreted)))


def test_each_turbine_gets_its_own_rosco(scenario, rosco):
    wind = {"kind": "steady", "speed": 16}
    result = record(scenario([(0, 0), (3, 0)], wind, controller=rosco, duration=60))
    assert result["GenPwr"][:, -400:].mean(axis=1) == pytest.approx(5000, rel=0.005)
    front, back = result["BldPitch1"][:, -1]
    assert back < front - 0.5
    assert not result["CtrlMode"].any()


def test_threads_change_nothing(scenario, monkeypatch):
    results = []
    for threads in (1, 4):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append(record(scenario(GRID, duration=300)))
    assert_identical(*results)


def test_blocks_and_dispatch_rounds_change_nothing(scenario):
    case = scenario(GRID[:4], duration=300, step=0.03, output_step=0.09)
    assert_identical(record(case), record(case, dispatcher(case, strategy="none", period=0.6)))


def test_front_row_meets_the_same_wind_under_any_controller(scenario, turbine):
    curtailed = CoreController(controller_parameters(turbine, "pi", {"pac.delta_power": -1e6}))
    free, held = (
        record(scenario(GRID, duration=200, **kind)) for kind in ({}, {"controller": curtailed})
    )
    np.testing.assert_array_equal(free["RtVAvgxh"][:3], held["RtVAvgxh"][:3])
    assert held["RtVAvgxh"][3:].mean() > free["RtVAvgxh"][3:].mean() + 0.05


def test_dispatcher_hears_every_period_and_is_obeyed(scenario):
    case = scenario(GRID[:3], {"speed": 16}, duration=120)
    farm, rounds = dispatcher(case, power=9e6, period=2.0), []
    farm.observers.append(rounds.append)
    result = record(case, farm)
    assert [each.snapshot.time for each in rounds] == pytest.approx(np.arange(2, 121, 2))
    assert result["GenPwr"][:, -1000:].sum(axis=0).mean() == pytest.approx(9000, rel=0.01)


def test_farm_control_of_a_foreign_library_is_refused(scenario, rosco):
    case = scenario(GRID[:2], controller=rosco, duration=5)
    with pytest.raises(InputError, match="needs our own controller"):
        record(case, dispatcher(case, reserve=0.1))


def test_start_from_standstill_then_an_operator_stop(scenario):
    wind = {"kind": "steady", "speed": 10}
    result = record(scenario(wind=wind, duration=600, start="standstill", stops=((400, 700),)))
    speed, mode = result["RotSpeed"][0], result["CtrlMode"][0]
    assert speed[0] == 0
    assert (mode[7900], mode[-1]) == (PRODUCING, PARKED)
    assert speed[7900] > 10
    assert abs(speed[-1]) < 1
    assert result["GenPwr"][0, -1] == 0


def test_mixed_types_each_keep_their_rating_and_height(scenario):
    large = load_turbine("iea15mw")
    site = Site(large, CoreController(controller_parameters(large, "pi")), 0.0, 900.0)
    case = scenario(wind={"kind": "steady", "speed": 16}, duration=100)
    result = record(replace(case, sites=(*case.sites, site)))
    assert result["GenPwr"][:, -600:].mean(axis=1) == pytest.approx([5000, 15000], rel=0.01)
    assert result["Wind1VelX"][:, -1] == pytest.approx([16, 16 * (150 / 90) ** 0.14])


def test_sink_gets_every_row_once_and_progress_reaches_the_end(scenario):
    case, times, fractions = scenario(duration=500.04), [], []

    def sink(time, values):
        assert values.shape == (1, len(time), len(CHANNELS))
        times.append(time)

    simulate(case, sink, progress=lambda label, fraction: fractions.append(fraction))
    assert len(times) > 1
    np.testing.assert_allclose(np.concatenate(times), 0.05 * np.arange(case.row_count))
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_interrupted_run_hands_over_its_finished_rows(scenario):
    case, times = scenario(GRID[:2], duration=60), []
    farm = dispatcher(case, reserve=0.1)

    def interrupt(done):
        if done.snapshot.time >= 10:
            raise KeyboardInterrupt

    farm.observers.append(interrupt)
    with pytest.raises(KeyboardInterrupt):
        simulate(case, lambda time, values: times.extend(time), farm)
    assert times[-1] == pytest.approx(10)


def test_failing_law_stops_the_run_with_turbine_time_and_cause(scenario, controller, tmp_path):
    (tmp_path / "law.py").write_text("def law(call):\n    assert call.time < 1.01, 'too late'\n")
    failing = replace(controller, form="interpreted", law=f"{tmp_path / 'law.py'}:law")
    with pytest.raises(RunError, match=r"T1 at 1\.025 s.*too late"):
        record(scenario(controller=failing, duration=5))


@pytest.mark.parametrize("speed", [0.5, 3.0, 30.0, 70.0])
@pytest.mark.parametrize("step", [0.025, 0.05])
def test_calm_storm_and_a_long_step_stay_bounded(scenario, speed, step):
    case = scenario(GRID[::3], {"speed": speed}, duration=200, step=step, output_step=0.1)
    result = record(case)
    assert -2 < result["RotSpeed"].min() <= result["RotSpeed"].max() < 20
    assert np.abs(result["TTDspFA"]).max() < 3
    assert np.abs(result["YawBrTAxp"][:, -500:]).max() < 5


def test_step_too_long_for_the_blades_is_refused(controller):
    site = Site(load_turbine("iea15mw"), controller)
    with pytest.raises(InputError, match=r"step: 0\.1 s is too long .* less than 0\.0[5-9]"):
        record(Scenario((site,), step=0.1, output_step=0.1))
