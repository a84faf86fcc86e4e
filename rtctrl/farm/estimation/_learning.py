"""An extended Kalman filter on one wake model's parameters, and the evidence for that model.

It compares the logarithms of the turbines' mean winds with the model's. Their common part is the
free wind, which is left out, so that only the differences between turbines teach it.
"""

import math
from typing import NamedTuple

import numpy as np

from rtctrl._arrays import Array
from rtctrl.wakes._catalogue import WakeParameters

DEPTH, RECOVERY, DEFLECTION, TURN = range(4)  # three logarithms, and an angle in rad
NUDGES = np.array([0.0, 0.1, 0.1, math.radians(1.5)])

_MEMORY = 7200.0  # s in which what has been learned fades
_FARTHEST = 3.0  # first deviations that a parameter may move
_LEAST_LIKELIHOOD = -12.0  # against the likeliest model, so that each can come back


class Prior(NamedTuple):
    """How likely a model is before any report, and the deviations of its parameters."""

    probability: float
    deviations: tuple[float, float, float, float]
    deflection: float = 1.0  # the factor to start from


# Gaussian wakes fit measured farms, and they are given room to fit others.
PRIORS = {
    "gaussian": Prior(0.4, (0.2, 0.3, 0.3, math.radians(1.5))),
    # FAST.Farm's polar wake moves 0.52 diameters where this model has 0.38. A start that promised
    # too little would never steer, and so never learn better.
    "gaussian-rss": Prior(0.4, (0.2, 0.3, 0.3, math.radians(1.5)), deflection=1.35),
    "frandsen": Prior(0.1, (0.05, 0.25, 0.3, math.radians(1.5))),
    "park": Prior(0.1, (0.05, 0.15, 0.3, math.radians(1.5))),
}


class Learner:
    def __init__(self, first: WakeParameters, prior: Prior) -> None:
        self._first, self._prior = first, prior
        self._first_information = np.diag(np.array(prior.deviations) ** -2.0)
        self._information = self._first_information.copy()
        self.values, self.evidence = np.zeros(len(NUDGES)), 0.0

    def parameters(self, nudge: Array | float = 0.0) -> tuple[WakeParameters, float]:
        """The model, and how far its wind is turned clockwise from the vanes'."""
        values = self.values + nudge
        depth, recovery, deflection = np.exp(values[:TURN]).tolist()
        first = self._first
        expansion, deflection = first.expansion * recovery, first.deflection * deflection
        return WakeParameters(first.model, expansion, depth, deflection), float(values[TURN])

    @property
    def deviations(self) -> Array:
        return np.sqrt(np.diag(np.linalg.inv(self._information)))

    @property
    def log_probability(self) -> float:
        return math.log(self._prior.probability) + self.evidence

    def update(self, residuals: Array, slopes: Array, noise: float, seconds: float) -> None:
        """`slopes[turbine, parameter]` are of the model's logarithms, which scatter by `noise`.

        `residuals` are those that the model would leave with all its `values` at zero.
        """
        kept = math.exp(-seconds / _MEMORY)
        pull = kept * self._information @ self.values
        before = kept * self._information + (1 - kept) * self._first_information
        expected = np.linalg.solve(before, pull)
        slopes = (slopes - slopes.mean(axis=0)) / noise
        residuals = (residuals - residuals.mean()) / noise - slopes @ expected
        self._information = before + slopes.T @ slopes
        step = np.linalg.solve(self._information, slopes.T @ residuals)
        farthest = _FARTHEST * np.array(self._prior.deviations)
        self.values = np.clip(expected + step, -farthest, farthest)
        step = self.values - expected
        misfit = np.sum((residuals - slopes @ step) ** 2) + step @ before @ step
        narrowing = np.linalg.slogdet(self._information)[1] - np.linalg.slogdet(before)[1]
        self.evidence = kept * self.evidence - 0.5 * float(misfit + narrowing)


def weigh(learners: list[Learner]) -> Array:
    """Each model's probability."""
    best = max(learner.evidence for learner in learners)
    for learner in learners:
        learner.evidence = max(learner.evidence - best, _LEAST_LIKELIHOOD)
    odds = np.exp([learner.log_probability for learner in learners])
    return np.asarray(odds / odds.sum())
