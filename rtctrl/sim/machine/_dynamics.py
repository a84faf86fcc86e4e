"""The equations of motion of one turbine, as a plain function that numba can also compile.

`derivative(model, rotor)` reads the state and inputs of a ROTOR record, and writes its rates and
loads. `model` comes from `describe_model`. Downwind and the sense of rotation are positive.
"""

from typing import Any

import numpy as np

from rtctrl.core._numerics import direction
from rtctrl.sim.machine._aerodynamics import blade_loads, settled_induction

# The state holds the positions, then their velocities in the same order, then the induction.
TOWER, FLAP, TWIST, AZIMUTH = 0, 1, 4, 5  # m at the hub, m at each of three tips, rad, rad
SIDE = 6  # m at the hub, to the left looking downwind
VELOCITY = 7
SPEED = VELOCITY + AZIMUTH
INDUCTION, INDUCTION_MEMORY = 14, 15  # m/s
STATES = 16

ROTOR = np.dtype(
    [
        ("state", "f8", STATES),
        # Inputs
        ("wind", "f8", 3),  # at each blade, m/s
        ("fine_wind", "f8"),  # eddies much shorter than a blade, as a mean over the blades
        ("cross_wind", "c16"),  # in the rotor plane: to the left (real) and upwards (imaginary)
        ("pitch", "f8", 3),
        ("unfelt_pitch", "f8", 3),  # the part of the pitch that the lift has yet to follow
        ("generator_torque", "f8"),
        ("turn", "c16"),  # exp(i azimuth), which the caller needs first for the wind
        # Outputs
        ("rate", "f8", STATES),
        ("turns", "c16", 3),  # exp(i azimuth) of each blade
        ("chord", "c16", 3),  # exp(i pitch): a blade flaps across its chord, so partly in plane
        ("thrust", "f8"),
        ("shaft_torque", "f8"),
        ("tower_moment", "f8"),
        ("side_moment", "f8"),  # at the tower base, about the downwind axis
        ("blade_torque", "f8", 3),  # aerodynamic
        ("modal_force", "f8", 3),  # aerodynamic, on the flap mode
        ("root_moment", "f8", 3),  # out of plane
    ],
    align=True,
)

_OYE_LEAD = 0.6
_OYE_SECOND_LAG = 0.39 - 0.26 * 0.7**2  # at 70 % of the radius


def derivative(model: Any, rotor: Any) -> None:
    """Fill in `rotor.rate` and the loads."""
    for index in range(VELOCITY):
        rotor.rate[index] = rotor.state[VELOCITY + index]
    spacing = complex(model.spacing_cosine, model.spacing_sine)
    rotor.turns[0] = rotor.turn
    rotor.turns[1] = rotor.turn * spacing
    rotor.turns[2] = rotor.turn * spacing.conjugate()
    for blade in range(3):
        cosine, sine = direction(rotor.pitch[blade])
        rotor.chord[blade] = complex(cosine, sine)
    induced = _aerodynamic_loads(model, rotor)
    _induction(model, rotor, induced)
    _drivetrain(model, rotor)
    _sway_sideways(model, rotor)
    _section_loads(model, rotor)


def rotor_speed(model: Any, rotor: Any) -> float:
    """Speed against the nacelle, which rolls as the tower sways sideways, rad/s."""
    return rotor.state[SPEED] + model.top_slope * rotor.state[VELOCITY + SIDE]


def generator_speed(model: Any, rotor: Any) -> float:
    """Speed of the generator shaft, likewise."""
    return model.gear_ratio * (rotor_speed(model, rotor) - rotor.state[VELOCITY + TWIST])


def flapwise_moment(model: Any, rotor: Any) -> float:
    """Blade 1's root moment about its chord line, which turns with the pitch."""
    in_plane = rotor.blade_torque[0] + model.weight_in_plane * rotor.turn.imag
    in_plane -= model.blade_second_moment * rotor.rate[SPEED]
    in_plane -= model.flap_moment * rotor.chord[0].imag * rotor.rate[VELOCITY + FLAP]
    return rotor.root_moment[0] * rotor.chord[0].real + in_plane * rotor.chord[0].imag


def _mean_wind(model: Any, rotor: Any) -> float:
    total = 0.0
    for blade in range(model.blades):
        total += rotor.wind[blade]
    return total / model.blades


