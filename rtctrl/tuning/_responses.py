"""Linear responses of the pitch system and of one blade, from a turbine's data."""

from typing import Any

import numpy as np

from rtctrl.tuning._disc_average import induction
from rtctrl.turbine._flap import flap_constants
from rtctrl.turbine._steady import SteadyRotor

LOOP_DELAY = 0.04  # s


def frozen_slopes(rotor: SteadyRotor, load: str, wind: float, pitch: float) -> tuple[float, float]:
    """How a load changes with wind and with pitch at rated speed, before the wake has followed.

    The loops are faster than the wake. Near rated the steady slope with pitch is far smaller than
    this one, and gains taken from it would make the tower ring.
    """
    turbine, speed = rotor.turbine, rotor.turbine.operation.rated_speed
    slopes = rotor.slopes(load, wind, speed, pitch)
    if not turbine.rotor.induction_lags:
        return float(slopes.wind), float(slopes.pitch)
    nudge = 1e-4
    winds, pitches = wind + nudge * np.array([0, 1, 0]), pitch + nudge * np.array([0, 0, 1])
    thrust = rotor.coefficient("thrust", speed * turbine.rotor.radius / winds, pitches)
    induced = winds * induction(thrust)
    by_wind, by_pitch = (induced[1:] - induced[0]) / nudge
    by_flow = float(slopes.wind / (1.0 - by_wind))
    return by_flow, float(slopes.pitch + by_flow * by_pitch)


def pitch_response(rotor: SteadyRotor, s: Any, delay: float = LOOP_DELAY, lag: float = 1.0) -> Any:
    """From the pitch demand to the pitch that the lift feels; `lag` scales the actuator's times."""
    pitch = rotor.turbine.pitch
    response = np.exp(-s * (delay + rotor.lift_lag))
    s = s * lag
    response = response / (1 + s * (pitch.actuator_time_constant or 0.0))
    if corner := pitch.actuator_frequency:
        response = response * (1 + s * pitch.actuator_lead)
        response = response / (1 + 2 * pitch.actuator_damping * s / corner + (s / corner) ** 2)
    return response


def blade_responses(rotor: SteadyRotor, wind: float, s: Any) -> tuple[Any, Any]:
    """One blade's root moment per unit of its own wind, and of its own pitch, above rated."""
    flap, speed = flap_constants(rotor.turbine), rotor.turbine.operation.rated_speed
    pitch = float(rotor.operating_point(wind).pitch)
    by_wind, by_pitch = frozen_slopes(rotor, "root_moment", wind, pitch)
    damping = flap["flap_damping"] + flap["flap_force"] * flap["mode_velocity"] * by_wind
    stiffness = flap["flap_stiffness"] + flap["flap_stiffening"] * speed**2
    bending = flap["flap_force"] / (flap["flap_mass"] * s**2 + damping * s + stiffness)
    share = flap["force_velocity"]
    share += flap["moment_between"] * (flap["mode_velocity"] - flap["force_velocity"])
    at_root = 1 - bending * (by_wind * share * s + flap["flap_moment"] * (s**2 + speed**2))
    return by_wind * at_root, by_pitch * at_root
