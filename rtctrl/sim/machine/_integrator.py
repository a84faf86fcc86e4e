"""Velocity Verlet: second order, one evaluation a step, and no numerical damping of the tower."""

import math
from typing import Any

from rtctrl.core._numerics import direction
from rtctrl.sim.machine._dynamics import AZIMUTH, STATES, VELOCITY, derivative


def predict(rotor: Any, step: float) -> None:
    """Move the state on by one step. The velocities are provisional until `correct`."""
    state, rate = rotor.state, rotor.rate
    for index in range(VELOCITY):
        state[index] += step * (state[VELOCITY + index] + 0.5 * step * rate[VELOCITY + index])
    for index in range(VELOCITY, STATES):
        state[index] += step * rate[index]
    if not 0.0 <= state[AZIMUTH] < 2 * math.pi:
        state[AZIMUTH] %= 2 * math.pi
    cosine, sine = direction(state[AZIMUTH])
    rotor.turn = complex(cosine, sine)


def correct(model: Any, rotor: Any, step: float) -> None:
    """Evaluate the loads for the new inputs, and give the velocities the mean acceleration."""
    state, rate = rotor.state, rotor.rate
    # A copy of the accelerations, without allocating.
    before = (rate[7], rate[8], rate[9], rate[10], rate[11], rate[12], rate[13])
    derivative(model, rotor)
    for index in range(VELOCITY):
        state[VELOCITY + index] += 0.5 * step * (rate[VELOCITY + index] - before[index])
