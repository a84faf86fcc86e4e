"""Shapes the speed controller and the tower damper of one operating point together."""

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import RunError
from rtctrl.design.qft._factors import Factors
from rtctrl.design.qft._search import search
from rtctrl.design.synthesis._limits import Limit
from rtctrl.design.synthesis._problem import Problem
from rtctrl.design.synthesis._schedule import Pair
from rtctrl.design.synthesis._turbine_loops import ACCELERATION, OMEGA, SPEED, Loads

# Where the limits conflict, the others give way before stability does. The search converges
# better with the first weight, so the second is only for a design that the first leaves unsafe.
_STABILITY_WEIGHT, _STRICT_STABILITY_WEIGHT = 10.0, 100.0
# Neighbouring frequencies share one constraint, which keeps the subproblems small.
_BLOCK = 5
# The share of the best reduction that an unreachable target falls back to.
_NEARLY = 0.99
# What a unit of log pitch travel costs beside one of log DEL or of relief on the tower's limit.
_TRAVEL_PRICE = 0.02


class PairShaper:
    """Searches among controllers of three second-order sections each.

    The speed controller is a PI with a lead or lag, a notch and a low-pass. The damper is a broad
    resonance with one zero, a notch and a low-pass.
    """

    def __init__(self, problem: Problem, strict: bool = False) -> None:
        self.problem = problem
        self._stability_weight = _STRICT_STABILITY_WEIGHT if strict else _STABILITY_WEIGHT
        self._forms, self._box = _forms(problem)
        self._split = self._forms[0].vector().size

    def pair(self, vector: Array) -> Pair:
        return Pair(*(each.system() for each in self._factors(vector)))

    def least_fatigue(self, budget: float, starts: list[Array]) -> Array:
        """Spend up to `budget` rad/s of travel, searching from each of `starts` that is stable."""

        def judge(vector: Array) -> tuple[float, Array]:
            loads, excess = self._judge(vector, budget, [])
            cost = np.log(loads.tower_load.mean() / self.problem.baseline_loads.tower_load[0])
            return float(cost + _TRAVEL_PRICE * np.log(loads.pitch_travel[0])), excess

        stable = filter(self._is_stable, (np.clip(start, *self._box) for start in starts))
        found = (search(judge, self._is_stable, start, self._box) for start in stable)
        return min(found, key=lambda each: each.merit).vector

    def meet_target(self, best: Array) -> Pair:
        """From the pair of least fatigue, give up travel for as long as the target's limit holds.

        The last free number is a relief on that limit. It costs so much more than travel that it
        stays zero if it can; otherwise it lowers the guarantee to one that holds.
        """
        problem = self.problem
        reach = problem.reduction(self._judge(best, problem.budget, [])[0].tower_load)
        goal = min(problem.settings.reduction, reach - (1 - _NEARLY) * abs(reach))
        limit = problem.tower_limit(problem.notches_db(goal))

        def judge(vector: Array) -> tuple[float, Array]:
            loads, excess = self._judge(vector[:-1], problem.budget, [limit])
            excess[-OMEGA.size // _BLOCK :] -= vector[-1]
            short = (goal - problem.reduction(loads.tower_load)) / 100
            cost = vector[-1] + 5 * _TRAVEL_PRICE * np.log(loads.pitch_travel[0])
            return float(cost), np.append(excess, short)

        relief = judge(np.append(best, 0.0))[1][-OMEGA.size // _BLOCK - 1 : -1].max(initial=0.0)
        box = np.append(self._box[0], 0.0), np.append(self._box[1], relief + 1.0)
        found = search(
            judge, lambda x: self._is_stable(x[:-1]), np.append(best, relief), box
        ).vector
        return self.pair(found[:-1])

    def _factors(self, vector: Array) -> tuple[Factors, Factors]:
        speed, damper = self._forms
        return speed.moved_to(vector[: self._split]), damper.moved_to(vector[self._split :])

    def _judge(self, vector: Array, budget: float, more: list[Limit]) -> tuple[Loads, Array]:
        """Return the loads, and the logarithm of every share of a limit, those of `more` last."""
        problem, settings = self.problem, self.problem.settings
        speed, damper = (each.response(OMEGA) for each in self._factors(vector))
        loads = problem.loops.loads(speed, damper, settings.slope)
        difference = np.abs(problem.loops.return_difference(speed, damper))
        limits = [*problem.stability, *problem.performance, *more]
        shares = np.array([limit.ratio(speed, damper, difference) for limit in limits])
        excess = np.log(shares.reshape(len(limits), -1, _BLOCK).max(axis=2))
        excess[: len(problem.stability)] *= self._stability_weight
        allowed = problem.most_speed_deviation
        demanded = loads.demand_travel / problem.most_demand_travel
        shares = np.array([loads.pitch_travel / budget, demanded, loads.speed_deviation / allowed])
        totals = np.log(shares[:, problem.ends]).ravel()
        if problem.blade_target is not None:
            totals = np.append(
                totals, (problem.blade_target - problem.blade_reduction(loads)) / 100
            )
        return loads, np.append(totals, excess)

    def _is_stable(self, vector: Array) -> bool:
        pair = self.pair(vector)
        return self.problem.loops.is_stable(pair.speed, pair.damper)

    def start(self) -> Array:
        """Return a low-gain pair that stabilises every plant."""
        start = np.concatenate([form.vector() for form in self._forms])
        for speed_gain in (1.0, 0.5, 2.0, 0.25, 0.1):
            trial = start.copy()
            trial[0] += np.log(speed_gain)
            if self._is_stable(trial):
                return trial
        raise RunError(
            f"No low-gain PI stabilises every plant at {self.problem.loops.nominal.wind_speed:.1f}"
            " m/s. Narrow the uncertainty settings, or check the turbine's data."
        )


def _forms(problem: Problem) -> tuple[tuple[Factors, Factors], tuple[Array, Array]]:
    """Return a cautious first guess at both controllers, and the box that they may move in."""
    loops, tower = problem.loops, problem.turbine.tower.frequency
    p3, crossover = loops.three_p, 0.2 * min(tower, loops.three_p)
    if platform := problem.turbine.slow_platform:  # its pitching is then the mode to be damped
        tower, crossover = platform.pitch_frequency, 0.4 * platform.pitch_frequency
    plant = np.abs(loops.from_pitch[:, 0])
    ki = 0.4 * crossover / np.interp(crossover, OMEGA, plant[SPEED])
    gain = 1 / plant[ACCELERATION, 2 * tower > OMEGA].max()

    # Each row is a number's first guess, least and greatest value. Poles keep enough damping to
    # bear a change of rotor speed.
    notch_zeros = [(p3, p3 / 2, 2 * p3), (0.3, 0.04, 2.0)]
    notch_poles = [(p3, p3 / 2, 2 * p3), (0.5, 0.15, 5.0)]
    speed_rows = [
        (ki, ki / 30, ki * 100),
        (crossover / 2, crossover / 20, 5 * crossover),
        *[(tower, tower / 10, 4 * max(tower, p3 / 3)), (0.7, 0.1, 3.0)],
        *notch_zeros,
        *[(tower, tower / 10, 4 * max(tower, p3 / 3)), (0.7, 0.2, 5.0)],
        *notch_poles,
        *[(max(2 * tower, p3 / 2), tower / 2, 4 * p3), (0.7, 0.3, 3.0)],
    ]
    damper_rows = [
        (gain, gain / 100, gain * 100),
        (3 * tower, tower / 5, 30 * tower),
        *notch_zeros,
        *[(tower, 0.4 * tower, 3 * tower), (1.0, 0.4, 5.0)],
        *notch_poles,
        *[(2 * p3, tower, 8 * p3), (0.7, 0.3, 5.0)],
    ]
    first, low, high = np.log(speed_rows + damper_rows).T
    form = Factors(1.0, ((1,), (1, 1), (1, 1)), ((1, 1),) * 3, integrators=1)
    speed = form.moved_to(first[: len(speed_rows)])
    damper = Factors(1.0, ((1,), (1, 1)), ((1, 1),) * 3).moved_to(first[len(speed_rows) :])
    return (speed, damper), (low, high)
