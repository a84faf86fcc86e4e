"""Tune the whole controller from a turbine's physical data."""

from functools import lru_cache
from typing import Any

import numpy as np

from rtctrl.core._parameters import Parameters
from rtctrl.tuning._controller_file import Controller, SchedulePoint, Transfer
from rtctrl.tuning._disc_average import averaged_torque_table
from rtctrl.tuning._floating import floating_settings, highest_speed_frequency
from rtctrl.tuning._load_rules import load_settings
from rtctrl.tuning._responses import frozen_slopes, pitch_response
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_OPERATING_POINTS = 7
# The speed loop stays well under the tower mode, whose zeros it would otherwise chase.
_SPEED_OVER_TOWER_FREQUENCY = 0.29
# Behind a slow actuator, a faster loop leaves too little gain margin just above rated wind.
_LOOP_TIME_PER_LAG = 2.0
_SPEED_DAMPING = 0.85
_TORQUE_OVER_SPEED_FREQUENCY = 0.5
_TORQUE_DAMPING = 0.9
_FILTER_OVER_SPEED_FREQUENCY = 10.0
# A slowed loop keeps most of its proportional gain, because that limits the overspeed in a gust.
_DAMPING_BY_SLOWING = -0.5
# Just above rated, the loop's gain grows fast with the wind. It may grow this much in such a gust.
_GAIN_IN_GUST, _GUST_AHEAD_OF_SCHEDULE = 1.2, 1.5  # m/s
_ADDED_TOWER_DAMPING = 0.08
_TOWER_BAND_DAMPING = 1.0
# The blades' flapping delays the thrust, and a lag would also amplify the blade passing frequency.
_TOWER_LEAD = np.radians(15.0)
_ADDED_DRIVETRAIN_DAMPING = 0.05
_FALLBACK_OVER_TOWER_FREQUENCY = 0.14
# Ten-minute means up to cut-out are normal operation; the storm filter is quicker than those.
_STORM_OVER_CUT_OUT, _CALM_OVER_CUT_OUT = 1.14, 0.9
# A slow pitch system must act earlier in a gust. A long lead on a fast one makes the tower ring.
_LEAD_PITCH, _LEAD_RANGE = 0.105, (1.5, 3.0)  # rad, and s
# The PAC's usual times suit a tower from this frequency, and a rotor up to this inertia constant.
_PAC_TOWER_FREQUENCY, _PAC_INERTIA_CONSTANT, _SLOWEST_PAC = 2.0, 7.5, 4.0  # rad/s, s, a factor


def speed_loop_frequency(
    turbine: Turbine, share: float = _SPEED_OVER_TOWER_FREQUENCY, lag: float = 0.0
) -> float:
    """Natural frequency of the closed speed loop behind a pitch lag of `lag` s, in rad/s."""
    free = share * min(turbine.tower.frequency, 2.0 * turbine.operation.rated_speed)
    slowed = free / (1.0 + _LOOP_TIME_PER_LAG * lag * free)
    return min(slowed, highest_speed_frequency(turbine))


def schedule_winds(rotor: SteadyRotor, points: int = _OPERATING_POINTS) -> list[float]:
    """Winds from just above rated to cut-out, closer where the plant changes fastest."""
    first = 1.06 * rotor.rated_wind
    last = max(rotor.turbine.operation.cut_out, 1.2 * first)
    return (first + (last - first) * np.linspace(0.0, 1.0, points) ** 1.6).tolist()


def speed_controller(rotor: SteadyRotor, wind: float, pitch: float, factor: float) -> Transfer:
    """Pole placement on the rigid rotor, behind a low-pass."""
    turbine = rotor.turbine
    frequency = factor * speed_loop_frequency(turbine, lag=turbine.pitch.lag)
    slopes = rotor.slopes("torque", wind, turbine.operation.rated_speed, pitch)
    gust = wind + _GUST_AHEAD_OF_SCHEDULE
    in_gust = frozen_slopes(rotor, "torque", gust, float(rotor.operating_point(gust).pitch))[1]
    slope = min(frozen_slopes(rotor, "torque", wind, pitch)[1], in_gust / _GAIN_IN_GUST)
    authority = -slope * turbine.drivetrain.gear_ratio / turbine.inertia
    # The rotor damps itself more and more in high wind; the loop adds the rest, and at least half.
    wanted = 2.0 * _SPEED_DAMPING * factor**_DAMPING_BY_SLOWING * frequency
    added = max(wanted + float(slopes.speed) / turbine.inertia, 0.5 * wanted)
    kp, ki = added / authority, frequency**2 / authority
    corner = _FILTER_OVER_SPEED_FREQUENCY * speed_loop_frequency(turbine)
    return Transfer(
        numerator=(kp * corner**2, ki * corner**2), denominator=(1.0, 1.4 * corner, corner**2, 0.0)
    )


