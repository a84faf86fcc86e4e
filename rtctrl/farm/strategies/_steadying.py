"""The fast half of `load-aware`: the power at which each turbine's loads move least."""

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import Snapshot
from rtctrl.farm._steady_wakes import SOURCES, Tables, thrust_coefficient
from rtctrl.farm.strategies._running_mean import RunningMean
from rtctrl.jit._compile import cached_njit

_MEAN_SPAN = 200.0  # s; longer than the gusts that make a load cycle
_PITCH_TIME = 1.5  # s in which thrust follows a change of power
# A request reaches the thrust some seconds late, so we answer where the thrust is heading: the
# wind is extrapolated by a time, and the thrust past its steady value by a share of the way there.
_WIND_LEAD, _THRUST_LEAD = 1.0, 0.15
_SECANT = 0.15  # Ct rises ever faster towards full output, so its slope is taken over this width


class Steadying:
    """Minimises thrust_price (T - mean T)^2 + power_price (P - mean P)^2 for each turbine."""

    def __init__(self, farm: Farm) -> None:
        self.thrust_price, self.power_price = np.zeros(len(farm)), np.ones(len(farm))
        self._tables, self._period = farm.wakes.tables, farm.period
        self._disc = np.array([curves.disc for curves in farm.curves])
        self._thrust, self._bias = RunningMean(farm, _MEAN_SPAN), RunningMean(farm, _MEAN_SPAN)
        self._wind, self._pitched = np.zeros(len(farm)), np.ones(len(farm))
        self._steady(self._wind, self._pitched)  # compiles now, and not in the first round

    def update(
        self, snapshot: Snapshot, planned: Array, mean_power: Array, asked: Array
    ) -> tuple[Array, Array]:
        """The best power, and the cost's curvature there, by one Gauss-Newton step.

        `planned` is the output that the plan gives in this wind, and `asked` the last one sent.
        """
        available = np.maximum(snapshot.available_power, 1.0)
        mean_thrust = self._thrust.add(
            self._steady(snapshot.wind_speed, planned)[0], snapshot.present
        )
        thrust, slope = self._steady(self._coming_wind(snapshot), asked)
        excess = thrust - _THRUST_LEAD * self._unsteady(snapshot, available) - mean_thrust
        slope /= available
        curvature = self.thrust_price * slope**2 + self.power_price
        pull = self.thrust_price * slope * (slope * (asked * available - mean_power) - excess)
        return mean_power + pull / curvature, curvature

    def _coming_wind(self, snapshot: Snapshot) -> Array:
        before, self._wind = self._wind, snapshot.wind_speed
        rise = (self._wind - before) * (before > 0.0)
        return self._wind + _WIND_LEAD / max(self._period, _WIND_LEAD) * rise

    def _unsteady(self, snapshot: Snapshot, available: Array) -> Array:
        """The reported thrust less the steady one, without the tables' standing error."""
        renewal = self._period / (self._period + _PITCH_TIME)
        self._pitched = self._pitched + renewal * (snapshot.power / available - self._pitched)
        difference = snapshot.thrust - self._steady(snapshot.wind_speed, self._pitched)[0]
        return difference - self._bias.add(difference, snapshot.present)

    def _steady(self, wind: Array, output: Array) -> Array:
        """Thrust, and its slope by output."""
        return self._disc * wind**2 * _coefficient_and_slope(self._tables, wind, output)


@cached_njit(*SOURCES)
def _coefficient_and_slope(tables: Tables, wind: Array, output: Array) -> Array:
    result = np.empty((2, wind.size))
    for index in range(wind.size):
        high = min(max(output[index] + 0.5 * _SECANT, _SECANT), 1.0)
        upper = thrust_coefficient(tables, index, wind[index], high)
        lower = thrust_coefficient(tables, index, wind[index], high - _SECANT)
        result[0, index] = thrust_coefficient(tables, index, wind[index], output[index])
        result[1, index] = (upper - lower) / _SECANT
    return result
