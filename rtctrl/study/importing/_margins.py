"""The margins of an imported turbine's pitch loops, on the simulator's linear model."""

import math

import numpy as np

from rtctrl.design.qft._verdict import margins
from rtctrl.design.synthesis._schedule import blend
from rtctrl.design.synthesis._turbine_loops import ACCELERATION, SPEED, TurbineLoops
from rtctrl.study.importing._self_check import SelfCheck
from rtctrl.tuning._controller_file import Controller, SchedulePoint
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._rules import speed_controller, tune_pi
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_WANTED, _LEAST = (6.0, 35.0), (4.0, 25.0)  # gain margin in dB, phase margin in deg
_FACTORS = tuple(round(1 - 0.05 * step, 2) for step in range(14))
_REMEDY = "Check the actuator and the tower frequency, or run `rtctrl design`."


def with_margins(turbine: Turbine, adjust: bool) -> tuple[Turbine, SelfCheck]:
    """If `adjust`, slow the speed loop at each operating point until it has the wanted margins.

    The tuning rule knows only the rigid rotor. Near rated wind, a soft tower or blade turns the
    loop's phase around well before that rule expects it.
    """
    exact = dict.fromkeys(("wind", "tower", "air_density", "slopes"), 0)
    nominal = exact | {"faster_actuators": False, "delays": (0.04,)}
    settings, rotor = DesignSettings.model_validate({"uncertainty": nominal}), SteadyRotor(turbine)
    factors, found, unstable = [], [], []
    for point in tune_pi(turbine).schedule:
        assert point.wind is not None
        loops = TurbineLoops(turbine, point.wind, settings)
        for factor in _FACTORS if adjust else ():
            speed = speed_controller(rotor, point.wind, point.pitch, factor)
            least = _margins(loops, point.model_copy(update={"speed": speed}))
            if np.all(least >= _WANTED):
                break
        factors += [factor] if adjust else []
        found.append(least if adjust else _margins(loops, point))
        unstable += [] if found[-1].any() else [point.wind]
    if adjust:
        operation = turbine.operation.model_copy(update={"speed_loop_factors": tuple(factors)})
        turbine = turbine.model_copy(update={"operation": operation})
    gain, phase = np.min(found, axis=0).tolist()
    return turbine, _verdict(gain, phase, unstable)


def _margins(loops: TurbineLoops, point: SchedulePoint) -> np.ndarray:
    """The lesser of the two loops', each with the other closed. An unstable loop has none."""
    pair = blend(Controller(schedule=(point,)), point.pitch)
    if not loops.is_stable(pair.speed, pair.damper):
        return np.zeros(2)
    by_speed, by_damper = (
        np.array(pair.responses)[:, None] * loops.from_pitch[[SPEED, ACCELERATION]]
    )
    both = [margins(-by_speed / (1 - by_damper)), margins(-by_damper / (1 - by_speed))]
    return np.asarray(np.min(both[: 2 if point.tower else 1], axis=0))


def _verdict(gain: float, phase: float, unstable: list[float]) -> SelfCheck:
    figures = {"Least gain margin, dB": gain, "Least phase margin, deg": phase}
    warnings = [f"The pitch loops are unstable at {wind:.1f} m/s. {_REMEDY}" for wind in unstable]
    if not unstable and (gain < _LEAST[0] or phase < _LEAST[1]):
        warnings.append(f"The margins are only {gain:.1f} dB and {phase:.0f} deg. {_REMEDY}")
    return SelfCheck({k: v for k, v in figures.items() if math.isfinite(v)}, warnings[:1])
