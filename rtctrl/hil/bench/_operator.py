"""What the control room asks of the turbines: a stop, a power, and the farm's dispatch."""

import math

import numpy as np

from rtctrl.core._codes import REQUEST_ABSOLUTE, REQUEST_CHANGE
from rtctrl.discon import _swap
from rtctrl.discon._host import Swap
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._schedule import Schedule
from rtctrl.scenario._scenario import Scenario
from rtctrl.sim._dispatch import dispatch

NO_DEMAND = -1.0


class Operator:
    """Writes requests into `swap`. They stay there, so every frame repeats them and none is lost.

    A power demand goes to the farm's dispatcher; without one, turbines share it by their rating.
    """

    def __init__(self, scenario: Scenario, swap: Swap, dispatcher: Dispatcher | None) -> None:
        self._swap, self._dispatcher = swap, dispatcher
        self._planned = dispatcher.settings if dispatcher else None
        rated = np.array([site.turbine.operation.rated_power for site in scenario.sites])
        self._shares = rated / rated.sum()
        swap[:, [_swap.REPORT_HEADING, _swap.REPORT_DIRECTION]] = np.nan  # unless frames bring them
        self._rounds = swap[:, _swap.REPORT_ROUND]
        self._last_round, self._north = 0.0, math.radians(scenario.wind.direction)
        support = self._planned and self._planned.frequency
        self._frequency = Schedule(support.trace) if support else None
        self.period_steps = scenario.steps_in(dispatcher.period, "farm.period") if dispatcher else 0
        self.power = NO_DEMAND
        self.stop = False
        self.rounds = 0

    def demand_power(self, power: float) -> None:
        """In W; a negative one returns to what the case asks for."""
        self.power = power if power >= 0 else NO_DEMAND
        if self._dispatcher and self._planned:
            changes = {"power": power} if power >= 0 else {}
            self._dispatcher.change_demand(self._planned.model_copy(update=changes))
        elif power >= 0:
            _swap.write_requests(self._swap, REQUEST_ABSOLUTE, power * self._shares)
        else:
            _swap.write_requests(self._swap, REQUEST_CHANGE, 0.0)

    def grid_frequency(self, time: float) -> float:
        """In Hz; 50 where the case has no grid."""
        return self._frequency.at(time) if self._frequency else 50.0

    def dispatch(self, time: float) -> None:
        """Answer the reports in `swap` if they are new. A controller that restarts counts anew."""
        if self._dispatcher is None or (latest := self._rounds.max()) == self._last_round:
            return
        self._last_round = latest
        if latest > 0:
            self._swap[:, _swap.REPORT_DUE] = self._rounds == latest
            dispatch(self._dispatcher, self._swap, time, self._north)
            self.rounds += 1