def _tower_damper(rotor: SteadyRotor, wind: float, pitch: float) -> Transfer:
    """Thrust against tower velocity: in a band around its mode, ahead by the actuator's lag."""
    tower = rotor.turbine.tower
    slope, centre = -frozen_slopes(rotor, "thrust", wind, pitch)[1], tower.frequency
    gain = 2.0 * _ADDED_TOWER_DAMPING * centre * tower.modal_mass / (slope * tower.top_travel)
    response, width = (
        complex(pitch_response(rotor, 1j * centre)),
        2.0 * _TOWER_BAND_DAMPING * centre,
    )
    # A very slow actuator is not made up for by more than twice the travel.
    ahead = np.exp(1j * (_TOWER_LEAD - np.angle(response))) / max(abs(response), 0.5)
    top = gain * width * ahead
    return Transfer(numerator=(top.imag / centre, top.real), denominator=(1.0, width, centre**2))


@lru_cache(maxsize=16)
def tune_pi(turbine: Turbine, points: int = _OPERATING_POINTS) -> Controller:
    """The gain-scheduled PI, with a tower damper unless the turbine floats."""
    rotor = SteadyRotor(turbine)
    winds = schedule_winds(rotor, points)
    pitches = rotor.operating_point(winds).pitch.tolist()
    stated = turbine.operation.speed_loop_factors
    factors = np.interp(np.linspace(0, len(stated) - 1, points), range(len(stated)), stated)
    schedule = tuple(
        SchedulePoint(
            pitch=pitch,
            wind=wind,
            speed=speed_controller(rotor, wind, pitch, factor),
            tower=None if turbine.slow_platform else _tower_damper(rotor, wind, pitch),
        )
        for wind, pitch, factor in zip(winds, pitches, factors.tolist(), strict=True)
    )
    return Controller(description=f"PI tuned from the data of {turbine.name}", schedule=schedule)


def _plant_settings(turbine: Turbine) -> dict[str, Any]:
    drivetrain, operation, tables = turbine.drivetrain, turbine.operation, turbine.tables
    return {
        "generator_rated_power": operation.rated_power,
        "generator_rated_speed": turbine.rated_generator_speed,
        "generator_min_speed": operation.minimum_speed * drivetrain.gear_ratio,
        "generator_efficiency": drivetrain.generator_efficiency,
        "drivetrain_ratio": drivetrain.gear_ratio,
        "drivetrain_efficiency": drivetrain.gearbox_efficiency,
        "drivetrain_inertia": turbine.inertia / drivetrain.gear_ratio**2,
        "torque_max": max(
            drivetrain.max_generator_torque, 1.000001 * turbine.rated_generator_torque
        ),
        "torque_rate": drivetrain.max_generator_torque_rate,
        "torque_constant_power": operation.above_rated == "power",
        "pitch_min": turbine.pitch.minimum,
        "pitch_max": turbine.pitch.maximum,
        "pitch_rate": turbine.pitch.max_rate,
        "supervisor_storm_wind": _STORM_OVER_CUT_OUT * operation.cut_out,
        "supervisor_calm_wind": _CALM_OVER_CUT_OUT * operation.cut_out,
        "overspeed_lead": float(np.clip(_LEAD_PITCH / turbine.pitch.max_rate, *_LEAD_RANGE)),
        "rotor_radius": turbine.rotor.radius,
        "rotor_air_density": operation.air_density,
        "rotor_induction_lag": turbine.rotor.induction_lags,
        "rotor_tsr_points": len(tables.tip_speed_ratio),
        "rotor_pitch_points": len(tables.pitch),
        "rotor_tsr": tables.tip_speed_ratio,
        "rotor_pitch": tables.pitch,
        "rotor_torque_coefficients": averaged_torque_table(turbine).ravel().tolist(),
        "rotor_thrust_coefficients": np.ravel(tables.thrust).tolist(),
    }