def _aerodynamic_loads(model: Any, rotor: Any) -> float:
    """Store the air's loads, and return the induced velocity of a wake in equilibrium."""
    state = rotor.state
    rotor.thrust = mean_flow = mean_pitch = 0.0
    cross = rotor.cross_wind - state[VELOCITY + SIDE]
    for blade in range(model.blades):
        # The nacelle nods as the tower bends, so the upper blades move more than the hub.
        sway = 1.0 + model.top_slope * model.lift_radius * rotor.turns[blade].real
        flow = rotor.wind[blade] - sway * state[VELOCITY + TOWER] - state[INDUCTION]
        # A blade that turns against the cross wind meets faster air, as if it turned faster.
        against = (cross * rotor.turns[blade].conjugate()).real
        speed = state[SPEED] + against / model.lift_radius
        # Lift lags the pitch because the shed vortices turn the flow. That also tilts the lift, so
        # torque lags about twice as much as thrust does.
        felt = flow + rotor.unfelt_pitch[blade] * speed * model.lift_radius
        # Each load weights the span in its own way, and so sees its own share of the flapping.
        chord, pitch = rotor.chord[blade], rotor.pitch[blade]
        tip = state[VELOCITY + FLAP + blade] * chord
        by_force, by_mode = model.force_velocity * tip, model.mode_velocity * tip
        torque, thrust, inner = _flapping(model, felt, speed, by_force, pitch)
        turning, _, outer = _flapping(model, felt, speed, by_mode, pitch)
        bending = outer * chord.real + turning * chord.imag
        rotor.modal_force[blade] = model.flap_force * bending
        rotor.root_moment[blade] = inner + model.moment_between * (outer - inner)
        rotor.blade_torque[blade] = torque
        rotor.thrust += thrust
        mean_flow += flow - by_force.real
        mean_pitch += pitch
    wind = mean_flow / model.blades + state[INDUCTION]
    return settled_induction(model.air, wind, state[SPEED], mean_pitch / model.blades)


def _flapping(
    model: Any, flow: float, speed: float, velocity: complex, pitch: float
) -> tuple[float, float, float]:
    """`blade_loads` of a blade that moves downwind (real) and ahead in its turn (imaginary)."""
    speed += velocity.imag / model.lift_radius
    return blade_loads(model.air, flow - velocity.real, speed, pitch)


def _induction(model: Any, rotor: Any, quasi_steady: float) -> None:
    """Oye's lag: W / W_qs = (1 + 0.6 t1 s) / ((1 + t1 s) (1 + t2 s))."""
    state = rotor.state
    wind = max(_mean_wind(model, rotor), 0.5)
    pace = (wind - 1.3 * min(state[INDUCTION], 0.5 * wind)) / (1.1 * model.radius)  # 1 / t1
    rotor.rate[INDUCTION_MEMORY] = pace * (quasi_steady - state[INDUCTION_MEMORY])
    target = _OYE_LEAD * quasi_steady + (1 - _OYE_LEAD) * state[INDUCTION_MEMORY]
    rotor.rate[INDUCTION] = pace / _OYE_SECOND_LAG * (target - state[INDUCTION])


def _drivetrain(model: Any, rotor: Any) -> None:
    """Two masses on a spring, or one if the shaft is rigid."""
    state, rate = rotor.state, rotor.rate
    braking = rotor.generator_torque * model.gear_ratio / model.gearbox_efficiency
    flexible = model.shaft_stiffness > 0.0
    shaft, inertia = braking, model.rotor_inertia + model.generator_inertia
    if flexible:
        shaft = model.shaft_stiffness * state[TWIST] + model.shaft_damping * state[VELOCITY + TWIST]
        inertia = model.rotor_inertia
    weight = model.gravity_in_plane * _imbalance(model, rotor).imag
    _accelerate(model, rotor, inertia, _fine_torque(model, rotor) - shaft + weight)
    if flexible:
        rate[VELOCITY + TWIST] = rate[SPEED] - (shaft - braking) / model.generator_inertia
    else:
        shaft += model.generator_inertia * rate[SPEED]
    rotor.shaft_torque = shaft


def _imbalance(model: Any, rotor: Any) -> complex:
    """The rotor's first moment of mass: upwards (real) and to the right (imaginary), kg m."""
    return complex(model.imbalance_along, model.imbalance_ahead) * rotor.turn


def _fine_torque(model: Any, rotor: Any) -> float:
    """Torque from eddies that differ along the blade, above the flap frequency.

    Flapping absorbs the part of them that has the shape of its mode, and the shaft gets the rest.
    """
    if rotor.fine_wind == 0.0:
        return 0.0
    flow, speed = _mean_wind(model, rotor) - rotor.state[INDUCTION], rotor.state[SPEED]
    eddy, pitch = model.unabsorbed * rotor.fine_wind, rotor.pitch[0]
    within = blade_loads(model.air, flow + eddy, speed, pitch)[0]
    return model.blades * (within - blade_loads(model.air, flow, speed, pitch)[0])


