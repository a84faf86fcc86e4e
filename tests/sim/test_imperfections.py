"""Sensor errors and errors of the plant, against answers worked out by hand."""

import math

import numpy as np
import pytest

import rtctrl
from rtctrl.discon import _swap
from rtctrl.scenario._faults import Fault
from rtctrl.scenario._imperfections import SENSORS, InitialState, PlantErrors, SensorError
from rtctrl.sim._engine import record
from rtctrl.sim._plant import Plant

STEP = 0.025
STEADY = {"kind": "steady", "speed": 16}


@pytest.fixture(scope="module")
def readings(scenario):
    """What a plant under constant demands shows of a signal, with these errors on it."""

    def read(signal, *errors, steps=400, **settings):
        sensors = tuple(SensorError(signal=signal, **error) for error in errors)
        plant = Plant(scenario(wind={"speed": 16}, duration=200, sensors=sensors, **settings))
        values = []
        for _ in range(steps):
            values.append(plant.swap[0, SENSORS[signal][0]])
            plant.advance()
        return np.array(values, float)

    return read


@pytest.mark.parametrize("signal", sorted(SENSORS.keys() - {"azimuth", "yaw_error"}))
def test_errors_of_any_signal_act_in_their_order(readings, signal):
    wrong = readings(signal, {"offset": 0.5}, {"gain": -2}, steps=20)
    assert wrong == pytest.approx(-2 * (readings(signal, steps=20) + 0.5), rel=1e-6, abs=1e-6)


def test_a_delay_is_interpolated_and_the_azimuth_wraps(readings):
    time, true = STEP * np.arange(400), np.unwrap(readings("azimuth"))
    wrong = readings("azimuth", {"delay": 0.16, "offset": 1.0})
    assert wrong == pytest.approx((np.interp(time - 0.16, time, true) + 1) % math.tau, abs=1e-5)


def test_a_reading_is_held_rounded_frozen_and_lost(readings):
    true = readings("hub_wind")
    held = readings("hub_wind", {"update_time": 0.1, "resolution": 0.25})
    np.testing.assert_array_equal(held, np.repeat(np.round(true[::4] * 4) / 4, 4))
    broken = readings("hub_wind", {"frozen": True, "at": 1, "until": 2}, {"nan": True, "at": 9})
    true[40:80], true[360:] = true[40], np.nan
    np.testing.assert_array_equal(broken, true)


def test_noise_is_white_and_normal_and_follows_the_seed(readings):
    noise = readings("heading", {"noise": 0.1}, steps=8000) / 0.1
    assert (noise.mean(), noise.std()) == pytest.approx((0, 1), abs=0.04)
    assert np.mean(noise**4) == pytest.approx(3, abs=0.3)
    assert abs(np.mean(noise[1:] * noise[:-1])) < 0.04
    np.testing.assert_array_equal(readings("heading", {"noise": 0.1}) / 0.1, noise[:400])
    assert abs(np.mean(readings("heading", {"noise": 1}, seed=2) * noise[:400])) < 0.2


def test_a_blade_follows_its_drive_across_the_backlash(scenario):
    errors = PlantErrors(pitch_backlash=0.02, pitch_errors=(0, 0, 0.03))
    plant = Plant(scenario(wind=STEADY, plant=errors))
    for demand, behind in ((0.3, -0.01), (0.2, 0.01)):
        for wanted in np.linspace(plant.swap[0, _swap.BLADE_PITCH_1], demand, 200):
            plant.swap[0, _swap.PITCH_DEMAND] = wanted
            plant.advance()
        drive = plant.swap[0, _swap.BLADE_PITCH_3]
        assert plant.truth("BldPitch3")[0] == pytest.approx(drive + behind + 0.03, abs=1e-6)


def test_the_rotor_factors_and_the_air_scale_the_loads(scenario):
    def run(**errors):
        return record(scenario(wind=STEADY, duration=0.05, plant=PlantErrors(**errors)))

    ideal, iced = run(), run(rotor_thrust=0.8, air_density=1.0)
    assert iced["RtAeroFxh"][0, 0] / ideal["RtAeroFxh"][0, 0] == pytest.approx(0.8 / 1.225)


def test_the_safety_system_ends_a_runaway_of_all_blades(scenario):
    faults = (Fault(kind="pitch-runaway", at=1, blade="all"),)
    run = record(
        scenario(wind=STEADY, duration=40, faults=faults, plant=PlantErrors(safety_speed=1.2))
    )
    tripped = np.argmax(run["RotSpeed"][0] > 1.2 * 12.1)
    assert run["GenTq"][0, tripped - 1] > 0
    assert not run["GenTq"][0, tripped + 1 :].any()
    assert run["BldPitch3"][0, [tripped, -1]] == pytest.approx([0, 90], abs=0.5)


def test_a_run_begins_in_its_initial_state(scenario):
    initial = InitialState(rotor_speed=0.5, pitch=0.1, azimuth=-1)
    run = record(scenario(wind=STEADY, duration=1, initial=initial))
    first = [run[name][0, 0] for name in ("RotSpeed", "BldPitch2", "Azimuth")]
    assert first == pytest.approx([6.05, math.degrees(0.1), 360 - math.degrees(1)], rel=1e-3)


