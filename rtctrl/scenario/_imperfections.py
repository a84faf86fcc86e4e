"""How a turbine differs from its description. The controller is told none of it."""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from rtctrl._arrays import Array
from rtctrl.discon import _swap
from rtctrl.files._names import suggestion
from rtctrl.files._settings import Settings

if TYPE_CHECKING:
    from rtctrl.turbine._description import Turbine

NEVER = 1e30  # s
_UNLIMITED = 1e30

SENSORS = {
    "generator_speed": (_swap.GENERATOR_SPEED,),
    "rotor_speed": (_swap.ROTOR_SPEED,),
    "pitch_1": (_swap.BLADE_PITCH_1,),
    "pitch_2": (_swap.BLADE_PITCH_2,),
    "pitch_3": (_swap.BLADE_PITCH_3,),
    "generator_torque": (_swap.GENERATOR_TORQUE,),
    "generator_power": (_swap.GENERATOR_POWER,),
    "hub_wind": (_swap.HUB_WIND,),
    "tower_acceleration": (_swap.TOWER_FORE_AFT,),
    "side_acceleration": (_swap.TOWER_SIDE,),
    "nacelle_acceleration": (_swap.NACELLE_NODDING,),
    "root_moment_1": (_swap.ROOT_MOMENT_1,),
    "root_moment_2": (_swap.ROOT_MOMENT_2,),
    "root_moment_3": (_swap.ROOT_MOMENT_3,),
    "azimuth": (_swap.AZIMUTH,),
    "yaw_error": (_swap.YAW_ERROR,),
    "heading": (_swap.HEADING,),
    "shaft_power": (_swap.SHAFT_POWER,),
    "shaft_torque": (_swap.SHAFT_TORQUE,),
    "pitch": (_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2, _swap.BLADE_PITCH_3),
}
"""The swap records of each signal."""

_Size = Annotated[float, Field(ge=0, le=1e12)]
_PitchError = Annotated[float, Field(ge=-0.5, le=0.5)]
_MassError = Annotated[float, Field(ge=-0.5, le=0.5)]
_Factor = Annotated[float, Field(ge=0.1, le=2)]


class SensorError(Settings):
    """What is wrong with one measurement. The parts act in the order of these keys."""

    signal: str
    """The [measurement](imperfections.md#sensors), or `pitch` for all blades."""
    delay: Annotated[float, Field(ge=0, le=10)] = 0.0
    """Age of the reading, s."""
    gain: Annotated[float, Field(ge=-1e6, le=1e6)] = 1.0
    """Factor on the reading. A negative one reverses it."""
    offset: Annotated[float, Field(ge=-1e12, le=1e12)] = 0.0
    """Added to the reading, in the signal's SI unit."""
    noise: _Size = 0.0
    """Standard deviation of white noise on each sample, likewise."""
    resolution: _Size = 0.0
    """The reading is rounded to a multiple of this, likewise."""
    update_time: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    """Time for which each reading is held, s."""
    frozen: bool = False
    """The reading keeps the value that it has at `at`."""
    nan: bool = False
    """The reading is not a number."""
    at: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    """When the error begins, s."""
    until: Annotated[float, Field(gt=0, le=1e9)] | None = None
    """When it ends, s. Left out, it lasts."""
    turbine: Annotated[int, Field(ge=1)] | None = None
    """The one turbine that has it. Left out, all have it."""

    @field_validator("signal")
    @classmethod
    def _known(cls, signal: str) -> str:
        if (name := signal.strip().casefold()) not in SENSORS:
            raise ValueError(f"unknown signal '{signal[:200]}'. {suggestion(name, SENSORS)}")
        return name

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.until is not None and self.until <= self.at:
            raise ValueError("`until` must be later than `at`")
        return self


