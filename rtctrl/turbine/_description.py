"""What a turbine is: physical data only, in SI units, with angles in radians.

Speeds and torques belong to the rotor shaft unless their name says generator. Frequencies are in
rad/s, and damping is a ratio to critical unless a unit is given.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rtctrl.core._parameters import MAX_PITCH_POINTS, MAX_TSR_POINTS
from rtctrl.files._settings import NonNegative, Positive, Settings

TABLE_SHEAR = 0.14  # rotor tables refer to the wind at the hub under this shear
# Of the wind that acts on a rotor, over 1 - cos(yaw error). Power then falls as cos^2.8, as it does
# by blade element momentum theory.
YAW_LOSS = 0.94
LIFT_BEGINS = 0.15  # share of the radius taken by the hub and the round root
# rad/s; a platform that pitches faster than the waves, as on tension legs, acts as a foundation.
STIFF_PLATFORM_FREQUENCY = math.tau / 10

# These tune our controller and are no part of the plant, so they do not reach any other library.
CONTROLLER_DATA = (
    "operation.rated_power",
    "operation.rated_speed",
    "operation.minimum_speed",
    "operation.cut_in",
    "operation.cut_out",
    "operation.above_rated",
    "operation.peak_shaving",
    "operation.speed_loop_factors",
    "operation.tip_speed_ratio",
    "drivetrain.max_generator_torque",
    "drivetrain.max_generator_torque_rate",
    "pitch.minimum",
)

Fraction = Annotated[float, Field(gt=0, le=1)]
Damping = Annotated[float, Field(ge=0, le=2)]
Angle = Annotated[float, Field(ge=-math.pi, le=math.pi)]
Table = tuple[tuple[float, ...], ...]


class Operation(Settings):
    """The envelope in which the turbine makes power."""

    rated_power: Positive
    """Rated electrical power, W."""
    rated_speed: Positive
    """Rated rotor speed, rad/s."""
    minimum_speed: NonNegative
    """Rotor speed that is held in low wind, rad/s."""
    cut_in: Positive = 3.0
    """Cut-in wind speed, m/s."""
    cut_out: Positive = 25.0
    """Cut-out wind speed, m/s."""
    above_rated: Literal["power", "torque"] = "torque"
    """Which of the two is held constant above rated wind."""
    peak_shaving: Fraction = 1.0
    """Largest thrust, as a share of the peak without peak shaving."""
    air_density: Positive = 1.225
    """Air density, kg/m^3."""
    speed_loop_factors: Annotated[tuple[Fraction, ...], Field(min_length=1)] = (1.0,)
    """Factors on the bandwidth of the controller `pi`, at its operating points from rated wind to
    cut-out. An import sets them. A slower loop is also more heavily damped."""
    tip_speed_ratio: Annotated[float, Field(ge=1, le=20)] | None = None
    """The tip-speed ratio to hold below rated wind. Left out, it is the one of most power."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.minimum_speed >= self.rated_speed:
            raise ValueError("minimum_speed must be below rated_speed")
        if self.cut_in >= self.cut_out:
            raise ValueError("cut_in must be below cut_out")
        return self


class Rotor(Settings):
    """The rotor as a rigid body."""

    radius: Positive
    """From the rotor apex to the tip, along the blade, m."""
    hub_radius: NonNegative
    """From the rotor apex to the blade root, m."""
    blades: Annotated[int, Field(ge=1, le=3)] = 3
    """Number of blades."""
    inertia: Positive
    """Inertia of hub and blades about the shaft, kg m^2."""
    cone: Angle = 0.0
    """Cone angle, negative upwind, rad."""
    tilt: Angle = 0.0
    """Shaft tilt, negative when the upwind end is raised, rad."""
    overhang: float | None = None
    """From the tower axis to the rotor apex, negative upwind, m."""
    induction_lags: bool = True
    """Dynamic inflow. If false, the wake is always in equilibrium."""


class Blade(Settings):
    """One blade and its first flap mode, whose shape f is 1 at the tip; r runs from the root."""

    mass: Positive
    """Mass of one blade, kg."""
    first_moment: Positive
    """Integral of m r, with r from the root, kg m."""
    second_moment: Positive
    """Integral of m r^2, kg m^2."""
    flap_frequency: Positive
    """First flap mode at rated speed, with centrifugal stiffening, rad/s."""
    parked_flap_frequency: Positive
    """First flap mode at standstill, rad/s."""
    flap_damping: Damping
    """Structural damping of that mode."""
    flap_mass: Positive
    """Integral of m f^2, where the mode shape f is 1 at the tip, kg."""
    flap_coupling: Positive
    """Integral of m f, kg."""
    flap_moment: Positive
    """Integral of m f r, kg m."""
    flap_shape: Annotated[tuple[float, ...], Field(min_length=2, max_length=101)]
    """The mode shape f at even distances from root to tip."""
    edge_frequency: Positive
    """First edgewise mode, rad/s."""


