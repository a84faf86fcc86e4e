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
_FACTORS = tuple(round(1 - 0.05 * step, 2) for step in range(17))
# Tighter speed control than this only moves the thrust more. Peaks are then about 113 % of rated.
_ENOUGH_SPEED_DEVIATION = 0.04
_LEAST_FOR_FATIGUE = 0.25
_REMEDY = "Check the actuator and the tower frequency, or run `rtctrl design`."


def with_margins(turbine: Turbine, adjust: bool) -> tuple[Turbine, SelfCheck]:
    """If `adjust`, slow the speed loop at each operating point as far as the speed's deviation
    in class B turbulence allows, and further until it has the wanted margins.

    The tuning rule knows only the rigid rotor. Near rated wind, a soft tower or blade turns the
    loop's phase around well before that rule expects it.
    """
    exact = dict.fromkeys(("wind", "tower", "air_density", "slopes"), 0)
    nominal = exact | {"faster_actuators": False, "delays": (0.04,)}
    settings, rotor = DesignSettings.model_validate({"uncertainty": nominal}), SteadyRotor(turbine)
    plant = _three_bladed(turbine).model_copy(update={"platform": None})  # on a fixed base
    factors, found, unstable = [], [], []
    for point in tune_pi(turbine).schedule:
        assert point.wind is not None
        loops = TurbineLoops(plant, point.wind, settings)
        if adjust:
            factor, point = _slowed(loops, rotor, point)
            factors.append(factor)
        found.append(_margins(loops, point))
        unstable += [] if found[-1].any() else [point.wind or 0.0]
    if adjust:
        operation = turbine.operation.model_copy(update={"speed_loop_factors": tuple(factors)})
        turbine = turbine.model_copy(update={"operation": operation})
    gain, phase = np.min(found, axis=0).tolist()
    return turbine, _verdict(gain, phase, unstable)


def _three_bladed(turbine: Turbine) -> Turbine:
    """Linear plants need three blades. Under collective pitch only the rotor's totals count."""
    share = turbine.rotor.blades / 3
    masses = ("mass", "first_moment", "second_moment", "flap_mass", "flap_coupling", "flap_moment")
    blade = turbine.blade.model_copy(update={n: share * getattr(turbine.blade, n) for n in masses})
    rotor = turbine.rotor.model_copy(update={"blades": 3})
    return turbine.model_copy(update={"rotor": rotor, "blade": blade})


def _slowed(
    loops: TurbineLoops, rotor: SteadyRotor, point: SchedulePoint
) -> tuple[float, SchedulePoint]:
    def at(factor: float) -> SchedulePoint:
        speed = speed_controller(rotor, point.wind or 0.0, point.pitch, factor)
        return point.model_copy(update={"speed": speed})

    def holds_speed(factor: float) -> bool:
        responses = blend(Controller(schedule=(at(factor),)), point.pitch).responses
        deviation = loops.loads(*responses, 4.0).speed_deviation.max()
        return bool(deviation <= _ENOUGH_SPEED_DEVIATION * rotor.turbine.rated_generator_speed)

    fastest = min((f for f in _FACTORS if f >= _LEAST_FOR_FATIGUE and holds_speed(f)), default=1.0)
    sound = (f for f in _FACTORS if f <= fastest and np.all(_margins(loops, at(f)) >= _WANTED))
    factor = next(sound, _FACTORS[-1])
    return factor, at(factor)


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
