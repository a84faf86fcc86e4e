"""Designs or checks the controllers of every operating point above rated."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress
from rtctrl.design.qft._response import System
from rtctrl.design.synthesis._assessment import Assessment, assess
from rtctrl.design.synthesis._pair_shaping import PairShaper
from rtctrl.design.synthesis._problem import Problem
from rtctrl.design.synthesis._schedule import Schedule, blend, find_schedule
from rtctrl.design.synthesis._turbine_loops import TurbineLoops
from rtctrl.tuning._controller_file import Controller, SchedulePoint, Transfer
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._rules import schedule_winds, speed_loop_frequency, tune_pi
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_TRADE_OFF_BUDGETS = (1.0, 0.7, 0.5, 0.35, 0.25)
_DIGITS = 8
# Each point is designed with its gains frozen. Gains that follow pitch as fast as the speed loop
# form a loop of their own, which deepens the dip in pitch during a lull and the rebound after it.
_BLEND_OVER_LOOP_TIME = 3.0


@dataclass(frozen=True)
class Design:
    """`featured` is the point that the trade-off, in (deg/s, percent), belongs to.

    There is no `controller` after a check, or if a point breaks a stability limit.
    """

    points: list[Assessment]
    controller: Controller | None = None
    trade_off: tuple[tuple[float, float], ...] = ()

    @property
    def featured(self) -> Assessment:
        return self.points[_featured(len(self.points))]


def design_schedule(turbine: Turbine, settings: DesignSettings, progress: Progress) -> Design:
    """Shape both controllers at each point, from cut-out down to where the plant is hardest."""
    left_out, problems = _problems(turbine, settings)
    points: list[Assessment] = []
    answers: list[Array] = []
    for problem in reversed(problems):
        label = f"Shaping the loops at {problem.loops.nominal.wind_speed:.1f} m/s"
        progress(label, len(points) / (len(problems) + 1))
        answer, point = _design_point(problem, answers[:1])
        answers.insert(0, answer)
        points.insert(0, point)
    if not all(point.robust for point in points):
        return Design(points)
    kept = left_out if settings.below_lowest_wind == "pi" else []
    plain = tune_pi(turbine, settings.points).schedule[: len(kept)]
    controller = Controller(
        description=f"QFT design for {turbine.name}: {settings.reduction:g} % less tower DEL than "
        f"'{settings.baseline}' within {settings.travel:g} deg/s of pitch travel",
        design=settings,
        settings={"schedule.filter_time": _blend_time(turbine)},
        schedule=(*plain, *map(_schedule_point, points)),
    )
    progress("Checking the blend, and trading DEL against travel", 1 - 1 / (len(problems) + 1))
    _require_stable_blend(controller, kept + problems)
    _require_stable_below(controller, left_out)
    featured = _featured(len(points))
    return Design(points, controller, _trade_off(problems[featured], answers[featured]))


def _design_point(problem: Problem, neighbours: list[Array]) -> tuple[Array, Assessment]:
    """Return the numbers of the pair of least fatigue, and the pair that is offered."""
    shaper = PairShaper(problem)
    best = shaper.least_fatigue(problem.budget, [shaper.start(), *neighbours])
    finish = shaper.meet_target if problem.settings.save_travel else shaper.pair
    point = assess(problem, finish(best))
    if not point.robust:
        best = PairShaper(problem, strict=True).least_fatigue(problem.budget, [best])
        point = assess(problem, shaper.pair(best))
    return best, point


def check_schedule(turbine: Turbine, settings: DesignSettings, schedule: Schedule) -> Design:
    """Hold a given controller against the limits that a design would have to meet."""
    left_out, problems = _problems(turbine, settings)
    below = [check_point(problem, schedule) for problem in left_out]
    held = [check_point(problem, schedule) for problem in problems]
    # As in a design, stability is all that is asked under the lowest wind.
    return Design([point for point in below if not point.stable] + held)


def check_point(problem: Problem, schedule: Schedule) -> Assessment:
    return assess(problem, schedule(problem.loops.nominal.pitch))


def _blend_time(turbine: Turbine) -> float:
    return round(_BLEND_OVER_LOOP_TIME / speed_loop_frequency(turbine), 1)


def _featured(count: int) -> int:
    return 2 * count // 3


def _problems(turbine: Turbine, settings: DesignSettings) -> tuple[list[Problem], list[Problem]]:
    """The operating points under `lowest_wind`, and the others."""
    if turbine.platform is not None:
        raise InputError(
            f"{turbine.name}: floats, and the linear model has no platform, so a design on it "
            "would not be safe. Use the controller 'pi', or the toolbox on OpenFAST's .lin files."
        )
    baseline = find_schedule(turbine, settings.baseline)
    winds = schedule_winds(SteadyRotor(turbine), settings.points)
    if winds[-1] < settings.lowest_wind:
        raise InputError(
            f"lowest_wind: leaves no operating point; the last is at {winds[-1]:g} m/s."
        )
    problems = [Problem(turbine, wind, baseline, settings) for wind in winds]
    under = sum(wind < settings.lowest_wind for wind in winds)
    return problems[:under], problems[under:]


def _schedule_point(point: Assessment) -> SchedulePoint:
    return SchedulePoint(
        pitch=round(point.problem.loops.nominal.pitch, 5),
        wind=round(point.wind_speed, 2),
        speed=_transfer(point.pair.speed),
        tower=_transfer(point.pair.damper),
    )


def _transfer(system: System) -> Transfer:
    numerator, denominator = (
        tuple(float(f"{term:.{_DIGITS}g}") for term in side[0][0])
        for side in (system.num, system.den)
    )
    return Transfer(numerator=numerator, denominator=denominator)


def _require_stable_blend(controller: Controller, problems: list[Problem]) -> None:
    """Stable neighbours need not make a stable mixture."""
    for neighbours in pairwise(problems):
        plants = [problem.loops.nominal for problem in neighbours]
        pair = blend(controller, float(np.mean([plant.pitch for plant in plants])))
        first = neighbours[0]
        wind = float(np.mean([plant.wind_speed for plant in plants]))
        if not TurbineLoops(first.turbine, wind, first.settings).is_stable(pair.speed, pair.damper):
            raise RunError(
                f"The blend of two controllers is unstable at {wind:.1f} m/s. "
                "Use more operating points, as in --set points=10."
            )


def _require_stable_below(controller: Controller, left_out: list[Problem]) -> None:
    for problem in left_out:
        pair = blend(controller, problem.loops.nominal.pitch)
        if not problem.loops.is_stable(pair.speed, pair.damper):
            raise RunError(
                f"The lowest controller is unstable at {problem.loops.nominal.wind_speed:.1f} m/s, "
                "where it would have to serve. Lower lowest_wind."
            )


def _trade_off(problem: Problem, best: Array) -> tuple[tuple[float, float], ...]:
    shaper, curve = PairShaper(problem), []
    for share in _TRADE_OFF_BUDGETS:
        best = shaper.least_fatigue(share * problem.budget, [best])
        loads = problem.loops.loads(*shaper.pair(best).responses, problem.settings.slope)
        travel = loads.pitch_travel[problem.ends].max()
        if travel > 1.01 * share * problem.budget:
            break  # holding speed takes more than this
        curve.append((math.degrees(travel), problem.reduction(loads.tower_load)))
    return tuple(curve)
