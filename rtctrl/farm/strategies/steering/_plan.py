"""The yaw offsets that are worth most, over the likely wake models and wind directions."""

import math
from dataclasses import dataclass

import numpy as np

from rtctrl._arrays import Array, Mask
from rtctrl.farm._belief import Belief
from rtctrl.farm._load_table import FarmLoads
from rtctrl.farm._steady_wakes import YAW, Flow, SteadyWakes
from rtctrl.farm.strategies._planning import Work
from rtctrl.wakes._geometry import Indices

# Four equally likely directions with the variance of a normal distribution, in its deviations.
_DIRECTIONS = np.array([-1.37, -0.35, 0.35, 1.37])
_LEAST_PROBABILITY = 0.2  # of a model that is planned on; the likeliest of four always has it
_STEP = math.radians(2.5)
_TEN_DEGREES = math.radians(10.0)
_TOWER_AND_BLADE = slice(2)


@dataclass(frozen=True)
class Prices:
    """In shares of one turbine's mean power."""

    least_gain: float  # for any offset at all
    hysteresis: float  # for a change of 10 deg
    fatigue: float  # for as much more DEL on its tower and blades as a turbine has on average


class OffsetPlan:
    """`offsets` are in rad. Each turbine takes its best in turn, from upwind to downwind."""

    def __init__(self, count: int, largest: float, prices: Prices, loads: FarmLoads | None) -> None:
        steps = max(round(largest / _STEP), 1)
        self._options = np.linspace(-largest, largest, 2 * steps + 1)
        self._options[steps] = 0.0
        self._prices, self._loads = prices, loads
        self.offsets = np.zeros(count)

    def updating(
        self, wakes: SteadyWakes, belief: Belief, movable: Mask, allowance: Array
    ) -> Work[None]:
        """`allowance` is how far each offset may change, apart from going back to zero."""
        before, offsets = self.offsets, self.offsets * movable
        winds, turns, weights = _possible_winds(wakes, belief)
        everyone = np.arange(len(offsets))
        free = wakes.solve(belief.speed.value)
        power = max(float(free.power.mean()), 1.0)
        scale = np.maximum(self._dels(wakes, free, everyone).mean(axis=0), 1e-9)
        # A nacelle keeps its heading when the wind strays, so its yaw changes by as much.
        flows = [
            each.solve(belief.speed.value, yaw=offsets + turn)
            for each, turn in zip(winds, turns, strict=True)
        ]
        yield len(offsets) // 10
        for turbine in wakes.geometry.order[movable[wakes.geometry.order]]:
            if (wakes.followers[turbine, 1:] < 0).all():
                offsets[turbine] = 0.0
                continue
            varied = [
                each.vary(flow, everyone[turbine, None], YAW, self._options[None] + turn).state
                for each, flow, turn in zip(winds, flows, turns, strict=True)
            ]
            outcomes = Flow(free.free, np.concatenate(varied, axis=1))
            wear = (self._dels(wakes, outcomes, wakes.followers[turbine]) / scale).mean(axis=-1)
            worth = weights @ (outcomes.power / power - self._prices.fatigue * wear).sum(axis=-1)
            best = self._choose(worth, float(before[turbine]), float(allowance[turbine]))
            if best != offsets[turbine]:
                offsets[turbine] = best
                for each, flow, turn in zip(winds, flows, turns, strict=True):
                    each.change(flow, turbine, YAW, best + turn)
            yield len(winds) + 1
        self.offsets = offsets

    def _choose(self, worth: Array, present: float, allowance: float) -> float:
        options, prices = self._options, self._prices
        moves, steering = np.abs(options - present), options != 0.0
        # An offset that is in place needs to be only half as clear a gain.
        least = prices.least_gain * np.where(options * present > 0.0, 0.5, 1.0)
        value = worth - least * steering - prices.hysteresis * moves / _TEN_DEGREES
        # No price on travel keeps an offset that has come to lose power.
        value[steering & ((moves > allowance) | (worth < worth[~steering]))] = -np.inf
        return float(options[value.argmax()])

    def _dels(self, wakes: SteadyWakes, flow: Flow, turbines: Indices) -> Array:
        if self._loads is None:
            return np.zeros((*flow.wind.shape, 1))
        point = flow.wind, np.hypot(wakes.intensity, flow.added_turbulence), flow.yaw
        return self._loads.look_up(turbines, point)[..., _TOWER_AND_BLADE]


def _possible_winds(wakes: SteadyWakes, belief: Belief) -> tuple[list[SteadyWakes], Array, Array]:
    """The wakes of each likely model in each direction, that direction's turn, and their weight."""
    winds, turns, weights = [], [], []
    for model, direction in belief.models:
        if (probability := belief.probabilities[model.model]) >= _LEAST_PROBABILITY:
            for turn in belief.direction.deviation * _DIRECTIONS:
                # A wake needs minutes to arrive, so following a passing turn only loses power.
                winds.append(wakes.under(model, direction + turn, wakes.intensity))
                turns.append(turn)
                weights.append(probability)
    return winds, np.array(turns), np.array(weights) / sum(weights)
