import numpy as np
import pytest

from rtctrl import InputError
from rtctrl.turbine._catalogue import BUILT_IN, load_turbine
from rtctrl.turbine._steady import SteadyRotor

WINDS = np.arange(4.0, 25.5, 0.5)


@pytest.fixture(params=BUILT_IN)
def rotor(request):
    return SteadyRotor(load_turbine(request.param))


def test_the_nrel_5_mw_is_near_its_report():
    """Jonkman et al. (2009), with older aerodynamics and no shear."""
    rotor = SteadyRotor(load_turbine("nrel5mw"))
    assert rotor.rated_wind == pytest.approx(11.4, rel=0.03)
    pitch = np.degrees(rotor.operating_point([15, 18, 25]).pitch)
    assert pitch == pytest.approx([10.45, 14.92, 23.47], abs=0.8)
    assert rotor.turbine.tower.frequency / (2 * np.pi) == pytest.approx(0.324, rel=0.02)


@pytest.mark.parametrize(
    ("wind", "generator_rpm", "pitch", "kilowatts"),
    [(6, 649.4, 0, 686), (9, 995, 0, 2295), (9, 991, 3.39, 2017)],
)
def test_the_nrel_5_mw_makes_what_it_does_in_openfast(wind, generator_rpm, pitch, kilowatts):
    """Steady states of OpenFAST 5.0.0 with a shear exponent of 0.14."""
    rotor, speed = SteadyRotor(load_turbine("nrel5mw")), generator_rpm / 97 * np.pi / 30
    assert rotor.power(wind, speed, np.radians(pitch)) == pytest.approx(1e3 * kilowatts, rel=0.01)


def test_each_operating_point_is_an_equilibrium(rotor):
    point = rotor.operating_point(WINDS)
    drivetrain = rotor.turbine.drivetrain
    braking = point.generator_torque * drivetrain.gear_ratio / drivetrain.gearbox_efficiency
    driving = rotor.load("torque", WINDS, point.rotor_speed, point.pitch)
    assert braking == pytest.approx(driving, rel=1e-3)
    assert np.all(np.diff(point.power) >= 0)
    assert point.power[-1] == rotor.turbine.operation.rated_power
    assert point.thrust.max() <= 1.001 * rotor.thrust_limit


def test_curtailing_pitches_towards_feather_at_the_same_speed(rotor):
    free = rotor.operating_point(WINDS)
    half = rotor.operating_point(WINDS, free.power / 2)
    assert rotor.power(WINDS, half.rotor_speed, half.pitch) == pytest.approx(
        free.power / 2, rel=2e-3
    )
    assert np.array_equal(half.rotor_speed, free.rotor_speed)
    assert np.all(half.pitch > free.pitch)
    assert np.all(half.thrust < free.thrust)


def test_slopes_obey_dimensional_analysis(rotor):
    """A load is homogeneous of degree two in wind and speed, so Euler's theorem holds."""
    point = rotor.operating_point([9.0, 18.0])
    place = (point.wind, point.rotor_speed, point.pitch)
    slopes = rotor.slopes("thrust", *place)
    assert slopes.wind * point.wind + slopes.speed * point.rotor_speed == pytest.approx(
        2 * rotor.load("thrust", *place), rel=1e-5
    )
    assert np.all(slopes.pitch < 0)


def test_no_corner_of_the_tables_beats_betz(rotor):
    tables = rotor.turbine.tables
    assert np.max(np.array(tables.tip_speed_ratio)[:, None] * tables.torque) < 16 / 27


def test_a_rating_out_of_reach_is_refused():
    turbine = load_turbine("nrel5mw", {"operation.cut_out": 10})
    with pytest.raises(InputError, match="rated_power"):
        SteadyRotor(turbine).operating_point(8.0)
