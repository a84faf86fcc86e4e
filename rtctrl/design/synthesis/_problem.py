"""The design problem of one operating point."""

import math
from functools import cached_property

import numpy as np

from rtctrl._arrays import Array
from rtctrl.design.synthesis._blade_loops import BladeLoops, Harmonics, blade_load
from rtctrl.design.synthesis._fatigue_target import notches_db, promised
from rtctrl.design.synthesis._limits import (
    Limit,
    effort_limit,
    speed_limit,
    stability_limits,
    tower_limit,
)
from rtctrl.design.synthesis._schedule import Schedule
from rtctrl.design.synthesis._turbine_loops import MOMENT, OMEGA, SPEED, Loads, TurbineLoops
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# At this share of the rate limit, a Gaussian rate meets the limit 2 % of the time.
TRAVEL_OVER_RATE_LIMIT = 0.35
# A damper moves load to just above the tower's mode, so the limit on the tower ends here.
_BAND_OVER_TOWER = 1.1


class Problem:
    """The plants, baseline and limits at one wind speed."""

    def __init__(
        self, turbine: Turbine, wind_speed: float, baseline: Schedule, settings: DesignSettings
    ) -> None:
        self.turbine, self.settings = turbine, settings
        self.loops = loops = TurbineLoops(turbine, wind_speed, settings)
        # The nominal plant behind the slowest and the fastest actuator.
        self.ends = [0, loops.fastest]
        self.baseline = baseline(loops.nominal.pitch)
        self.baseline_loads = loops.loads(*self.baseline.responses, settings.slope)
        self.blades = BladeLoops(SteadyRotor(turbine), wind_speed, settings)
        self._cyclic = self.blades.moments(Harmonics())
        self.most_speed_deviation = np.minimum(
            settings.speed_deviation * self.baseline_loads.speed_deviation,
            settings.speed_limit * turbine.rated_generator_speed,
        )
        self.spectrum = loops.spectra(*self.baseline.responses)[0][MOMENT, 0]
        # In rad/s. Beyond the first, the pitch rate limit would undo a linear design.
        self.most_demand_travel = TRAVEL_OVER_RATE_LIMIT * turbine.pitch.max_rate
        self.budget = min(math.radians(settings.travel), self.most_demand_travel)
        self.stability = stability_limits(loops, settings.peak)
        self.performance = [
            speed_limit(loops, self.baseline, settings.speed_allowance * settings.speed_deviation),
            effort_limit(loops),
        ]

    @cached_property
    def band(self) -> tuple[float, float]:
        """Where the tower's response is limited. Slower winds are left to speed regulation."""
        speed = np.abs(self.loops.wind_responses(*self.baseline.responses)[0][SPEED, 0])
        tower = self.turbine.tower.frequency
        peak = float(OMEGA[np.argmax(np.where(tower / 2 > OMEGA, speed, 0.0))])
        return peak / 2, _BAND_OVER_TOWER * tower

    @cached_property
    def in_band(self) -> Array:
        return ((self.band[0] <= OMEGA) & (self.band[1] >= OMEGA)).astype(float)

    def notches_db(self, reduction: float) -> Array:
        return notches_db(self.spectrum, reduction, self.band, self.settings.slope)

    def promised(self, change_db: Array) -> float:
        return promised(self.spectrum, change_db, self.settings.slope)

    def tower_limit(self, change_db: Array) -> Limit:
        return tower_limit(self.loops, self.baseline, np.where(self.in_band, change_db, 400.0))

    def reductions(self, tower_load: Array) -> Array:
        """Return the saving against the baseline behind the slowest and the fastest actuator, %."""
        return 100 * (1 - tower_load / self.baseline_loads.tower_load)[self.ends]

    def reduction(self, tower_load: Array) -> float:
        """Return the smaller of the two savings."""
        return float(self.reductions(tower_load).min())

    def blade_reduction(self, loads: Loads, ipc: Harmonics | None = None) -> float:
        """Return the smaller saving in the blades' DEL against the baseline, which has no IPC."""
        cyclic = self._cyclic if ipc is None else self.blades.moments(ipc)
        ours = blade_load(loads.blade_moments[:, self.ends], cyclic)
        theirs = blade_load(self.baseline_loads.blade_moments[:, self.ends], self._cyclic)
        return float(100 * (1 - ours / theirs).min())

    @property
    def blade_target(self) -> float | None:
        """What the collective loops owe the blades. Individual pitch takes that task over."""
        return self.settings.blade_reduction if self.settings.ipc == "off" else None
