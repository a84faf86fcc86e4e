"""The equations of motion of one turbine, as a plain function that numba can also compile.

`derivative(model, rotor)` reads the state and inputs of a ROTOR record, and writes its rates and
loads. `model` comes from `describe_model`. Downwind and the sense of rotation are positive.
"""

import cmath
from typing import Any

import numpy as np

from rtctrl.sim.machine._aerodynamics import blade_loads

# The state holds the positions, then their velocities in the same order, then the induction.
TOWER, FLAP, TWIST, AZIMUTH = 0, 1, 4, 5  # m at the hub, m at each of three tips, rad, rad
VELOCITY = 6
SPEED = VELOCITY + AZIMUTH
INDUCTION, INDUCTION_MEMORY = 12, 13  # m/s
STATES = 14

ROTOR = np.dtype(
    [
        ("state", "f8", STATES),
        # Inputs
        ("wind", "f8", 3),  # at each blade, m/s
        ("fine_wind", "f8"),  # eddies much shorter than a blade, as a mean over the blades
        ("pitch", "f8"),
        ("unfelt_pitch", "f8"),  # the part of the pitch that the lift has yet to follow
        ("stray_pitch", "f8", 3),  # what a fault adds to each blade's pitch
        ("generator_torque", "f8"),
        ("turn", "c16"),  # exp(i azimuth), which the caller needs first for the wind
        # Outputs
        ("rate", "f8", STATES),
        ("chord", "c16", 3),  # exp(i pitch): a blade flaps across its chord, so partly in plane
        ("thrust", "f8"),
        ("shaft_torque", "f8"),
        ("tower_moment", "f8"),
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
    chord = cmath.rect(1.0, rotor.pitch)
    for blade in range(3):
        stray = rotor.stray_pitch[blade]
        rotor.chord[blade] = chord if stray == 0.0 else cmath.rect(1.0, rotor.pitch + stray)
    induced = _aerodynamic_loads(model, rotor)
    _induction(model, rotor, induced)
    _drivetrain(model, rotor)
    _section_loads(model, rotor)


def generator_speed(model: Any, rotor: Any) -> float:
    """Speed of the generator shaft, rad/s."""
    return model.gear_ratio * (rotor.state[SPEED] - rotor.state[VELOCITY + TWIST])


def flapwise_moment(model: Any, rotor: Any) -> float:
    """Blade 1's root moment about its chord line, which turns with the pitch."""
    in_plane = rotor.blade_torque[0] + model.weight_in_plane * rotor.turn.imag
    in_plane -= model.blade_second_moment * rotor.rate[SPEED]
    in_plane -= model.flap_moment * rotor.chord[0].imag * rotor.rate[VELOCITY + FLAP]
    return rotor.root_moment[0] * rotor.chord[0].real + in_plane * rotor.chord[0].imag


def _upward(model: Any, rotor: Any, blade: int) -> float:
    """Cosine of a blade's azimuth."""
    if blade == 0:
        return rotor.turn.real
    sine = model.spacing_sine if blade == 1 else -model.spacing_sine
    return rotor.turn.real * model.spacing_cosine - rotor.turn.imag * sine


def _mean_wind(model: Any, rotor: Any) -> float:
    total = 0.0
    for blade in range(model.blades):
        total += rotor.wind[blade]
    return total / model.blades


def _aerodynamic_loads(model: Any, rotor: Any) -> float:
    """Store the air's loads, and return the induced velocity that they would sustain."""
    state = rotor.state
    rotor.thrust = induced = 0.0
    for blade in range(model.blades):
        # The nacelle nods as the tower bends, so the upper blades move more than the hub.
        sway = 1.0 + model.top_slope * model.lift_radius * _upward(model, rotor, blade)
        flow = rotor.wind[blade] - sway * state[VELOCITY + TOWER] - state[INDUCTION]
        # Each load weights the span in its own way, and so sees its own share of the flapping.
        chord, felt = (
            rotor.chord[blade],
            rotor.pitch - rotor.unfelt_pitch + rotor.stray_pitch[blade],
        )
        tip = state[VELOCITY + FLAP + blade] * chord
        by_force, by_mode = model.force_velocity * tip, model.mode_velocity * tip
        torque, thrust, inner, velocity = _flapping(model, rotor, flow, by_force, felt)
        turning, _, outer, _ = _flapping(model, rotor, flow, by_mode, felt)
        bending = outer * chord.real + turning * chord.imag
        rotor.modal_force[blade] = model.flap_force * bending
        rotor.root_moment[blade] = inner + model.moment_between * (outer - inner)
        rotor.blade_torque[blade] = torque
        rotor.thrust += thrust
        induced += velocity
    return induced / model.blades


def _flapping(
    model: Any, rotor: Any, flow: float, velocity: complex, pitch: float
) -> tuple[float, float, float, float]:
    """`blade_loads` of a blade that moves downwind (real) and ahead in its turn (imaginary)."""
    speed = rotor.state[SPEED] + velocity.imag / model.lift_radius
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
    _accelerate(model, rotor, inertia, _fine_torque(model, rotor) - shaft)
    if flexible:
        rate[VELOCITY + TWIST] = rate[SPEED] - (shaft - braking) / model.generator_inertia
    else:
        shaft += model.generator_inertia * rate[SPEED]
    rotor.shaft_torque = shaft


def _fine_torque(model: Any, rotor: Any) -> float:
    """Torque from eddies that differ along the blade, above the flap frequency.

    Flapping absorbs the part of them that has the shape of its mode, and the shaft gets the rest.
    """
    if rotor.fine_wind == 0.0:
        return 0.0
    flow, speed = _mean_wind(model, rotor) - rotor.state[INDUCTION], rotor.state[SPEED]
    eddy = model.unabsorbed * rotor.fine_wind
    within = blade_loads(model.air, flow + eddy, speed, rotor.pitch)[0]
    return model.blades * (within - blade_loads(model.air, flow, speed, rotor.pitch)[0])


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
        force += model.top_slope * _upward(model, rotor, blade) * rotor.root_moment[blade]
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
    nodding = model.top_slope * model.flap_moment * _upward(model, rotor, blade)
    return (model.flap_coupling + nodding) * rotor.chord[blade].real


def _section_loads(model: Any, rotor: Any) -> None:
    """Add inertia and weight to the air's moments, at the tower base and the blade roots."""
    state = rotor.state
    sway, spin = rotor.rate[VELOCITY + TOWER], state[SPEED] ** 2
    base = model.static_moment + model.tower_height * rotor.thrust
    base += model.gravity_moment * state[TOWER] - model.inertial_moment * sway
    for blade in range(model.blades):
        upward = _upward(model, rotor, blade)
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