class PlantErrors(Settings):
    """How the machine and the air differ from the turbine's data, on every turbine."""

    pitch_backlash: Annotated[float, Field(ge=0, le=0.2)] = 0.0
    """Whole dead band between a pitch drive and its blade, rad. The sensor reads the drive."""
    pitch_errors: tuple[_PitchError, _PitchError, _PitchError] = (0.0, 0.0, 0.0)
    """Each blade's true pitch less that of its drive and sensor, rad."""
    mass_errors: tuple[_MassError, _MassError, _MassError] = (0.0, 0.0, 0.0)
    """Each blade's added mass, as a share of its own."""
    rotor_torque: _Factor = 1.0
    """Factor on the rotor's aerodynamic torque, as with ice."""
    rotor_thrust: _Factor = 1.0
    """Factor on its thrust and root moments."""
    air_density: Annotated[float, Field(ge=0.5, le=2)] | None = None
    """The true density, kg/m^3. The controller keeps the turbine's."""
    torque_limit: Annotated[float, Field(gt=0, le=10)] | None = None
    """The most torque that the generator gives, over rated torque."""
    least_speed: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The generator gives no torque under this speed, over rated speed."""
    safety_speed: Annotated[float, Field(gt=1, le=3)] | None = None
    """Rotor speed at which the safety system latches an emergency stop, over rated speed."""

    def density_ratio(self, turbine: "Turbine") -> float:
        """The true air's density over that of the turbine's data."""
        return self.air_density / turbine.operation.air_density if self.air_density else 1.0


class InitialState(Settings):
    """Changes to the state that `start` gives."""

    rotor_speed: Annotated[float, Field(ge=0, le=2)] | None = None
    """Over rated speed."""
    pitch: Annotated[float, Field(ge=-math.pi / 2, le=math.pi)] | None = None
    """Of every pitch drive, rad."""
    azimuth: Annotated[float, Field(ge=-math.tau, le=math.tau)] = 0.0
    """Of blade 1, zero when it points up, rad."""

    def state(self, turbine: "Turbine", speed: Array, pitch: Array) -> tuple[Array, Array]:
        """The rotor's speed, rad/s, and the pitch, in place of those that `start` gives."""
        if self.rotor_speed is not None:
            speed = np.full_like(speed, self.rotor_speed * turbine.operation.rated_speed)
        return speed, pitch if self.pitch is None else np.full_like(pitch, self.pitch)


class RecordError(NamedTuple):
    """A sensor error on one swap record of one turbine: the form that both engines take."""

    record: int
    key: int  # of its noise; 48 bits, so that a float holds it
    at: float
    until: float
    delay: float
    gain: float
    offset: float
    noise: float
    resolution: float
    hold: float
    nan: bool


def record_errors(errors: Sequence[SensorError], seed: int, number: int = 1) -> list[RecordError]:
    """For the turbine with this `number`, from 1.

    A signal's noise does not depend on the other signals' errors, so these can be taken away.
    """
    found = []
    noisy: Counter[int] = Counter()
    for error in (error for error in errors if error.turbine in (None, number)):
        for record in SENSORS[error.signal]:
            noisy[record] += error.noise > 0
            name = f"{seed} {number} {record} {noisy[record]}".encode()
            key = int.from_bytes(hashlib.blake2b(name, digest_size=6).digest(), "little")
            sizes = error.delay, error.gain, error.offset, error.noise, error.resolution
            hold = NEVER if error.frozen else error.update_time
            span = error.at, error.until or NEVER
            found.append(RecordError(record, key, *span, *sizes, hold, error.nan))
    return found


def drivetrain_limits(errors: PlantErrors, turbine: "Turbine") -> tuple[float, float, float]:
    """The torque limit, N m, and the rotor's least speed and safety speed, rad/s."""
    torque, speed = turbine.rated_generator_torque, turbine.operation.rated_speed
    return (
        errors.torque_limit * torque if errors.torque_limit else _UNLIMITED,
        errors.least_speed * speed if errors.least_speed else -_UNLIMITED,
        errors.safety_speed * speed if errors.safety_speed else _UNLIMITED,
    )


def imperfection_problem(
    sensors: Sequence[SensorError],
    plant: PlantErrors,
    initial: InitialState,
    turbines: Sequence["Turbine"],
    duration: float,
    step: float,
) -> str | None:
    """What cannot happen to these turbines in a run of this length."""
    for index, error in enumerate(sensors):
        if error.at > duration:
            return f"sensors.{index}.at: is after the run's end at {duration:g} s. Move it."
        if (error.until or NEVER) - error.at < step * (1 - 1e-6):
            return f"sensors.{index}.until: is less than a step of {step:g} s after `at`. Move it."
        if (error.turbine or 0) > len(turbines):
            return f"sensors.{index}.turbine: give 1 to {len(turbines)}."
        struck = [turbines[error.turbine - 1]] if error.turbine else turbines
        if error.signal.endswith("_3") and any(each.rotor.blades < 3 for each in struck):
            return f"sensors.{index}.signal: the rotor has no third blade. Name another."
    for key in ("pitch_errors", "mass_errors"):
        if getattr(plant, key)[2] and any(each.rotor.blades < 3 for each in turbines):
            return f"plant.{key}: the rotor has no third blade. Give 0 for it."
    if initial.pitch is None:
        return None
    for turbine in turbines:
        low, high = turbine.lowest_pitch, turbine.pitch.maximum
        if not low - 1e-6 <= initial.pitch <= high + 1e-6:
            return f"initial.pitch: give {low:g} to {high:g} rad, the blades' end stops."
    return None
