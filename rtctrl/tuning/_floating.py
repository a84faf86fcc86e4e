"""Tune the platform feedback of a floating turbine."""

import math
from typing import Any

from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# The feedback lets the speed loop come close to the platform's frequency. At two thirds of this
# ratio, an ordinary gust takes the IEA 15 MW to within 3 % of its overspeed trip.
_SPEED_OVER_PLATFORM_FREQUENCY = 0.9
_OVER_DECOUPLING_GAIN = 1.5
_LEAK_OVER_PLATFORM_FREQUENCY = 0.05
_NOTCH_WIDTH = 0.25


def highest_speed_frequency(turbine: Turbine) -> float:
    """A speed loop faster than the platform's pitching undamps it (Larsen and Hanson 2007)."""
    if turbine.slow_platform is None:
        return math.inf
    return _SPEED_OVER_PLATFORM_FREQUENCY * turbine.slow_platform.pitch_frequency


def floating_settings(turbine: Turbine) -> dict[str, Any]:
    """Pitch in step with the nacelle's pitch rate, which is the integral of what is measured.

    The gain is scaled on the one that cancels the torque caused by that motion (Abbas et al. 2022).
    A low-pass keeps the waves out, and a notch the tower's own mode, which also nods the nacelle.
    """
    if turbine.slow_platform is None:
        return {}
    rotor, platform = SteadyRotor(turbine), turbine.slow_platform.pitch_frequency
    tower = turbine.tower.frequency
    point = rotor.operating_point(1.2 * rotor.rated_wind)
    slopes = rotor.slopes("torque", point.wind, point.rotor_speed, point.pitch)
    gain = -_OVER_DECOUPLING_GAIN * turbine.tower.hub_height * float(slopes.wind / slopes.pitch)
    leaky_integral = [0.0, 0.0, gain, 0.0, 1.0, _LEAK_OVER_PLATFORM_FREQUENCY * platform]
    low_pass = [0.0, 0.0, platform**2, 1.0, 2.0 * platform, platform**2]
    notch = [1.0, 0.0, tower**2, 1.0, 2.0 * _NOTCH_WIDTH * tower, tower**2]
    return {"floating_sections": 3, "floating_filter": leaky_integral + low_pass + notch}
