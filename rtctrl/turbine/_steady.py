"""Rotor loads from the tables, and the steady operating points that follow from them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.turbine._description import LIFT_BEGINS, Turbine

_PITCH_STEP = np.radians(0.1)
_CALM = 1e-3  # m/s; keeps the tip-speed ratio finite
# Mean delay of Leishman's indicial response, 1 - 0.3 exp(-0.14 s) - 0.7 exp(-0.53 s), with s in
# half chords.
_LIFT_LAG_CHORDS = (0.3 / 0.14 + 0.7 / 0.53) / 2


@dataclass(frozen=True)
class OperatingPoint:
    """Steady states; every field has the shape of the wind that was asked for."""

    wind: Array  # m/s
    rotor_speed: Array  # rad/s
    pitch: Array  # rad
    power: Array  # W, electrical
    generator_torque: Array  # N m
    thrust: Array  # N
    thrust_coefficient: Array
    root_moment: Array  # N m, one blade


@dataclass(frozen=True)
class Slopes:
    """Partial derivatives of a rotor load, with the wake in equilibrium."""

    wind: Array
    speed: Array
    pitch: Array


class SteadyRotor:
    """A turbine's steady aerodynamics. Arguments are scalars or arrays, and broadcast.

    Look-up is bicubic, so that slopes are smooth, and holds the edge value outside the tables.
    """

    def __init__(self, turbine: Turbine) -> None:
        self.turbine = turbine
        tables = turbine.tables
        self._splines = {
            name: RectBivariateSpline(tables.tip_speed_ratio, tables.pitch, getattr(tables, name))
            for name in ("torque", "thrust", "root_moment")
        }
        self._pitches = np.arange(turbine.pitch.minimum, tables.pitch[-1], _PITCH_STEP)

    def coefficient(self, table: str, tip_speed_ratio: ArrayLike, pitch: ArrayLike) -> Array:
        """The value of the table `torque`, `thrust` or `root_moment`."""
        return self._splines[table].ev(*np.broadcast_arrays(tip_speed_ratio, pitch))

    def power_coefficient(self, tip_speed_ratio: ArrayLike, pitch: ArrayLike) -> Array:
        """Aerodynamic power over the wind's."""
        return np.asarray(tip_speed_ratio) * self.coefficient("torque", tip_speed_ratio, pitch)

    def load(self, table: str, wind: ArrayLike, speed: ArrayLike, pitch: ArrayLike) -> Array:
        """Shaft `torque` (N m), `thrust` (N) or one blade's `root_moment` (N m)."""
        turbine, rotor = self.turbine, self.turbine.rotor
        wind = np.maximum(wind, _CALM)
        arm = {"torque": rotor.radius, "thrust": 1.0, "root_moment": rotor.radius / rotor.blades}
        force = 0.5 * turbine.operation.air_density * turbine.area * wind**2
        ratio = np.asarray(speed) * rotor.radius / wind
        return force * arm[table] * self.coefficient(table, ratio, pitch)

    def slopes(self, table: str, wind: ArrayLike, speed: ArrayLike, pitch: ArrayLike) -> Slopes:
        """How a load changes with wind, rotor speed and pitch."""
        point = np.array(np.broadcast_arrays(wind, speed, pitch), dtype=float)
        step = 1e-4
        nudges = step * np.eye(3).reshape((3, 3) + (1,) * (point.ndim - 1))
        rises = [self.load(table, *(point + n)) - self.load(table, *(point - n)) for n in nudges]
        return Slopes(*(rise / (2 * step) for rise in rises))

    def power(self, wind: ArrayLike, speed: ArrayLike, pitch: ArrayLike) -> Array:
        """Electrical power that holds the rotor at this speed, W."""
        return self.turbine.efficiency * np.asarray(speed) * self.load("torque", wind, speed, pitch)

    @cached_property
    def optimum(self) -> tuple[float, float, float]:
        """Tip-speed ratio and power coefficient at the peak for fine pitch, and that pitch."""
        axis = self.turbine.tables.tip_speed_ratio
        ratios = np.arange(axis[0], axis[-1], 0.01)
        coefficients = self.power_coefficient(ratios, self.turbine.pitch.minimum)
        best = int(np.argmax(coefficients))
        return float(ratios[best]), float(coefficients[best]), self.turbine.pitch.minimum

    @cached_property
    def lift_lag(self) -> float:
        """How long lift takes to follow the pitch, s: at 70 % of the radius and at rated speed."""
        rotor, station = self.turbine.rotor, 0.7
        # The chord of Betz's ideal rotor, with a lift coefficient of 1.
        chord = 16 * np.pi * rotor.radius / (9 * rotor.blades * station * self.optimum[0] ** 2)
        speed = station * rotor.radius * self.turbine.operation.rated_speed
        return _LIFT_LAG_CHORDS * chord / speed

    @cached_property
    def loaded_area(self) -> float:
        """The share of the disc that carries the thrust, outside the roots and Prandtl's tip loss.

        The blades feel the induction of that area's loading, which is well above the disc's mean.
        """
        rotor = self.turbine.rotor
        tip = 1 - 1.386 / rotor.blades * (2 / 3) / self.optimum[0]
        return (tip**2 - LIFT_BEGINS**2) * np.cos(rotor.cone) ** 2

    @property
    def tracked_ratio(self) -> float:
        """The tip-speed ratio below rated wind."""
        return self.turbine.operation.tip_speed_ratio or self.optimum[0]

    def tracking_speed(self, wind: ArrayLike) -> Array:
        """Rotor speed for that tip-speed ratio, within the speed range."""
        operation = self.turbine.operation
        speed = self.tracked_ratio * np.asarray(wind, dtype=float) / self.turbine.rotor.radius
        return np.clip(speed, operation.minimum_speed, operation.rated_speed)

    @cached_property
    def rated_wind(self) -> float:
        """The lowest wind that gives rated power, without peak shaving."""
        turbine, operation = self.turbine, self.turbine.operation
        winds = np.arange(operation.cut_in, operation.cut_out, 0.01)
        power = self.power(winds, self.tracking_speed(winds), turbine.pitch.minimum)
        reached = np.flatnonzero(power >= operation.rated_power)
        if reached.size == 0:
            raise InputError(
                f"{turbine.name}: the rotor makes at most {power.max():.4g} W, less than "
                "operation.rated_power; check rated_power (W), rated_speed (rad/s) and the tables"
            )
        rising = slice(max(reached[0] - 1, 0), reached[0] + 1)
        return float(np.interp(operation.rated_power, power[rising], winds[rising]))

    @cached_property
    def thrust_limit(self) -> float:
        """The thrust at which peak shaving starts, N."""
        turbine, wind = self.turbine, self.rated_wind
        peak = self.load("thrust", wind, self.tracking_speed(wind), turbine.pitch.minimum)
        return turbine.operation.peak_shaving * float(peak)

    @cached_property
    def largest_root_moment(self) -> float:
        """One blade's steady root moment at rated wind, without peak shaving, N m."""
        wind, pitch = self.rated_wind, self.turbine.pitch.minimum
        return float(self.load("root_moment", wind, self.tracking_speed(wind), pitch))

    def minimum_pitch(self, wind: ArrayLike) -> Array:
        """The pitch schedule: most power where speed is held at its minimum, and peak shaving."""
        winds = np.asarray(wind, dtype=float)[..., None]
        speeds = self.tracking_speed(winds)
        best = self._pitches[np.argmax(self.power(winds, speeds, self._pitches), axis=-1)]
        slow = speeds[..., 0] <= self.turbine.operation.minimum_speed
        excess = self.load("thrust", winds, speeds, self._pitches) - self.thrust_limit
        return np.maximum(np.where(slow, best, self._pitches[0]), self._last_crossing(excess))

    def operating_point(self, wind: ArrayLike, power: ArrayLike | None = None) -> OperatingPoint:
        """The steady state at a wind, with electrical power capped at `power` if that is given.

        A curtailed rotor keeps the speed it would have had and sheds power by pitch, as it does
        under the power adjusting controller. Cut-in and cut-out are left to the caller.
        """
        turbine, operation = self.turbine, self.turbine.operation
        cap = operation.rated_power if power is None else np.clip(power, 0, operation.rated_power)
        winds, cap = np.broadcast_arrays(np.maximum(wind, _CALM), cap)
        speed, floor = self.tracking_speed(winds), self.minimum_pitch(winds)
        # A rotor that reaches rated torque before rated speed runs up to rated speed first.
        torque = self.power(winds, speed, floor) / speed.clip(min=1e-9)
        saturated = torque >= operation.rated_power / operation.rated_speed
        speed = np.where(saturated, operation.rated_speed, speed)
        excess = self.power(winds[..., None], speed[..., None], self._pitches) - cap[..., None]
        pitch = np.maximum(floor, self._last_crossing(excess))
        made = np.clip(self.power(winds, speed, pitch), 0.0, cap)
        made = np.where(pitch > floor, cap, made)
        shaft = turbine.drivetrain.generator_efficiency * turbine.drivetrain.gear_ratio * speed
        return OperatingPoint(
            wind=winds,
            rotor_speed=speed,
            pitch=pitch,
            power=made,
            generator_torque=made / shaft.clip(min=1e-9),
            thrust=self.load("thrust", winds, speed, pitch),
            thrust_coefficient=self.coefficient(
                "thrust", speed * turbine.rotor.radius / winds, pitch
            ),
            root_moment=self.load("root_moment", winds, speed, pitch),
        )

    def _last_crossing(self, excess: Array) -> Array:
        """The pitch above which `excess` stays negative: the feathering side, never stall."""
        count = self._pitches.size
        positive = excess > 0
        last = np.minimum(count - 1 - np.argmax(positive[..., ::-1], axis=-1), count - 2)
        before = np.take_along_axis(excess, last[..., None], axis=-1)[..., 0]
        after = np.take_along_axis(excess, last[..., None] + 1, axis=-1)[..., 0]
        share = np.clip(before / np.where(before > after, before - after, np.inf), 0.0, 1.0)
        crossing = self._pitches[last] + share * _PITCH_STEP
        return np.where(positive.any(axis=-1), crossing, self._pitches[0])
