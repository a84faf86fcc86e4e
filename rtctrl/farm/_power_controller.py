"""From the farm's target to the demand on the turbines that take part (Stock et al., II-D.1)."""

from rtctrl.farm._farm import Farm
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm._snapshot import Snapshot
from rtctrl.farm._strategy import Demand
from rtctrl.farm._target import Target


class PowerController:
    """Feeds the target forward, and trims it by a PI with back-calculation."""

    def __init__(self, settings: FarmSettings, farm: Farm) -> None:
        self._settings, self._rated_power = settings, farm.rated_power
        self._integral = 0.0
        self._last: tuple[Target, float] | None = None

    def update(self, snapshot: Snapshot, target: Target) -> Demand:
        settings, taking_part = self._settings, snapshot.accepting
        available = snapshot.available_power * taking_part
        most, farm_available = float(available.sum()), float(snapshot.available_power.sum())
        # Turbines that take no part run free, or are on their way there.
        forward = target.power - float(snapshot.power.sum(where=~taking_part))
        if not settings.closed_loop:
            ceiling = self._rated_power * taking_part if target.absolute else available
            power = max(forward, 0.0)
            return Demand(power, target.absolute, taking_part, available, ceiling, target.overload)

        error = self._error(float(snapshot.power.sum()), farm_available)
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

    def _error(self, made: float, available: float) -> float:
        """How far the period just ended missed the target that was in force during it."""
        if self._last is None:
            return 0.0
        target, was_available = self._last
        if target.power >= was_available:
            return 0.0
        if target.absolute:
            return min(target.power, available) - made
        return (target.power - was_available) - (made - available)
