"""The strategy `steering`: nacelles turn from the wind, so that their wakes miss other rotors."""

import math
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from rtctrl._errors import InputError
from rtctrl.farm._belief import Belief
from rtctrl.farm._farm import Farm
from rtctrl.farm._load_table import FarmLoads
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._steady_wakes import YAW
from rtctrl.farm._strategy import Demand, Strategy
from rtctrl.farm.strategies._planning import Planning
from rtctrl.farm.strategies.steering._plan import OffsetPlan, Prices
from rtctrl.farm.strategies.steering._table import OffsetTable
from rtctrl.files._notices import tell

Share = Annotated[float, Field(ge=0, le=1)]

_USUAL = {
    "largest": 25.0,
    "least_gain": 0.02,
    "hysteresis": 0.005,
    "travel": 120.0,
    "fatigue": 0.05,
}
_INTERVAL = 20.0  # s between plans, and before the first
_SAVED_HOURS = 0.5  # of the budget for travel that may be spent at once
# Shares of the uncontrolled power. A set point is out of reach from the first down to the second.
_SHORT, _AMPLE = 0.97, 0.9


class Steering(Strategy):
    """docs/steering.md describes the options. Any demand is shared as by `even`."""

    def __init__(
        self,
        farm: Farm,
        largest: Annotated[float, Field(ge=1, le=34)] = _USUAL["largest"],
        least_gain: Share = _USUAL["least_gain"],
        hysteresis: Share = _USUAL["hysteresis"],
        travel: Annotated[float, Field(gt=0)] = _USUAL["travel"],
        fatigue: Annotated[float, Field(ge=0, le=10)] = _USUAL["fatigue"],
        table: Path | None = None,
    ) -> None:
        super().__init__(farm)
        count, self._largest = len(farm), math.radians(largest)
        if table and [least_gain, hysteresis, travel, fatigue] != list(_USUAL.values())[1:]:
            raise InputError(
                "farm.options: a table fixes the offsets, so only `largest` goes with it."
            )
        self._table = OffsetTable(table, count) if table else None
        if self._table and self._table.largest > self._largest + 1e-9:
            tell(
                f"{table}: has offsets of up to {math.degrees(self._table.largest):.3g} deg, which "
                f"are cut to {largest:g} deg. farm.options.largest sets that limit."
            )
        loads = None
        if fatigue and not table:
            if farm.yaw_table is None:
                raise InputError(
                    "farm.options.fatigue: needs turbines that can be simulated. Give 0."
                )
            loads = FarmLoads([farm.yaw_table(index) for index in range(count)])
        self._plan = OffsetPlan(
            count, self._largest, Prices(least_gain, hysteresis, fatigue), loads
        )
        self._planning, self._due = Planning(), math.inf
        self._income = math.radians(travel) / 3600 * farm.period
        self._most_saved = max(_SAVED_HOURS * math.radians(travel), self._largest)
        self._allowance = np.full(count, self._most_saved)
        self._sent, self._wants_power = np.zeros(count), True
        flow = farm.wakes.solve(8.0)  # compile now, and not in a round
        farm.wakes.vary(flow, np.zeros(1, np.int64), YAW, np.zeros((1, 1)))

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        answer = demand.share_power() if demand.absolute else demand.share_change()
        belief = self.farm.belief
        assert belief is not None
        self._due = min(self._due, snapshot.time + _INTERVAL)
        # A turbine without a sound vane holds its heading, and one on version 1 takes no offset.
        movable = ~np.isnan(snapshot.wind_direction) & (snapshot.available_power > 0.0)
        movable &= self._needs_more_power(snapshot, demand, belief)
        if snapshot.time >= self._due and not self._planning.is_busy:
            self._due = snapshot.time + _INTERVAL
            if self._table:
                wind = belief.lasting_direction, belief.speed.value, belief.intensity.value
                wanted = self._table.offsets(*wind)
                self._plan.offsets = np.clip(wanted, -self._largest, self._largest)
            else:
                self._planning.begin(
                    self._plan.updating(self.farm.wakes, belief, movable, self._allowance)
                )
        self._planning.go_on()
        answer.yaw = self._plan.offsets * movable
        earned = np.minimum(self._allowance + self._income, self._most_saved)
        self._allowance, self._sent = earned - np.abs(answer.yaw - self._sent), answer.yaw
        return answer

    def _needs_more_power(self, snapshot: Snapshot, demand: Demand, belief: Belief) -> bool:
        """Steering only costs loads while the farm could meet its demand without it."""
        if not demand.absolute:
            self._wants_power = demand.change >= 0.0
        else:
            asked = demand.power + float(snapshot.power.sum(where=~demand.taking_part))
            level = _AMPLE if self._wants_power else _SHORT
            self._wants_power = demand.change >= 0.0 or asked > level * belief.uncontrolled
        return self._wants_power