class Drivetrain(Settings):
    """Shaft, gearbox and generator."""

    gear_ratio: Positive
    """Generator speed over rotor speed."""
    generator_inertia: NonNegative
    """Inertia about the generator shaft, kg m^2."""
    generator_efficiency: Fraction
    """Electrical power over the generator's mechanical power."""
    gearbox_efficiency: Fraction = 1.0
    """The generator's mechanical power over the rotor's."""
    stiffness: Positive | None = None
    """Torsional stiffness, N m/rad. Left out, the shaft is rigid."""
    damping: NonNegative = 0.0
    """Torsional damping, N m s/rad."""
    frequency: Positive | None = None
    """First free torsional mode, with flexible blades, rad/s."""
    max_generator_torque: Positive
    """Largest generator torque, N m."""
    max_generator_torque_rate: Positive
    """Fastest change of generator torque, N m/s."""
    generator_time_constant: NonNegative = 0.0
    """First-order lag of the generator torque, s; 0 is none."""


class Tower(Settings):
    """The first fore-aft mode of tower and support, in the downwind travel x of the hub.

    modal_mass (x'' + 2 damping frequency x' + frequency^2 x) = thrust, and the base moment is
    static_moment + thrust height + gravity_moment x - inertial_moment x'' (+ the hub's moment).
    """

    hub_height: Positive
    """Hub height above the ground or still water, m."""
    height: Positive
    """Height of the hub above the tower base, m."""
    frequency: Positive
    """First fore-aft mode of tower and support, rad/s."""
    damping: Damping
    """Structural damping of that mode."""
    modal_mass: Positive
    """Mass of that mode, referred to the hub's displacement, kg."""
    inertial_moment: Positive
    """Sum of mass x mode shape x height above the base, kg m."""
    top_mass: Positive
    """Mass of rotor and nacelle, kg."""
    diameter: Positive | None = None
    """Diameter where the blade tips pass, m. Left out, there is no tower shadow."""
    gravity_moment: NonNegative = 0.0
    """Base moment from weight, per metre of the hub's displacement, N."""
    static_moment: float = 0.0
    """Base moment from the overhanging weight of rotor and nacelle, N m."""
    top_travel: Positive = 1.0
    """Displacement of the accelerometer at the tower top, over that of the hub."""
    top_slope: NonNegative = 0.0
    """Nacelle pitch per metre of the hub's displacement, rad/m."""
    side_ratio: Annotated[float, Field(ge=0.3, le=3)] = 1.0
    """Frequency of the first side-side mode over the fore-aft one, whose mass and shape it has."""
    side_damping: Damping | None = None
    """Structural damping of that mode. Left out, it is the fore-aft one."""

    @property
    def side_mode(self) -> tuple[float, float]:
        """Frequency and structural damping of the side-side mode."""
        damping = self.damping if self.side_damping is None else self.side_damping
        return self.side_ratio * self.frequency, damping


class Pitch(Settings):
    """Limits and response of the pitch system."""

    minimum: Angle = 0.0
    """Fine pitch, rad."""
    maximum: Angle = math.pi / 2
    """Feathered pitch, rad."""
    max_rate: Positive
    """Pitch rate limit, rad/s."""
    actuator_frequency: Positive | None = None
    """Natural frequency of the second-order actuator, rad/s. Left out, it is instant."""
    actuator_damping: Damping = 0.7
    """Damping of that actuator."""
    actuator_feedforward: bool | None = None
    """Whether the actuator also gets the demanded rate. Left out, a deck decides."""
    actuator_time_constant: NonNegative | None = None
    """First-order lag ahead of the actuator, s. Left out, a deck keeps its own."""

    @property
    def lags(self) -> bool:
        """Whether the blades follow their demand with a lag."""
        return bool(self.actuator_frequency or self.actuator_time_constant)

    @property
    def lag(self) -> float:
        """The time by which the blades follow a slow ramp of their demand, s."""
        second_order = 0.0
        if self.actuator_frequency and not self.actuator_feedforward:
            second_order = 2 * self.actuator_damping / self.actuator_frequency
        return second_order + (self.actuator_time_constant or 0.0)

    @property
    def actuator_lead(self) -> float:
        """With feed-forward, the actuator aims at the demand plus this time by its rate, s."""
        if not (self.actuator_feedforward and self.actuator_frequency):
            return 0.0
        return 2 * self.actuator_damping / self.actuator_frequency

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.minimum >= self.maximum:
            raise ValueError("minimum must be below maximum")
        return self


