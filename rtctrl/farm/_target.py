"""The power that the farm is to make: the operator's demand, ramp limits and frequency support."""

import math
from typing import NamedTuple

from rtctrl._errors import InputError
from rtctrl.farm._schedule import Schedule
from rtctrl.farm._settings import FarmSettings, FrequencySettings


class Target(NamedTuple):
    power: float  # W
    absolute: bool  # a power is asked, and not a share of the wind's
    overload: float  # W beyond the available power that synthetic inertia asks for


class FrequencySupport:
    """Droop, and the power that a synchronous machine of inertia constant H would give."""

    def __init__(self, settings: FrequencySettings, rated_power: float, period: float) -> None:
        self._settings, self._rated_power, self._period = settings, rated_power, period
        self._trace = Schedule(settings.trace)
        # Grids shed load 5 % under nominal, so a trace that stays beyond that is another grid's.
        if (gap := self._trace.distance_from(settings.nominal)) > 0.05 * settings.nominal:
            raise InputError(
                f"farm.frequency.nominal: is {settings.nominal:g} Hz, and the trace never comes "
                f"within {gap:.3g} Hz of it. Set it to the frequency of your grid, such as 60."
            )

    def powers(self, time: float) -> tuple[float, float]:
        """Of droop and of inertia, W."""
        settings, frequency = self._settings, self._trace.at(time)
        rate = (frequency - self._trace.at(time - self._period)) / self._period
        deviation = frequency - settings.nominal
        beyond = math.copysign(max(abs(deviation) - settings.deadband, 0.0), deviation)
        droop = beyond / settings.droop if settings.droop else 0.0
        scale = -self._rated_power / settings.nominal
        return scale * droop, scale * 2.0 * settings.inertia * rate


class TargetPlanner:
    """Call `update` once a period."""

    def __init__(self, settings: FarmSettings, rated_power: float) -> None:
        self._rated_power = rated_power
        self._ramped: float | None = None
        self.configure(settings)

    def configure(self, settings: FarmSettings) -> None:
        """Take a new demand; ramps go on from the present target."""
        self._reserve, self._power, self._limit = (
            None if setting is None else Schedule(setting)
            for setting in (settings.reserve, settings.power, settings.limit)
        )
        self._rise = (settings.ramp_up or math.inf) * settings.period
        self._fall = (settings.ramp_down or math.inf) * settings.period
        self._support = settings.frequency and FrequencySupport(
            settings.frequency, self._rated_power, settings.period
        )

    def update(self, time: float, made: float, available: float, uncontrolled: float) -> Target:
        """The target from `time` on, given the farm's powers in the period that ends then."""
        limit = self._limit.at(time) if self._limit else math.inf
        asked = min(self._power.at(time) if self._power else math.inf, limit)
        share = (1.0 - self._reserve.at(time)) * uncontrolled if self._reserve else math.inf
        wanted = min(asked, share)
        unasked = wanted == math.inf

        # A ramp starts from what the wind allows, however high the demand stood.
        start = made if self._ramped is None else self._ramped
        ramped = min(max(wanted, min(start, available) - self._fall), start + self._rise)
        self._ramped = reachable = min(ramped, available)
        if unasked or not self._power or asked == limit:
            ramped = reachable  # only a set point is still owed when the wind falls short

        droop, inertia = self._support.powers(time) if self._support else (0.0, 0.0)
        if droop == inertia == 0.0:
            return Target(ramped, asked < share, 0.0)
        # Droop lasts, so it must not draw on the rotors: their recovery would deepen the event.
        power = min(max(min(reachable + droop, available) + inertia, 0.0), limit)
        return Target(power, asked < share, max(power - available, 0.0))
