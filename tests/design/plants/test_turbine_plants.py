"""Linear plants and their predictions, against steady slopes, python-control and simulation."""

import control
import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.design import linearise, uncertain_plants, wind_spectrum
from rtctrl.design.plants._linear_plant import Variation
from rtctrl.design.plants._linearise import BuiltInPlants
from rtctrl.design.plants._openfast_plants import OpenFastPlants
from rtctrl.design.plants._wind import _grid_excess
from rtctrl.design.synthesis._schedule import find_schedule
from rtctrl.design.synthesis._turbine_loops import MOMENT, OMEGA, TurbineLoops
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.tuning._design_settings import DesignSettings, Uncertainty
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor

NOMINAL = DesignSettings(uncertainty=Uncertainty(wind=0, tower=0, delays=(0.04,)))


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
def test_steady_gains_are_those_of_the_rotor_tables(name):
    turbine = load_turbine(name)
    plant = linearise(name, 18)
    slopes = SteadyRotor(turbine).slopes("torque", 18, plant.rotor_speed, plant.pitch)
    ratio = turbine.drivetrain.gear_ratio
    braking = -ratio / turbine.drivetrain.gearbox_efficiency
    expected = -ratio * np.array([slopes.wind, slopes.pitch, braking]) / slopes.speed
    assert plant.system.dcgain()[0, :3] == pytest.approx(expected, rel=0.03)


def test_the_set_spans_wind_tower_frequency_and_delay():
    plants = uncertain_plants("iea15mw", 19, wind_spread=2, tower_spread=0.1, delays=(0, 0.2))
    assert len(plants) == 18
    assert [plant.wind_speed for plant in plants[::6]] == [19, 17, 21]
    prompt, late = (plant.system["tower_moment", "pitch"](1j) for plant in plants[:2])
    assert late / prompt == pytest.approx(np.exp(-0.2j))
    omega = np.linspace(0.8, 1.5, 141)
    nominal, soft, stiff = (
        omega[np.abs(plant.system["tower_moment", "wind"](1j * omega)).argmax()]
        for plant in plants[:6:2]
    )
    assert (soft / nominal, stiff / nominal) == pytest.approx((0.9, 1.1), abs=0.02)


def test_the_rotor_filters_the_wind_and_adds_a_peak_at_3p():
    omega = np.geomspace(1e-4, 30, 3000)
    spectrum = wind_spectrum("iea15mw", 19, omega)
    at_a_point = 0.14 * (0.75 * 19 + 5.6)
    assert 0.5 * at_a_point < np.sqrt(np.trapezoid(spectrum, omega)) < 0.9 * at_a_point
    assert omega[omega > 1.5][spectrum[omega > 1.5].argmax()] == pytest.approx(2.375, rel=0.02)


def test_a_grid_overstates_only_eddies_smaller_than_its_cells():
    assert _grid_excess(np.array([0.0, 0.3, 12.0])) == pytest.approx([1, 1, 72 / np.pi], rel=0.01)


def test_closed_loop_formulas_equal_a_direct_interconnection():
    turbine = load_turbine("nrel5mw")
    loops = TurbineLoops(turbine, 16, NOMINAL)
    pair = find_schedule(turbine, "pi")(loops.nominal.pitch)
    both = control.append(pair.speed, pair.damper)
    to_pitch = np.outer(np.eye(6)[1], [1, 1])
    wired = control.ss(
        both.A, both.B @ np.eye(2, 4), to_pitch @ both.C, to_pitch @ both.D @ np.eye(2, 4)
    )
    direct = control.feedback(loops.systems[0], wired, sign=1)(1j * OMEGA)
    assert loops.wind_responses(*pair.responses)[0][:, 0] == pytest.approx(direct[:, 0], rel=1e-5)
    gusts = direct[MOMENT, [0, 3, 4]]
    spectrum = np.einsum("if,ijf,jf->f", gusts, loops.wind_spectra, gusts.conj()).real
    modelled = loops.three_p > OMEGA
    predicted = loops.spectra(*pair.responses)[0][MOMENT, 0]
    assert predicted[modelled] == pytest.approx(spectrum[modelled], rel=0.01)


def test_predictions_agree_with_the_nonlinear_simulator():
    turbine = load_turbine("iea15mw")
    loops = TurbineLoops(turbine, 20, NOMINAL)
    loads = loops.loads(*find_schedule(turbine, "default")(loops.nominal.pitch).responses, 4)
    site = Site(turbine, CoreController(controller_parameters(turbine)))
    run = record(Scenario((site,), WindSettings(speed=20), duration=6000, seed=1))
    counted = 1e3 * equivalent_load(run["TwrBsMyt"][0], 4, 6000)
    assert counted == pytest.approx(loads.tower_load[0], rel=0.15)
    assert run["GenSpeed"].std() * np.pi / 30 == pytest.approx(loads.speed_deviation[0], rel=0.15)


def test_a_wind_outside_the_envelope_is_refused():
    with pytest.raises(InputError, match="wind speed: give 3 to"):
        linearise("nrel5mw", 1.0)


@pytest.mark.openfast
def test_openfasts_own_linearisation_agrees_with_the_built_in_model():
    turbine, omega = load_turbine("nrel5mw"), np.array([0.1, 0.5, 1.0])
    sources = OpenFastPlants(turbine, [18.0], waves=False), BuiltInPlants(turbine)
    theirs, ours = (source(18.0, Variation()).system for source in sources)
    for signals in (("generator_speed", "pitch"), ("generator_speed", "wind")):
        assert theirs[signals](1j * omega) == pytest.approx(ours[signals](1j * omega), rel=0.25)