class Platform(Settings):
    """The rigid pitching of a floating turbine."""

    pitch_frequency: Positive
    """Platform pitch mode of a floating turbine, rad/s."""


class RotorTables(Settings):
    """Steady rotor coefficients: one row per tip-speed ratio, one column per pitch.

    With q = air_density pi radius^2 wind^2 / 2, shaft torque is q radius torque, thrust along the
    shaft is q thrust, and one blade's out-of-plane root moment is q radius root_moment / blades.
    Wind is the hub-height speed; computed tables include cone, tilt and a shear exponent of 0.14.
    """

    tip_speed_ratio: Annotated[
        tuple[NonNegative, ...], Field(min_length=4, max_length=MAX_TSR_POINTS)
    ]
    """Tip-speed ratio of each row, rising."""
    pitch: Annotated[tuple[Angle, ...], Field(min_length=4, max_length=MAX_PITCH_POINTS)]
    """Pitch of each column, rising, rad."""
    torque: Table
    """Torque coefficient Cq."""
    thrust: Table
    """Thrust coefficient Ct."""
    root_moment: Table
    """Coefficient of the blades' out-of-plane root moments, summed."""

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        for name in ("tip_speed_ratio", "pitch"):
            if any(after <= before for before, after in pairwise(getattr(self, name))):
                raise ValueError(f"{name} must rise strictly")
        rows, columns = len(self.tip_speed_ratio), len(self.pitch)
        for name in ("torque", "thrust", "root_moment"):
            table = getattr(self, name)
            if len(table) != rows or any(len(row) != columns for row in table):
                raise ValueError(
                    f"{name} must have {rows} rows (tip_speed_ratio) of {columns} values (pitch)"
                )
        return self


class Turbine(Settings):
    """A turbine file."""

    version: Literal[1, 2, 3] = 3
    """The version of this format."""
    name: Annotated[str, Field(min_length=1, max_length=200)]
    """Name in the reports."""
    source: str = ""
    """Where the data come from."""
    deck: str | None = None
    """Name of a reference deck, or path of the .fst file."""
    operation: Operation
    rotor: Rotor
    blade: Blade
    drivetrain: Drivetrain
    tower: Tower
    pitch: Pitch
    platform: Platform | None = None
    tables: RotorTables

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.rotor.hub_radius >= self.rotor.radius:
            raise ValueError("rotor.hub_radius must be below rotor.radius")
        if self.tables.pitch[-1] < self.pitch.minimum + 0.1:
            raise ValueError("tables.pitch must reach at least 0.1 rad beyond pitch.minimum")
        if self.drivetrain.max_generator_torque < 0.999 * self.rated_generator_torque:
            raise ValueError(
                "drivetrain.max_generator_torque must be at least the rated torque, "
                f"{self.rated_generator_torque:.6g} N m"
            )
        return self

    @property
    def area(self) -> float:
        """The area to which the rotor tables refer, m^2."""
        return math.pi * self.rotor.radius**2

    @property
    def diameter(self) -> float:
        """Rotor diameter, m."""
        return 2 * self.rotor.radius

    @property
    def slow_platform(self) -> Platform | None:
        """The platform, if it pitches so slowly that the speed loop could undamp it."""
        is_slow = self.platform and self.platform.pitch_frequency <= STIFF_PLATFORM_FREQUENCY
        return self.platform if is_slow else None

    @property
    def lowest_pitch(self) -> float:
        """The end stop, rad: the tables' edge, as another controller's fine pitch may be lower."""
        return min(self.pitch.minimum, self.tables.pitch[0])

    @property
    def efficiency(self) -> float:
        """Electrical power over aerodynamic power."""
        return self.drivetrain.generator_efficiency * self.drivetrain.gearbox_efficiency

    @property
    def inertia(self) -> float:
        """Rotor and generator about the rotor shaft, kg m^2."""
        drivetrain = self.drivetrain
        return self.rotor.inertia + drivetrain.gear_ratio**2 * drivetrain.generator_inertia

    @property
    def rated_generator_speed(self) -> float:
        """Rated speed of the generator shaft, rad/s."""
        return self.operation.rated_speed * self.drivetrain.gear_ratio

    @property
    def rated_generator_torque(self) -> float:
        """Generator torque at rated power and speed, N m."""
        shaft_power = self.operation.rated_power / self.drivetrain.generator_efficiency
        return shaft_power / self.rated_generator_speed
