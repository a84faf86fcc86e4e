"""Individual pitch, the side-side damper, the thrust limiter and the exclusion zone."""

import numpy as np
import pytest

from rtctrl import InputError
from rtctrl.core import _codes
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from tests.core.driving import STEP, Driver, changed
from tests.core.simulating import simulate_case

THIRDS = np.arange(3) * 2 * np.pi / 3


def load(run, channel, slope=4):
    return equivalent_load(run[channel][run["Time"] >= 60], slope, 600)


def turn(driver, seconds, tilt=2e6, spoil=None, **measured):
    """Offsets [call, blade] and azimuths, under a steady tilt moment at rated speed."""
    rows, speed = [], driver.p.generator_rated_speed / driver.p.drivetrain_ratio
    for _ in range(round(seconds / STEP)):
        azimuth = (driver.s.clock_calls * STEP * speed) % (2 * np.pi)
        moments = 6e6 + tilt * np.cos(azimuth + THIRDS)
        signals = {f"root_moment_{k + 1}": moments[k] for k in range(3)} | {"azimuth": azimuth}
        d = driver.step(**signals | (spoil or {}) | measured)
        rows.append([d.pitch_offset_1, d.pitch_offset_2, d.pitch_offset_3, azimuth, d.pitch])
    return np.array(rows)


@pytest.fixture
def cyclic(tuned):
    return Driver(changed(tuned, ipc_enabled=1))


def test_the_offsets_sum_to_zero_keep_their_limit_and_lead_the_load_by_the_offset(cyclic):
    rows = turn(cyclic, 60)[-1000:]
    expected = cyclic.p.ipc_limit * np.cos(rows[:, 3:4] + THIRDS + cyclic.p.ipc_offset)
    assert rows[:, :3] == pytest.approx(expected, abs=0.03 * cyclic.p.ipc_limit)
    assert rows[:, :3].sum(axis=1) == pytest.approx(0, abs=1e-12)


def test_collective_pitch_has_priority_at_the_rate_limit(cyclic, tuned):
    fast, plain = {"generator_speed": 1.2 * tuned.generator_rated_speed}, Driver(tuned)
    turn(cyclic, 20), turn(plain, 20)
    ours, collective = turn(cyclic, 2, **fast), turn(plain, 2, **fast)[:, 4]
    assert np.diff(collective).max() == pytest.approx(tuned.pitch_rate * STEP)
    assert ours[:, 4] == pytest.approx(collective)
    assert (
        np.abs(np.diff(ours[:, :3] + ours[:, 4:], axis=0)).max() <= tuned.pitch_rate * STEP * 1.001
    )


@pytest.mark.parametrize(
    ("spoil", "bit"),
    [
        ({"root_moment_2": np.nan}, _codes.BAD_LOAD),
        ({"root_moment_2": 6e6}, _codes.BAD_LOAD),
        ({"root_moment_1": 1e9}, _codes.BAD_LOAD),
        ({"azimuth": 1.0}, _codes.BAD_AZIMUTH),
    ],
)
def test_a_bad_sensor_ends_individual_pitch_and_nothing_else(cyclic, spoil, bit):
    assert turn(cyclic, 20)[-1, :3].any()
    assert not turn(cyclic, 8, spoil=spoil)[-1, :3].any()
    assert (cyclic.d.supervisor_bad_sensors, cyclic.d.supervisor_mode) == (bit, _codes.PRODUCING)
    assert turn(cyclic, 30)[-1, :3].any()


def test_a_host_without_individual_pitch_is_told(cyclic):
    assert not turn(cyclic, 10, collective_only=1)[:, :3].any()
    assert cyclic.d.ignored_demands == _codes.IGNORED_BLADES


def test_two_blades_get_no_individual_pitch():
    with pytest.raises(InputError, match="three blades"):
        controller_parameters(
            load_turbine("nrel5mw", {"rotor.blades": 2}), "pi", {"ipc.enabled": 1}
        )


def test_individual_pitch_lowers_blade_fatigue_above_rated_and_rests_below():
    def both(speed):
        return [
            simulate_case("iea15mw", speed, {"ipc.enabled": on}, law="default") for on in (0, 1)
        ]

    off, on = both(19)
    assert load(on, "RootMyb1", 10) < 0.85 * load(off, "RootMyb1", 10)
    assert on["GenPwr"].mean() == pytest.approx(off["GenPwr"].mean(), rel=0.005)
    off, on = both(5)
    np.testing.assert_array_equal(on["BldPitch1"], off["BldPitch1"])


def test_the_side_damper_lowers_its_load_within_the_limit_on_ripple():
    off, on = (simulate_case("iea15mw", 19, {"side.gain": k}, law="default") for k in (0, 1))
    assert load(on, "TwrBsMxt") < 0.6 * load(off, "TwrBsMxt")
    assert on["GenTq"].max() <= 1.0501 * off["GenTq"].max()


def test_the_thrust_limiter_lowers_tower_fatigue_below_rated_for_little_energy():
    off, on = (simulate_case("iea15mw", 9, s, law="default") for s in ({"thrust.gain": 0}, {}))
    assert load(on, "TwrBsMyt") < 0.92 * load(off, "TwrBsMyt")
    assert 0.975 < on["GenPwr"].mean() / off["GenPwr"].mean() < 1


def test_the_rotor_does_not_stay_where_blade_passing_meets_the_tower(nrel):
    def time_at_resonance(settings):
        speed = simulate_case("nrel5mw", 5.8, settings, duration=1800)["RotSpeed"] * np.pi / 30
        return np.mean(np.abs(3 * speed / nrel.tower.frequency - 1) < 0.04)

    assert time_at_resonance({}) < 0.5 * time_at_resonance({"exclusion.high": 0})


def test_the_2p_loop_lowers_the_blades_load_at_twice_the_rotor_speed():
    def at_2p(gain):
        settings = {"ipc.enabled": 1, "ipc.2p_gain": gain, "ipc.limit": 0.1}
        run = simulate_case("nrel5mw", 18, settings, law="default")
        spectrum = np.abs(np.fft.rfft(run["RootMyb1"]))
        orders = np.fft.rfftfreq(run["Time"].size, run["Time"][1]) * 60 / run["RotSpeed"].mean()
        return np.linalg.norm(spectrum[np.abs(orders - 2) < 0.15])

    assert at_2p(0.05) < 0.8 * at_2p(0.0)