def held(plant, steps, channels, **demands):
    """Channels in SI units by step, under the first demands and any given by record."""
    for name, value in demands.items():
        plant.swap[0, getattr(_swap, name)] = value
    rows = []
    for _ in range(steps):
        plant.advance()
        rows.append([plant.truth(name)[0] for name in channels])
    return np.transpose(rows)


def test_a_heavy_blade_swings_the_speed_and_the_tower_once_in_each_turn(scenario, turbine):
    plant = Plant(scenario(wind=STEADY, plant=PlantErrors(mass_errors=(0, 0.02, 0))))
    azimuth, speed, side = held(plant, 12_000, ("Azimuth", "RotSpeed", "YawBrTAyp"))[:, 2000:]
    blade, tower, spin = turbine.blade, turbine.tower, speed.mean()
    moment = 0.02 * (blade.first_moment + turbine.rotor.hub_radius * blade.mass)
    angle = azimuth + math.tau / 3  # of blade 2, from the top
    basis = np.column_stack([np.cos(angle), np.sin(angle), np.ones(angle.size)])
    # The rotor is slowest with that blade at the top, and the tower leans towards it.
    travel = -moment * spin**2 / (tower.modal_mass * (tower.side_mode[0] ** 2 - spin**2))
    swing = -9.81 * moment / (turbine.inertia * spin)
    swing += tower.top_slope * spin * travel  # the speed is measured against the rolling nacelle
    assert np.linalg.lstsq(basis, speed)[0][0] == pytest.approx(swing, rel=0.15)
    expected = -tower.top_travel * spin**2 * travel
    assert np.linalg.lstsq(basis, side)[0][1] == pytest.approx(expected, rel=0.15)


def test_a_rotor_with_less_torque_holds_its_speed_against_as_much_less(scenario):
    ideal = Plant(scenario(wind=STEADY))
    iced = Plant(scenario(wind=STEADY, plant=PlantErrors(rotor_torque=0.7, torque_limit=0.7)))
    first, second = (
        held(plant, 4000, ("RotSpeed", "RtAeroFxh", "GenTq")) for plant in (ideal, iced)
    )
    ratios = second[:, 2000:].mean(axis=1) / first[:, 2000:].mean(axis=1)
    assert ratios == pytest.approx([1, 1, 0.7], rel=5e-3)


def test_the_generator_gives_no_torque_under_its_least_speed(scenario, turbine):
    plant = Plant(scenario(wind=STEADY, plant=PlantErrors(least_speed=0.7)))
    speed, torque = held(plant, 1200, ("RotSpeed", "GenTq"), PITCH_DEMAND=1.0)
    turning = speed[:-1] >= 0.7 * turbine.operation.rated_speed
    assert 0 < turning.mean() < 1
    np.testing.assert_array_equal(torque[1:] > 0, turning)


def test_a_blade_that_comes_free_follows_again(scenario):
    plant = Plant(scenario(wind=STEADY, faults=(Fault(kind="stuck-blade", at=0, until=2),)))
    first, second = held(plant, 240, ("BldPitch1", "BldPitch2"), PITCH_DEMAND=0.3)
    assert np.ptp(first[:80]) == 0
    assert first[80:] == pytest.approx(second[:-80])


def test_an_accelerometer_turns_with_the_nacelle(scenario):
    reversed_one = (SensorError(signal="tower_acceleration", gain=-1),)
    plant = Plant(scenario(wind={"speed": 16}, sensors=reversed_one))
    channels = ("NacYaw", "YawBrTAxp", "YawBrTAyp")
    heading, along, left = held(plant, 200, channels, YAW_RATE_DEMAND=0.1)[:, -1]
    read = complex(*plant.swap[0, [_swap.TOWER_FORE_AFT, _swap.TOWER_SIDE]])
    assert read == pytest.approx(complex(-along, left) * np.exp(1j * heading), rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sensors": {"signal": "pich"}}, "signal: unknown signal 'pich'. Did you mean 'pitch'"),
        ({"sensors": {"signal": "pitch", "at": 1000}}, "sensors.0.at: is after the run's end"),
        ({"sensors": {"signal": "pitch", "until": 0.001}}, "sensors.0.until: is less than a step"),
        ({"sensors": {"signal": "pitch", "turbine": 2}}, "sensors.0.turbine: give 1 to 1"),
        ({"initial.pitch": 2}, "initial.pitch: give .* end stops"),
        ({"faults": [{"kind": "stuck-blade", "at": 1, "until": 2}] * 2}, "can stick once"),
    ],
)
def test_an_imperfection_that_cannot_act_is_refused(settings, message, tmp_path):
    with pytest.raises(rtctrl.InputError, match=message):
        rtctrl.run("nrel5mw", tmp_path / "run", settings=settings)


def test_a_lifetime_study_refuses_imperfections(tmp_path):
    with pytest.raises(rtctrl.InputError, match=r"a lifetime study .* remove `plant`"):
        rtctrl.run("hornsrev", tmp_path / "run", settings={"plant.least_speed": 0.3})
