"""From the farm's target to the demand on the turbines that take part (Stock et al., II-D.1)."""

import math

import numpy as np

from rtctrl._arrays import Mask
from rtctrl.core._codes import FLAG_BOUNDARY, FLAG_RECOVERING, FLAG_RED
from rtctrl.farm._farm import Farm
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm._snapshot import Snapshot
from rtctrl.farm._strategy import Demand
from rtctrl.farm._target import Target

_UNSAFE = FLAG_RECOVERING | FLAG_RED | FLAG_BOUNDARY
_LIGHT_WIND = 0.9  # of rated power; a turbine above it that declines has another reason than wind


class PowerController:
    """Feeds the target forward, and trims it by a PI with back-calculation."""

    def __init__(self, settings: FarmSettings, farm: Farm) -> None:
        self._settings, self._rated_power = settings, farm.rated_power
        self._took_part = np.zeros(len(farm), dtype=bool)
        self._integral = self._step = 0.0
        self._last: tuple[Target, float] | None = None

    def update(self, snapshot: Snapshot, target: Target) -> Demand:
        settings, taking_part = self._settings, self._taking_part(snapshot, target)
        available = snapshot.available_power * taking_part
        most, farm_available = float(available.sum()), float(snapshot.available_power.sum())
        # Turbines that take no part go on as they are, or run free if they are let go just now.
        unbidden = np.where(self._took_part, snapshot.available_power, snapshot.power)
        forward = target.power - float(unbidden.sum(where=~taking_part))
        self._took_part = taking_part
        if not settings.closed_loop:
            ceiling = self._rated_power * taking_part if target.absolute else available
            power = max(forward, 0.0)
            return Demand(power, target.absolute, taking_part, available, ceiling, target.overload)

        error = self._error(float(snapshot.power.sum()), farm_available)
        before = self._last[0].power if self._last else farm_available
        self._step = abs(min(target.power, farm_available) - min(before, farm_available))
        self._last = target, farm_available
        if target.power >= farm_available:
            self._integral, power = 0.0, most
        else:
            self._integral += settings.integral_step * error
            wanted = forward + settings.proportional_gain * error + self._integral
            power = min(max(wanted, 0.0), most)
            # Only the integrator's own share of the excess is taken back from it.
            excess, integral = wanted - power, self._integral
            self._integral -= min(max(excess, min(integral, 0.0)), max(integral, 0.0))
        power += target.overload
        return Demand(power, target.absolute, taking_part, available, available, target.overload)

    def _taking_part(self, snapshot: Snapshot, target: Target) -> Mask:
        """A limit or a set point must hold in any wind, so it also binds under `pac.min_wind`."""
        available = snapshot.available_power
        if not (target.absolute and target.power < available.sum()):
            return snapshot.accepting
        is_light = (available > 0.0) & (available < _LIGHT_WIND * self._rated_power)
        return snapshot.accepting | (is_light & (snapshot.flags & _UNSAFE == 0))

    def _error(self, made: float, available: float) -> float:
        """How far the period just ended missed the target that was in force during it."""
        if self._last is None:
            return 0.0
        target, was_available = self._last
        if target.power >= was_available:
            return 0.0
        if target.absolute:
            # Part of a step is still under way during the period after it, which is no error.
            error = min(target.power, available) - made
            return math.copysign(max(abs(error) - self._step, 0.0), error)
        return (target.power - was_available) - (made - available)