def _torque_settings(rotor: SteadyRotor) -> dict[str, Any]:
    turbine = rotor.turbine
    ratio = turbine.drivetrain.gear_ratio
    tsr = rotor.tracked_ratio
    power_coefficient = float(rotor.power_coefficient(tsr, turbine.pitch.minimum))
    swept = (
        0.5 * turbine.operation.air_density * turbine.area * turbine.drivetrain.gearbox_efficiency
    )
    speed_frequency = speed_loop_frequency(turbine)
    frequency = _TORQUE_OVER_SPEED_FREQUENCY * speed_frequency
    inertia = turbine.inertia / ratio**2
    return {
        "torque_optimal_gain": swept
        * power_coefficient
        * (turbine.rotor.radius / tsr / ratio) ** 3,
        "torque_kp": 2.0 * _TORQUE_DAMPING * frequency * inertia,
        "torque_ki": frequency**2 * inertia,
        "torque_filter_frequency": max(8.0 * frequency, turbine.operation.rated_speed),
    }


def _handover_settings(turbine: Turbine) -> dict[str, Any]:
    """A slowed speed loop keeps much proportional gain, so a quick handover jerks the pitch."""
    slowing, usual = turbine.operation.speed_loop_factors[0], Parameters()
    return {
        "handover_filter_time": usual.handover_filter_time / slowing,
        "handover_torque_gain": usual.handover_torque_gain * slowing ** (2 / 3),
    }


def _pac_settings(turbine: Turbine) -> dict[str, Any]:
    """The PAC's pitch loop must stay well under the tower's mode, or it feeds that mode.

    A heavy rotor needs no quick loop, and would make its gains high.
    """
    operation, usual = turbine.operation, Parameters()
    inertia_constant = 0.5 * turbine.inertia * operation.rated_speed**2 / operation.rated_power
    slowing = max(
        1.0,
        _PAC_TOWER_FREQUENCY / turbine.tower.frequency,
        inertia_constant / _PAC_INERTIA_CONSTANT,
    )
    slowing = min(slowing, _SLOWEST_PAC)
    return {
        "pac_pitch_time": slowing * usual.pac_pitch_time,
        "pac_speed_time": slowing * usual.pac_speed_time,
    }


def _drivetrain_settings(turbine: Turbine) -> dict[str, Any]:
    drivetrain = turbine.drivetrain
    # A mode this stiff is beyond the reach of a controller that is called every 10 to 25 ms.
    if drivetrain.frequency is None or drivetrain.frequency > 20.0:
        return {}
    generator = drivetrain.generator_inertia
    modal_inertia = generator * turbine.inertia / turbine.rotor.inertia
    return {
        "drivetrain_damper_frequency": drivetrain.frequency,
        "drivetrain_damper_gain": 2
        * _ADDED_DRIVETRAIN_DAMPING
        * drivetrain.frequency
        * modal_inertia,
    }


def _shaving_settings(rotor: SteadyRotor) -> dict[str, Any]:
    operation, rated = rotor.turbine.operation, rotor.rated_wind
    winds = np.concatenate(
        [
            np.linspace(min(operation.cut_in, 0.5 * rated), 0.8 * rated, 12, endpoint=False),
            np.linspace(0.8 * rated, 1.1 * rated, 14, endpoint=False),
            np.linspace(1.1 * rated, max(operation.cut_out, 1.2 * rated), 6),
        ]
    )
    return {
        "shaving_points": winds.size,
        "shaving_wind": winds.tolist(),
        "shaving_pitch": rotor.minimum_pitch(winds).tolist(),
    }


def _guard_settings(turbine: Turbine) -> dict[str, Any]:
    return {
        "guard_frequency": turbine.tower.frequency,
        "guard_bandwidth": speed_loop_frequency(turbine, _FALLBACK_OVER_TOWER_FREQUENCY),
    }


def tune_settings(turbine: Turbine) -> dict[str, Any]:
    """Everything but the schedule, by field name."""
    rotor = SteadyRotor(turbine)
    return (
        _plant_settings(turbine)
        | _torque_settings(rotor)
        | _handover_settings(turbine)
        | _pac_settings(turbine)
        | _drivetrain_settings(turbine)
        | _shaving_settings(rotor)
        | _guard_settings(turbine)
        | floating_settings(turbine)
        | load_settings(rotor)
    )
