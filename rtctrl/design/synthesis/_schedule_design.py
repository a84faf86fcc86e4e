"""Designs or checks the controllers of every operating point above rated."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress
from rtctrl.core._parameters import MAX_SCHEDULE_POINTS, Parameters
from rtctrl.design.qft._response import System
from rtctrl.design.synthesis._assessment import Assessment, assess
from rtctrl.design.synthesis._pair_shaping import PairShaper
from rtctrl.design.synthesis._plants import plant_source
from rtctrl.design.synthesis._problem import Problem
from rtctrl.design.synthesis._schedule import Schedule, blend, find_schedule
from rtctrl.design.synthesis._turbine_loops import TurbineLoops, nodding_arm
from rtctrl.tuning._controller_file import Controller, SchedulePoint, Transfer
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._rules import schedule_winds, speed_loop_frequency, tune_pi
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_TRADE_OFF_BUDGETS = (1.0, 0.7, 0.5, 0.35, 0.25)
_DIGITS = 8
_NEAR_RATED = 1.4  # up to this multiple of rated wind, a lull often brings pitch to its floor
# Each point is designed with its gains frozen. Gains that follow pitch as fast as the speed loop
# form a loop of their own, which deepens the dip in pitch during a lull and the rebound after it.
_BLEND_OVER_LOOP_TIME = 3.0


@dataclass(frozen=True)
class Schedules:
    """The designed points, and the controllers that can safely be made of them.

    The first candidate keeps the most points. Its `design` says where the designed ones begin.
    `trade_off`, in (deg/s, percent), belongs to the point at `traded_wind`.
    """

    points: list[Assessment]
    candidates: list[Controller]
    trade_off: tuple[tuple[float, float], ...] = ()
    traded_wind: float = 0.0


def design_schedule(turbine: Turbine, settings: DesignSettings, progress: Progress) -> Schedules:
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
    progress("Checking the blend, and trading DEL against travel", 1 - 1 / (len(problems) + 1))
    candidates = _candidates(turbine, left_out, points)
    if not candidates:
        return Schedules(points, [])
    at = 2 * len(points) // 3
    return Schedules(
        points, candidates, _trade_off(problems[at], answers[at]), points[at].wind_speed
    )


def _candidates(
    turbine: Turbine, left_out: list[Problem], points: list[Assessment]
) -> list[Controller]:
    """Near rated a linear design may be of no use, so those points may give way to others."""
    settings, rated = points[0].problem.settings, SteadyRotor(turbine).rated_wind
    choices = [(0, settings.below_lowest_wind)]
    if settings.lowest_wind == 0:
        near = sum(point.wind_speed < _NEAR_RATED * rated for point in points[:-1])
        choices += itertools.product(range(1, near + 1), ("next", "pi"))
    candidates, refusal = [], None
    for dropped, below in choices:
        kept, under = points[dropped:], left_out + [point.problem for point in points[:dropped]]
        if not all(point.robust for point in kept):
            continue
        lowest = math.floor(10 * kept[0].wind_speed) / 10 if dropped else settings.lowest_wind
        chosen = settings.model_copy(update={"lowest_wind": lowest, "below_lowest_wind": below})
        controller = _controller(turbine, chosen, len(under), kept)
        blended = (under if below == "pi" else []) + [point.problem for point in kept]
        try:
            _require_stable_below(controller, under)
            _require_stable_blend(controller, blended)
        except RunError as error:
            refusal = refusal or error
        else:
            candidates.append(controller)
    if refusal and not candidates:
        raise refusal
    return candidates


def _controller(
    turbine: Turbine, settings: DesignSettings, under: int, points: list[Assessment]
) -> Controller:
    plain = tune_pi(turbine, settings.points).schedule[:under]
    core: dict[str, float] = {"schedule.filter_time": _blend_time(turbine)}
    if arm := nodding_arm(turbine):  # the designed damper takes the platform feedback's place
        core |= {
            "tower.arm": arm,
            "tower.limit": Parameters().floating_limit,
            "floating.sections": 0,
        }
    return Controller(
        description=f"QFT design for {turbine.name}: {settings.reduction:g} % less tower DEL than "
        f"'{settings.baseline}' within {settings.travel:g} deg/s of pitch travel",
        design=settings,
        settings=dict(core),
        schedule=(
            *(plain if settings.below_lowest_wind == "pi" else ()),
            *map(_schedule_point, points),
        ),
    )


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


def check_schedule(
    turbine: Turbine, settings: DesignSettings, schedule: Schedule
) -> list[Assessment]:
    """Hold a given controller against the limits that a design would have to meet."""
    left_out, problems = _problems(turbine, settings)
    below = [check_point(problem, schedule) for problem in left_out]
    held = [check_point(problem, schedule) for problem in problems]
    # As in a design, stability is all that is asked under the lowest wind.
    return [point for point in below if not point.stable] + held


def check_point(problem: Problem, schedule: Schedule) -> Assessment:
    return assess(problem, schedule(problem.loops.nominal.pitch))


def _blend_time(turbine: Turbine) -> float:
    return round(_BLEND_OVER_LOOP_TIME / speed_loop_frequency(turbine), 1)


def _problems(turbine: Turbine, settings: DesignSettings) -> tuple[list[Problem], list[Problem]]:
    """The operating points under `lowest_wind`, and the others."""
    plant_source(turbine, settings)  # a floater is refused before its baseline is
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
    for neighbours in itertools.pairwise(problems):
        plants = [problem.loops.nominal for problem in neighbours]
        pair = blend(controller, float(np.mean([plant.pitch for plant in plants])))
        first = neighbours[0]
        wind = float(np.mean([plant.wind_speed for plant in plants]))
        if not _loops_between(first, wind).is_stable(pair.speed, pair.damper):
            raise RunError(
                f"The blend of two controllers is unstable at {wind:.1f} m/s. "
                "Use more operating points, as in --set points=10."
            )


@functools.lru_cache(maxsize=MAX_SCHEDULE_POINTS)
def _loops_between(neighbour: Problem, wind: float) -> TurbineLoops:
    return TurbineLoops(neighbour.turbine, wind, neighbour.settings)


def _require_stable_below(controller: Controller, left_out: list[Problem]) -> None:
    for problem in left_out:
        pair = blend(controller, problem.loops.nominal.pitch)
        if not problem.loops.is_stable(pair.speed, pair.damper):
            raise RunError(
                f"The lowest controller is unstable at {problem.loops.nominal.wind_speed:.1f} m/s, "
                "where it would have to serve. Lower lowest_wind, or narrow the uncertainty."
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
