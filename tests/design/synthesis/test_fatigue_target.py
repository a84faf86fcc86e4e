"""From a target to limits, and the baselines that they start from."""

import control
import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.design.synthesis._assessment import assess
from rtctrl.design.synthesis._fatigue_target import HERTZ, notches_db, promised
from rtctrl.design.synthesis._problem import Problem
from rtctrl.design.synthesis._schedule import blend, find_schedule
from rtctrl.design.synthesis._turbine_loops import OMEGA, TurbineLoops
from rtctrl.fatigue import damage_sensitivity, promised_reduction
from rtctrl.tuning._controller_file import Controller, SchedulePoint, Transfer
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._rules import schedule_winds
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor

s = control.tf("s")
PEAKED = 1 / ((1 - OMEGA**2) ** 2 + (0.2 * OMEGA) ** 2) / (1 + OMEGA**4)
ROSCO = """\
2 ! F_LPFType
1.0 ! F_LPFCornerFreq
0.7 ! F_LPFDamping
0 ! TD_Mode
1 ! F_GenSpdNotch_N
2 ! F_GenSpdNotch_Ind
9 3 ! F_NotchFreqs
0 0.1 ! F_NotchBetaNum
1 0.5 ! F_NotchBetaDen
0.1 0.3 ! PC_GS_angles
-1.0 -0.5 ! PC_GS_KP
-0.2 -0.1 ! PC_GS_KI
"""


def test_notches_gather_on_the_resonance_and_promise_the_target():
    change = notches_db(PEAKED, 20, (0.1, 3.0), 4)
    assert promised(PEAKED, change, 4) == pytest.approx(20, abs=1)
    assert OMEGA[change.argmin()] == pytest.approx(1, rel=0.1)
    assert not change[OMEGA > 3].any()


def test_a_small_promise_is_that_of_equation_10():
    change = notches_db(PEAKED, 1, (0.1, 3.0), 4)
    sensitivity = damage_sensitivity(HERTZ, PEAKED, 4) / 4
    first_order = promised_reduction(sensitivity, np.ones(OMEGA.size), 10 ** (change / 20))
    assert promised(PEAKED, change, 4) == pytest.approx(first_order, rel=0.03)


def test_roscos_gains_and_filters_are_read(tmp_path):
    path = tmp_path / "DISCON.IN"
    path.write_text(ROSCO)
    speed = find_schedule(load_turbine("iea15mw"), str(path))(0.2).speed
    notch = (s**2 + 0.6 * s + 9) / (s**2 + 3 * s + 9)
    expected = (0.75 + 0.15 / s) / (s**2 + 1.4 * s + 1) * notch
    assert speed(1j * OMEGA) == pytest.approx(expected(1j * OMEGA))
    path.write_text(ROSCO.replace("0 ! TD_Mode", "1 ! TD_Mode"))
    with pytest.raises(InputError, match="line 4, TD_Mode"):
        find_schedule(load_turbine("iea15mw"), str(path))(0.2)


def test_a_blend_mixes_outputs_and_keeps_one_integrator():
    pi = Transfer(numerator=(2, 1), denominator=(1, 0))
    lagged = Transfer(numerator=(4, 1), denominator=(1, 1, 0))
    damper = Transfer(numerator=(1,), denominator=(1, 2))
    points = SchedulePoint(pitch=0, speed=pi, tower=damper), SchedulePoint(pitch=1, speed=lagged)
    pair = blend(Controller(schedule=points, settings={"tower.gain": 2}), 0.25)
    expected = 0.75 * (2 + 1 / s) + 0.25 * (4 + 1 / s) / (s + 1)
    assert pair.responses[0] == pytest.approx(expected(1j * OMEGA))
    assert pair.responses[1] == pytest.approx(1.5 / (1j * OMEGA + 2))
    assert np.sum(np.abs(pair.speed.poles()) < 1e-9) == 1


@pytest.mark.parametrize("name", ["iea15mw", "nrel5mw"])
def test_both_loops_see_the_same_limits(name):
    turbine = load_turbine(name)
    problem = Problem(turbine, 19, find_schedule(turbine, "pi"), DesignSettings())
    point = assess(problem, find_schedule(turbine, "default")(problem.loops.nominal.pitch))
    speed_view, damper_view = (verdict.excess_db for verdict in point.verdicts)
    for limit, excess in speed_view.items():
        assert damper_view[limit] == pytest.approx(excess, abs=1e-3)


@pytest.mark.parametrize("name", ["iea15mw", "nrel5mw"])
def test_the_tuned_pi_is_stable_on_every_plant_just_above_rated(name):
    turbine = load_turbine(name)
    loops = TurbineLoops(turbine, schedule_winds(SteadyRotor(turbine))[0], DesignSettings())
    pair = find_schedule(turbine, "pi")(loops.nominal.pitch)
    assert len(loops.systems) == 60
    assert loops.is_stable(pair.speed, pair.damper)
