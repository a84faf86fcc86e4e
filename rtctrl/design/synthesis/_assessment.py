"""How a pair of controllers does at one operating point, over the whole plant set."""

import math
from dataclasses import dataclass

import numpy as np

from rtctrl._arrays import Array
from rtctrl.design.qft._response import decibels
from rtctrl.design.qft._specification import Specification
from rtctrl.design.qft._verdict import TOLERANCE_DB, Verdict, verify
from rtctrl.design.synthesis._limits import one_loop
from rtctrl.design.synthesis._problem import Problem
from rtctrl.design.synthesis._schedule import Pair
from rtctrl.design.synthesis._turbine_loops import ACCELERATION, OMEGA, SPEED, Loads

# An optimised pair rests on its limits, so it may cross them by rounding.
_ROUNDING = 1.005
_ROUNDING_POINTS = 0.1


@dataclass(frozen=True)
class Assessment:
    """`specifications` and `verdicts` hold the speed loop's view, then the damper loop's."""

    problem: Problem
    pair: Pair
    change_db: Array
    loads: Loads
    specifications: tuple[list[Specification], list[Specification]]
    verdicts: tuple[Verdict, Verdict]

    @property
    def wind_speed(self) -> float:
        return self.problem.loops.nominal.wind_speed

    @property
    def promised(self) -> float:
        return self.problem.promised(self.change_db)

    @property
    def predicted(self) -> float:
        return self.problem.reduction(self.loads.tower_load)

    @property
    def reductions(self) -> list[float]:
        """Behind the slowest and the fastest actuator; `predicted` is the smaller."""
        return self.problem.reductions(self.loads.tower_load).tolist()

    @property
    def blade_reduction(self) -> float:
        """By the collective loops alone."""
        return self.problem.blade_reduction(self.loads)

    @property
    def travel(self) -> float:
        """The larger of the two actuators', in deg/s."""
        return math.degrees(self.loads.pitch_travel[self.problem.ends].max())

    @property
    def is_baseline(self) -> bool:
        return bool(np.allclose(self.pair.responses, self.problem.baseline.responses, atol=0))

    @property
    def speed_ratio(self) -> float:
        ratios = self.loads.speed_deviation / self.problem.baseline_loads.speed_deviation
        return float(ratios[self.problem.ends].max())

    @property
    def stable(self) -> bool:
        return self.verdicts[SPEED].stable

    @property
    def robust(self) -> bool:
        """Whether every plant is stable, and inside every stability limit."""
        excess = self.verdicts[SPEED].excess_db
        worst = max(excess[limit.name].max() for limit in self.problem.stability)
        return self.stable and bool(worst <= TOLERANCE_DB)

    @property
    def failures(self) -> list[str]:
        """Say which limits and targets are not met."""
        return self.broken_limits + self.missed_tower_target + self.missed_blade_target

    @property
    def broken_limits(self) -> list[str]:
        """Both loops' views of a limit are the same quantity."""
        lines, settings = self.verdicts[SPEED].failures, self.problem.settings
        if not self.stable:
            return lines[:1]
        if self.travel > _ROUNDING * (budget := math.degrees(self.problem.budget)):
            lines.append(f"pitch travel is {self.travel:.2f} deg/s, over {budget:.2f}")
        demanded = self.loads.demand_travel[self.problem.ends].max()
        if demanded > _ROUNDING * self.problem.most_demand_travel:
            lines.append(
                f"the pitch demand travels {math.degrees(demanded):.2f} deg/s, so it would often "
                "meet its rate limit"
            )
        if self.speed_ratio > _ROUNDING * settings.speed_deviation:
            lines.append(
                f"speed deviation is {self.speed_ratio:.2f} times the baseline's, "
                f"over {settings.speed_deviation:g}"
            )
        deviation = self.loads.speed_deviation[self.problem.ends].max()
        share = deviation / self.problem.turbine.rated_generator_speed
        if share > _ROUNDING * settings.speed_limit:
            lines.append(f"speed deviation is {share:.3f} of rated, over {settings.speed_limit:g}")
        return lines

    @property
    def missed_tower_target(self) -> list[str]:
        target = self.problem.settings.reduction
        if not self.stable or self.predicted >= target - _ROUNDING_POINTS:
            return []
        return [f"the tower DEL falls by {self.predicted:.1f} %, not {target:g} %"]

    @property
    def missed_blade_target(self) -> list[str]:
        target = self.problem.blade_target
        if target is None or not self.stable or self.blade_reduction >= target - _ROUNDING_POINTS:
            return []
        return [f"the blade DEL falls by {self.blade_reduction:.1f} %, not {target:g} %"]


def assess(problem: Problem, pair: Pair) -> Assessment:
    """Check every limit on the dense grid."""
    change_db = _kept_change(problem, pair)
    limits = [*problem.stability, *problem.performance, problem.tower_limit(change_db)]
    speed, damper = (one_loop(problem.loops, limits, pair, loop) for loop in (SPEED, ACCELERATION))
    verdicts = verify(speed, pair.speed, OMEGA), verify(damper, pair.damper, OMEGA)
    loads = problem.loops.loads(*pair.responses, problem.settings.slope)
    return Assessment(problem, pair, change_db, loads, (speed, damper), verdicts)


def _kept_change(problem: Problem, pair: Pair) -> Array:
    """Return the target's limit on the tower, raised as far as this pair needs to meet it."""
    loops, settings = problem.loops, problem.settings
    predicted = problem.reduction(loops.loads(*pair.responses, settings.slope).tower_load)
    notches = problem.notches_db(min(settings.reduction, predicted))
    difference = np.abs(loops.return_difference(*pair.responses))
    shares = problem.tower_limit(notches).ratio(*pair.responses, difference)
    return notches + decibels(shares).max(initial=0.0) * problem.in_band
