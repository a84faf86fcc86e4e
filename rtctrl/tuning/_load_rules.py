"""Tune individual pitch, the side-side damper and the exclusion zone from a turbine's data."""

import math
from typing import Any

import numpy as np

from rtctrl.tuning._responses import LOOP_DELAY, blade_responses, pitch_response
from rtctrl.turbine._description import YAW_LOSS, Turbine
from rtctrl.turbine._steady import SteadyRotor

_IPC_OVER_ROTOR_SPEED = 0.2  # crossover frequency of the 1P loop
_LEAK_OVER_CROSSOVER = 0.1
# At its largest amplitude 1P takes this share of the rate limit.
_IPC_RATE_SHARE, _LARGEST_IPC_AMPLITUDE = 0.85, 0.06
_ADDED_SIDE_DAMPING = 0.03
_SIDE_BAND_DAMPING = 0.5
_EXCLUSION_WIDTH = 0.08  # each way, of the resonant speed
_CROSSING_TORQUE = 0.3  # share of the optimal torque that changes the speed in a crossing


def ipc_plant(rotor: SteadyRotor, wind: float, frequency: Any, **path: float) -> Any:
    """A blade's loss of root moment, in units of the largest steady one, per rad of demand."""
    s = 1j * frequency
    by_pitch = blade_responses(rotor, wind, s)[1] * pitch_response(rotor, s, **path)
    return -by_pitch / rotor.largest_root_moment


def _ipc_settings(rotor: SteadyRotor) -> dict[str, Any]:
    turbine = rotor.turbine
    speed, wind = turbine.operation.rated_speed, 1.5 * rotor.rated_wind
    # Unwrapped, because the core scales the offsets with speed.
    plant = ipc_plant(rotor, wind, speed * np.linspace(0.0, 2.0, 41))
    lag, crossover = -np.unwrap(np.angle(plant)), _IPC_OVER_ROTOR_SPEED * speed
    return {
        "ipc_gain": crossover / max(abs(plant[20]), 0.5 * abs(plant[0])),
        "ipc_offset": float(np.clip(lag[20], -math.pi, math.pi)),
        "ipc_2p_offset": float(np.clip(lag[40], -math.pi, math.tau)),
        "ipc_leak": _LEAK_OVER_CROSSOVER * crossover,
        "ipc_limit": min(_IPC_RATE_SHARE * turbine.pitch.max_rate / speed, _LARGEST_IPC_AMPLITUDE),
    }


def side_filter(turbine: Turbine, damping: float, width: float, lead: float) -> list[float]:
    """Torque in step with the side-side velocity, in a band around the mode, ahead by `lead`."""
    tower, centre = turbine.tower, turbine.tower.side_mode[0]
    arm = tower.top_slope * tower.top_travel * turbine.drivetrain.gear_ratio
    top = 2 * damping * centre * tower.modal_mass / arm * 2 * width * centre * np.exp(1j * lead)
    return [0.0, top.imag / centre, top.real, 1.0, 2 * width * centre, centre**2]


def side_lag(turbine: Turbine) -> float:
    """The phase that torque loses at the side-side mode, rad."""
    centre = turbine.tower.side_mode[0]
    return centre * LOOP_DELAY + math.atan(centre * turbine.drivetrain.generator_time_constant)


def has_side_damper(turbine: Turbine) -> bool:
    """Torque has no grip on a tower whose top does not roll, and too little on a floater."""
    return turbine.tower.top_slope > 1e-4 and turbine.platform is None


def _side_settings(turbine: Turbine) -> dict[str, Any]:
    if not has_side_damper(turbine):
        return {}
    return {
        "side_sections": 1,
        "side_filter": side_filter(
            turbine, _ADDED_SIDE_DAMPING, _SIDE_BAND_DAMPING, side_lag(turbine)
        ),
    }


def resonant_speed(turbine: Turbine) -> float | None:
    """The rotor speed below rated at which 1P or blade passing meets the tower's mode, rad/s."""
    operation = turbine.operation
    speeds = (turbine.tower.frequency / order for order in (turbine.rotor.blades, 1))
    highest = operation.rated_speed / (1 + 1.5 * _EXCLUSION_WIDTH)
    return next((speed for speed in speeds if operation.minimum_speed < speed < highest), None)


def _exclusion_settings(rotor: SteadyRotor) -> dict[str, Any]:
    turbine = rotor.turbine
    if (centre := resonant_speed(turbine)) is None:
        return {}
    low = max((1 - _EXCLUSION_WIDTH) * centre, turbine.operation.minimum_speed)
    high, ratio = (1 + _EXCLUSION_WIDTH) * centre, turbine.drivetrain.gear_ratio
    wind = centre * turbine.rotor.radius / rotor.tracked_ratio
    torque = _CROSSING_TORQUE * float(rotor.load("torque", wind, centre, turbine.pitch.minimum))
    return {
        "exclusion_low": low * ratio,
        "exclusion_high": high * ratio,
        "exclusion_time": float(np.clip(turbine.inertia * (high - low) / torque, 2.0, 120.0)),
    }


def load_settings(rotor: SteadyRotor) -> dict[str, Any]:
    """By field name."""
    return (
        {"rotor_root_moment": rotor.largest_root_moment, "rotor_yaw_loss": YAW_LOSS}
        | _ipc_settings(rotor)
        | _side_settings(rotor.turbine)
        | _exclusion_settings(rotor)
    )
