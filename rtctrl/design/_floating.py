"""Tune the platform feedback of a floating turbine."""

import math
from typing import Any

from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor


def highest_speed_frequency(turbine: Turbine) -> float:
    """A speed loop faster than the platform's pitching undamps it (Larsen and Hanson 2007)."""
    return 0.7 * turbine.platform.pitch_frequency if turbine.platform else math.inf


def floating_settings(turbine: Turbine) -> dict[str, Any]:
    """Pitch that cancels the torque caused by the nacelle's motion (Abbas et al. 2022)."""
    if turbine.platform is None:
        return {}
    rotor, frequency = SteadyRotor(turbine), turbine.platform.pitch_frequency
    point = rotor.operating_point(1.2 * rotor.rated_wind)
    slopes = rotor.slopes("torque", point.wind, point.rotor_speed, point.pitch)
    gain = -turbine.tower.hub_height * float(slopes.wind / slopes.pitch)
    leaky_integral = [0.0, 0.0, gain, 0.0, 1.0, 0.05 * frequency]
    low_pass = [0.0, 0.0, frequency**2, 1.0, 2.0 * frequency, frequency**2]
    return {"floating_sections": 2, "floating_filter": leaky_integral + low_pass}