def _accelerate(model: Any, rotor: Any, inertia: float, torque: float) -> None:
    """Solve for tower, rotation and flaps. Eliminating the flaps leaves two equations."""
    state, rate = rotor.state, rotor.rate
    stiffness = model.flap_stiffness + model.flap_stiffening * state[SPEED] ** 2
    mass, cross = model.tower_mass, 0.0
    force = rotor.thrust - model.tower_stiffness * state[TOWER]
    force -= model.tower_damping * state[VELOCITY + TOWER]
    for blade in range(model.blades):
        flap = FLAP + blade
        restoring = stiffness * state[flap] + model.flap_damping * state[VELOCITY + flap]
        free = rate[VELOCITY + flap] = (rotor.modal_force[blade] - restoring) / model.flap_mass
        with_tower = _with_tower(model, rotor, blade)
        with_rotor = model.flap_moment * rotor.chord[blade].imag
        force += model.top_slope * rotor.turns[blade].real * rotor.root_moment[blade]
        force -= with_tower * free
        torque += rotor.blade_torque[blade] - with_rotor * free
        mass -= with_tower * with_tower / model.flap_mass
        cross -= with_tower * with_rotor / model.flap_mass
        inertia -= with_rotor * with_rotor / model.flap_mass
    determinant = mass * inertia - cross * cross
    sway = rate[VELOCITY + TOWER] = (inertia * force - cross * torque) / determinant
    rate[SPEED] = (mass * torque - cross * force) / determinant
    for blade in range(model.blades):
        with_rotor = model.flap_moment * rotor.chord[blade].imag
        carried = _with_tower(model, rotor, blade) * sway + with_rotor * rate[SPEED]
        rate[VELOCITY + FLAP + blade] -= carried / model.flap_mass


def _with_tower(model: Any, rotor: Any, blade: int) -> float:
    """The mass that a blade's flap mode shares with the tower's mode."""
    nodding = model.top_slope * model.flap_moment * rotor.turns[blade].real
    return (model.flap_coupling + nodding) * rotor.chord[blade].real


def _sway_sideways(model: Any, rotor: Any) -> None:
    """The blades' in-plane forces push the tower, and the shaft's reaction rolls it."""
    state, imbalance = rotor.state, _imbalance(model, rotor)
    force = rotor.rate[SPEED] * imbalance.real - state[SPEED] ** 2 * imbalance.imag
    for blade in range(model.blades):
        flapping = rotor.rate[VELOCITY + FLAP + blade] * rotor.chord[blade].imag
        ahead = rotor.blade_torque[blade] / model.force_radius - model.flap_coupling * flapping
        force -= ahead * rotor.turns[blade].real
    restoring = model.side_stiffness * state[SIDE] + model.side_damping * state[VELOCITY + SIDE]
    rolling = model.top_slope * rotor.shaft_torque
    sway = rotor.rate[VELOCITY + SIDE] = (force - rolling - restoring) / model.tower_mass
    rotor.side_moment = rotor.shaft_torque - model.tower_height * force
    rotor.side_moment += model.inertial_moment * sway - model.gravity_moment * state[SIDE]


def _section_loads(model: Any, rotor: Any) -> None:
    """Add inertia and weight to the air's moments, at the tower base and the blade roots."""
    state = rotor.state
    sway, spin = rotor.rate[VELOCITY + TOWER], state[SPEED] ** 2
    base = model.static_moment + model.tower_height * rotor.thrust
    base += model.gravity_moment * state[TOWER] - model.inertial_moment * sway
    for blade in range(model.blades):
        upward = rotor.turns[blade].real
        flapping = rotor.rate[VELOCITY + FLAP + blade] * rotor.chord[blade].real
        root = rotor.root_moment[blade]
        root -= model.flap_moment * (
            flapping + spin * state[FLAP + blade] * rotor.chord[blade].real
        )
        base += upward * root - model.tower_height * model.flap_coupling * flapping
        carried = model.blade_first_moment + model.top_slope * model.blade_second_moment * upward
        root += model.weight_by_tilt + model.weight_by_cone * upward + model.spin_by_cone * spin
        rotor.root_moment[blade] = root - carried * sway
    rotor.tower_moment = base
