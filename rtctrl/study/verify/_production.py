"""How well a turbine holds its speed, its power curve and a steady power in normal turbulence."""

import math
from functools import lru_cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from rtctrl._arrays import Array
from rtctrl.core._codes import STOP_CAUSES
from rtctrl.criteria._criterion import Criterion
from rtctrl.files._channels import Channels
from rtctrl.study.case._schema import Case
from rtctrl.turbine._description import TABLE_SHEAR, Turbine
from rtctrl.turbine._steady import SteadyRotor

_CURVE_WINDS = np.arange(0.0, 40.0, 0.25)  # m/s
_AMPLE_WIND = 1.2  # over rated; even a rotor whose thrust is limited has more than it can use
_MEAN_RADIUS = 0.75  # of the tip's; a ring there stands for the rotor
_GUST_TIME, _SHORTEST = 10.0, 30.0  # s
_RIPPLE_TIME = 2.0  # s; the wind over a rotor changes little within it
_BUSIEST_MINUTE = Criterion(signal="GenPwr", window=60, max=0)  # finds the highest


@lru_cache(maxsize=1)
def _steady(turbine: Turbine) -> tuple[Array, float]:
    rotor = SteadyRotor(turbine)
    return rotor.operating_point(_CURVE_WINDS).power, rotor.rated_wind


def _table_wind(turbine: Turbine, case: Case, data: Channels) -> Array:
    """The wind at which the rotor's tables give the power that is on offer."""
    plant, density = case.plant, turbine.operation.air_density
    # The controller is not to blame for thin air or an iced rotor.
    scale = np.cbrt(plant.rotor_torque * (plant.air_density or density) / density)
    if case.engine == "openfast":  # its mean has lost the tilt and shear that the tables hold
        reach = _MEAN_RADIUS * turbine.rotor.radius / turbine.tower.hub_height
        heights = 1 + reach * np.cos(np.arange(12) * math.tau / 12)
        scale /= math.cos(turbine.rotor.tilt) * np.mean(heights**TABLE_SHEAR)
    return np.asarray(scale * data["RtVAvgxh"])


def production_figures(
    turbine: Turbine, case: Case, data: Channels, feathered_at: float | None
) -> dict[str, float | None]:
    """All in % of rated. A figure is None if the run has too little time that counts for it."""
    curve, rated_wind = _steady(turbine)
    time, wind, rated = data.time, _table_wind(turbine, case, data), turbine.operation.rated_power
    speed, power = data["RotSpeed"] * math.pi / 30, 1e5 * data["GenPwr"] / rated
    step = time[1] - time[0]

    def smooth(values: Array, seconds: float) -> Array:
        return np.asarray(uniform_filter1d(values, max(round(seconds / step), 1), mode="nearest"))

    def root_mean_square(values: Array) -> float | None:
        return float(np.sqrt(np.mean(values**2))) if len(values) * step >= _SHORTEST else None

    # A stop is judged by its cause and by the energy that it costs.
    running = time < (math.inf if feathered_at is None else feathered_at)
    if "CtrlMode" in data:
        running &= ~np.logical_or.accumulate(np.isin(np.rint(data["CtrlMode"]), list(STOP_CAUSES)))
    ample = running & (smooth(wind, _GUST_TIME) > _AMPLE_WIND * rated_wind)
    # In a short run, what the rotor stores or gives back is a large part of the energy.
    stored = turbine.efficiency * turbine.inertia * (speed[-1] ** 2 - speed[0] ** 2) / 2
    minute = _BUSIEST_MINUTE.find(time, power)
    return {
        "speed_error": root_mean_square(100 * (speed[ample] / turbine.operation.rated_speed - 1)),
        "power_ripple": root_mean_square((power - smooth(power, _RIPPLE_TIME))[running]),
        "minute_power": minute and minute.value,
        "power_made": float(power.mean() + 100 * stored / (time[-1] - time[0]) / rated),
        "power_of_curve": float(100 * np.interp(wind, _CURVE_WINDS, curve).mean() / rated),
    }
