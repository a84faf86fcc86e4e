"""The QFT toolbox against analytic answers and python-control."""

import control
import numpy as np
import pytest
from matplotlib.figure import Figure

from rtctrl._errors import InputError
from rtctrl.design import (
    PlantSet,
    Specification,
    bounds,
    plot_nichols,
    plot_templates,
    shape_loop,
    verify,
)
from rtctrl.design.qft._factors import Factors

s = control.tf("s")
DENSE = np.geomspace(0.01, 1000, 400)


@pytest.fixture(scope="module")
def motors():
    return PlantSet.from_grid(lambda k, a: k * a / (s * (s + a)), k=[1, 3, 10], a=[1, 3, 10])


def test_templates_are_the_responses_with_the_nominal_first(motors):
    templates = motors.templates([2.0])
    assert templates.shape == (9, 1)
    assert templates[motors.nominal, 0] == pytest.approx(1 / (2j * (2j + 1)))
    assert templates[-1, 0] == pytest.approx(100 / (2j * (2j + 10)))


def test_stability_bound_of_one_plant_is_the_m_circle():
    (bound,) = bounds([Specification.robust_stability(PlantSet([1 / (s + 1)]), 1.5)], [1.0])
    assert bound.crossings_db(-180) == pytest.approx(20 * np.log10([0.6, 3.0]), abs=0.02)
    assert bound.crossings_db(-90).size == 0


def test_gain_uncertainty_stretches_the_circle_downwards():
    plants = PlantSet([gain / (s + 1) for gain in np.geomspace(1, 10, 8)])
    (bound,) = bounds([Specification.robust_stability(plants, 1.5)], [1.0])
    assert bound.crossings_db(-180) == pytest.approx(20 * np.log10([0.06, 3.0]), abs=0.02)


def test_disturbance_and_effort_bounds_match_their_closed_forms():
    plants = PlantSet([2 + 0 * s])
    (rejection,) = bounds([Specification.disturbance_rejection(plants, 0.1)], [1.0])
    (effort,) = bounds([Specification.control_effort(plants, 0.25)], [1.0])
    assert rejection.crossings_db(-90) == pytest.approx([10 * np.log10(99)], abs=0.02)
    assert effort.crossings_db(-90) == pytest.approx([10 * np.log10(1 / 3)], abs=0.02)


def test_tracking_bound_matches_its_closed_form():
    # With gains 1 and 4 the spread is 4 (1 + L) / (1 + 4 L), which is 2 at L = 1/2.
    plants = PlantSet([1 + 0 * s, 4 + 0 * s])
    (bound,) = bounds([Specification.tracking(plants, 0.6, 1.2)], [1.0])
    assert bound.crossings_db(0) == pytest.approx([20 * np.log10(0.5)], abs=0.02)


def test_margins_agree_with_python_control():
    plant, controller = 1 / (s + 1) ** 3, 3 + 0 * s
    verdict = verify([Specification.robust_stability(PlantSet([plant]), 9)], controller, DENSE)
    gain, phase, *_ = control.margin(plant * controller)
    assert verdict.met
    assert verdict.gain_margin_db == pytest.approx(20 * np.log10(gain), abs=0.02)
    assert verdict.phase_margin_deg == pytest.approx(phase, abs=0.1)


@pytest.mark.parametrize("form", [control.tf, control.ss])
def test_a_cancelled_unstable_pole_fails_though_every_limit_holds(form):
    limits = [Specification.robust_stability(PlantSet([form(1 / (s - 1))]), 2)]
    verdict = verify(limits, (s - 1) / (s + 1), DENSE)
    assert verdict.failures == ["the closed loop is unstable for at least one plant"]


def test_a_limit_holds_only_inside_its_band(motors):
    def met(band):
        limit = Specification.disturbance_rejection(motors, 0.5, band=band)
        return verify([limit], 1 + 0 * s, DENSE).met

    assert met((0, 0.1))
    assert not met((0, 10))


def test_shaping_finds_the_least_gain_that_rejects_a_disturbance():
    limit = Specification.disturbance_rejection(PlantSet([1 / s]), 0.1, band=(0, 1))
    shaped = shape_loop([limit], 1 + 0 * s, [0.1, 1.0])
    assert shaped.dcgain() == pytest.approx(np.sqrt(99), rel=1e-3)


def test_shaping_brings_a_poor_controller_inside_every_bound(motors):
    limits = [
        Specification.robust_stability(motors, 1.2),
        Specification.disturbance_rejection(motors, 0.5 * s, band=(0, 1)),
    ]
    start = 0.3 * (s / 2 + 1) / (s / 100 + 1)
    assert not verify(limits, start, DENSE).met
    shaped = shape_loop(limits, start, DENSE)
    assert verify(limits, shaped, DENSE).met
    for plant in motors.systems:
        assert np.abs(control.feedback(plant * shaped)(1j * DENSE)).max() < 1.21


def test_factors_keep_a_system_with_roots_on_both_sides():
    system = -3 * (s - 2) * (s**2 - s + 4) / (s * (s + 5) * (s**2 + s + 9))
    factors = Factors.of(system)
    again = factors.moved_to(factors.vector())
    assert again.response(DENSE) == pytest.approx(system(1j * DENSE))
    assert again.system()(1j * DENSE) == pytest.approx(system(1j * DENSE))


def test_charts_mark_the_loop_at_each_design_frequency(motors):
    chart, templates = Figure().subplots(2)
    found = bounds([Specification.robust_stability(motors, 1.2)], [1.0, 10.0])
    plot_nichols(found, motors.systems[0], chart)
    plot_templates(motors, [1.0], templates)
    assert chart.lines[0].get_xydata()[0] == pytest.approx([-135, -3.0103], abs=1e-3)
    assert len(templates.lines[0].get_xdata()) == 9


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda p: PlantSet([]), "between 1 and"),
        (lambda p: PlantSet([control.tf(1, [1, 1], 0.1)]), "continuous-time"),
        (lambda p: p.templates([0.0]), "positive"),
        (lambda p: bounds([Specification.robust_stability(p, [1, 2])], [1]), "each of the 9"),
        (lambda p: shape_loop([Specification.robust_stability(p, 2)], -1 + 0 * s, [1]), "stabil"),
    ],
)
def test_mistakes_are_named(motors, mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(motors)
