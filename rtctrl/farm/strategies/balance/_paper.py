"""Zhao's controller: seven states, and power handed down the rows and diagonals of a grid."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._farm import Farm
from rtctrl.farm.strategies.balance._grid import Window, find_windows

# Power along a line of Horns Rev turbines over that of the first (eqs. 4 to 10 and 15 to 21).
NORMAL_POWERS = (1.0, 0.621, 0.629, 0.601, 0.602, 0.603, 0.607, 0.610)
OBLIQUE_POWERS = (1.0, 0.858, 0.801, 0.758, 0.703, 0.689, 0.668, 0.659)
RECEIVERS = 3  # wakes saturate after three turbines


class State(IntEnum):
    """Numbered as in the paper's figure 5."""

    CONVENTIONAL = 1
    IDLE_FATIGUE = 2
    NORMAL_DELTA = 3
    NORMAL_DISPATCH = 4
    FATIGUE = 5
    OBLIQUE_DELTA = 6
    OBLIQUE_DISPATCH = 7


_FOLLOWS = {
    State.NORMAL_DELTA: State.NORMAL_DISPATCH,
    State.OBLIQUE_DELTA: State.OBLIQUE_DISPATCH,
    State.NORMAL_DISPATCH: State.FATIGUE,
    State.OBLIQUE_DISPATCH: State.FATIGUE,
    State.FATIGUE: State.CONVENTIONAL,
    State.IDLE_FATIGUE: State.CONVENTIONAL,
}


def next_state(state: State, producing: bool, window: Window | None, uneven: bool) -> State:
    """`producing`: the wind is within cut-in and cut-out. `uneven`: fatigue is over threshold."""
    if state is not State.CONVENTIONAL:
        return _FOLLOWS[state]
    if not producing:
        return State.IDLE_FATIGUE
    if window is None or not uneven:
        return State.FATIGUE
    return State.OBLIQUE_DELTA if window.oblique else State.NORMAL_DELTA


def interval_states(producing: bool, window: Window | None, uneven: bool) -> Iterator[State]:
    """The states of one dispatch interval, which starts and ends in conventional dispatch."""
    state = State.CONVENTIONAL
    while (state := next_state(state, producing, window, uneven)) is not State.CONVENTIONAL:
        yield state


class PaperController:
    """`settled` is the excess of fatigue at which a turbine gives up the share `deepest`."""

    def __init__(self, farm: Farm, threshold: float, deepest: float) -> None:
        self._rated_power, self._threshold, self._deepest = farm.rated_power, threshold, deepest
        self.windows = find_windows(farm.positions)

    def decide(
        self, direction: float, power: Array, fatigue: Array, settled: float
    ) -> tuple[Array, Array]:
        """The power in W that each turbine gives up, and that which it is meant to receive."""
        window = next((item for item in self.windows if item.holds(direction)), None)
        uneven = window is not None and float(fatigue.std()) > self._threshold
        given, received = np.zeros((2, power.size))
        for state in interval_states(bool(power.any()), window, uneven):
            if window is not None and state in (State.NORMAL_DELTA, State.OBLIQUE_DELTA):
                powers = OBLIQUE_POWERS if window.oblique else NORMAL_POWERS
                for group in window.groups:
                    given[group], received[group] = self._hand_over(
                        powers, power[group], self._rated_power[group], fatigue[group], settled
                    )
        return given, received

    def _hand_over(
        self, powers: tuple[float, ...], power: Array, rated: Array, fatigue: Array, settled: float
    ) -> tuple[list[float], list[float]]:
        size, last = power.size, len(powers) - 1
        given, received = [0.0] * size, [0.0] * size
        excess = (fatigue - fatigue.mean()).tolist()
        for donor in range(size - 1):
            behind = range(donor + 1, min(donor + 1 + RECEIVERS, size))
            receiver = min(behind, key=excess.__getitem__)
            if excess[donor] <= max(excess[receiver], 0.0):
                continue
            # The ratios from each turbine to the next multiply to this (eqs. 11 and 23).
            ratio = powers[min(receiver, last)] / powers[min(donor, last)]
            wanted = self._deepest * min(excess[donor] / settled, 1.0) * power[donor]
            headroom = rated[receiver] - power[receiver] - received[receiver]
            given[donor] = min(wanted, max(headroom, 0.0) / ratio)
            received[receiver] += ratio * given[donor]
        return given, received
