"""The equations of motion of one turbine, as a plain function that numba can also compile.

`derivative(model, rotor)` reads the state and inputs of a ROTOR record, and writes its rates and
loads. `model` comes from `describe_model`. Downwind and the sense of rotation are positive.
"""

import cmath
from typing import Any

import numpy as np

from rtctrl.sim._aerodynamics import blade_loads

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
        ("pitch", "f8"),
        ("generator_torque", "f8"),
        ("turn", "c16"),  # exp(i azimuth), which the caller needs first for the wind
        # Outputs
        ("rate", "f8", STATES),
        ("thrust", "f8"),
        ("shaft_torque", "f8"),
        ("tower_moment", "f8"),
        ("blade_torque", "f8", 3),  # aerodynamic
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
    induced = _aerodynamic_loads(model, rotor)
    _induction(model, rotor, induced)
    _drivetrain(model, rotor)
    _tower_and_blades(model, rotor)
    _section_loads(model, rotor)


def generator_speed(model: Any, rotor: Any) -> float:
    """Speed of the generator shaft, rad/s."""
    return model.gear_ratio * (rotor.state[SPEED] - rotor.state[VELOCITY + TWIST])


def flapwise_moment(model: Any, rotor: Any) -> float:
    """Blade 1's root moment about its chord line, which turns with the pitch."""
    in_plane = rotor.blade_torque[0] + model.weight_in_plane * rotor.turn.imag
    in_plane -= model.blade_second_moment * rotor.rate[SPEED]
    chord = cmath.rect(1.0, rotor.pitch)
    return rotor.root_moment[0] * chord.real + in_plane * chord.imag


def _upward(model: Any, rotor: Any, blade: int) -> float:
    """Cosine of a blade's azimuth."""
    if blade == 0:
        return rotor.turn.real
    sine = model.spacing_sine if blade == 1 else -model.spacing_sine
    return rotor.turn.real * model.spacing_cosine - rotor.turn.imag * sine


def _aerodynamic_loads(model: Any, rotor: Any) -> float:
    """Store the air's loads, and return the induced velocity that they would sustain."""
    state = rotor.state
    rotor.thrust = induced = 0.0
    for blade in range(model.blades):
        # The nacelle nods as the tower bends, so the upper blades move more than the hub.
        sway = 1.0 + model.top_slope * model.lift_radius * _upward(model, rotor, blade)
        motion = sway * state[VELOCITY + TOWER]
        motion += model.flap_velocity * state[VELOCITY + FLAP + blade]
        flow = rotor.wind[blade] - motion - state[INDUCTION]
        torque, thrust, moment, velocity = blade_loads(model.air, flow, state[SPEED], rotor.pitch)
        rotor.blade_torque[blade] = torque
        rotor.root_moment[blade] = moment
        rotor.thrust += thrust
        induced += velocity
    return induced / model.blades


def _induction(model: Any, rotor: Any, quasi_steady: float) -> None:
    """Oye's lag: W / W_qs = (1 + 0.6 t1 s) / ((1 + t1 s) (1 + t2 s))."""
    state = rotor.state
    wind = 0.0
    for blade in range(model.blades):
        wind += rotor.wind[blade]
    wind = max(wind / model.blades, 0.5)
    pace = (wind - 1.3 * min(state[INDUCTION], 0.5 * wind)) / (1.1 * model.radius)  # 1 / t1
    rotor.rate[INDUCTION_MEMORY] = pace * (quasi_steady - state[INDUCTION_MEMORY])
    target = _OYE_LEAD * quasi_steady + (1 - _OYE_LEAD) * state[INDUCTION_MEMORY]
    rotor.rate[INDUCTION] = pace / _OYE_SECOND_LAG * (target - state[INDUCTION])


def _drivetrain(model: Any, rotor: Any) -> None:
    state = rotor.state
    driving = 0.0
    for blade in range(model.blades):
        driving += rotor.blade_torque[blade]
    braking = rotor.generator_torque * model.gear_ratio / model.gearbox_efficiency
    if model.shaft_stiffness > 0.0:
        shaft = model.shaft_stiffness * state[TWIST] + model.shaft_damping * state[VELOCITY + TWIST]
        acceleration = (driving - shaft) / model.rotor_inertia
        rotor.rate[VELOCITY + TWIST] = acceleration - (shaft - braking) / model.generator_inertia
    else:
        acceleration = (driving - braking) / (model.rotor_inertia + model.generator_inertia)
        shaft = braking + model.generator_inertia * acceleration
    rotor.rate[SPEED] = acceleration
    rotor.shaft_torque = shaft


def _tower_and_blades(model: Any, rotor: Any) -> None:
    """Each flap mode shares inertia with the tower alone, so eliminating them solves the system."""
    state, rate = rotor.state, rotor.rate
    stiffness = model.flap_stiffness + model.flap_stiffening * state[SPEED] ** 2
    mass = model.tower_mass
    force = rotor.thrust - model.tower_stiffness * state[TOWER]
    force -= model.tower_damping * state[VELOCITY + TOWER]
    for blade in range(model.blades):
        flap = FLAP + blade
        modal = model.flap_force * rotor.root_moment[blade] - stiffness * state[flap]
        free = (modal - model.flap_damping * state[VELOCITY + flap]) / model.flap_mass
        rate[VELOCITY + flap] = free
        coupling = _coupling(model, rotor, blade)
        force += model.top_slope * _upward(model, rotor, blade) * rotor.root_moment[blade]
        force -= coupling * free
        mass -= coupling * coupling / model.flap_mass
    sway = force / mass
    rate[VELOCITY + TOWER] = sway
    for blade in range(model.blades):
        rate[VELOCITY + FLAP + blade] -= _coupling(model, rotor, blade) / model.flap_mass * sway


def _coupling(model: Any, rotor: Any, blade: int) -> float:
    """The mass that a blade's flap mode shares with the tower's mode."""
    return model.flap_coupling + model.top_slope * model.flap_moment * _upward(model, rotor, blade)


def _section_loads(model: Any, rotor: Any) -> None:
    """Add inertia and weight to the air's moments, at the tower base and the blade roots."""
    state = rotor.state
    sway, spin = rotor.rate[VELOCITY + TOWER], state[SPEED] ** 2
    base = model.static_moment + model.tower_height * rotor.thrust
    base += model.gravity_moment * state[TOWER] - model.inertial_moment * sway
    for blade in range(model.blades):
        upward = _upward(model, rotor, blade)
        flapping = rotor.rate[VELOCITY + FLAP + blade]
        root = rotor.root_moment[blade]
        root -= model.flap_moment * (flapping + spin * state[FLAP + blade])
        base += upward * root - model.tower_height * model.flap_coupling * flapping
        carried = model.blade_first_moment + model.top_slope * model.blade_second_moment * upward
        root += model.weight_by_tilt + model.weight_by_cone * upward + model.spin_by_cone * spin
        rotor.root_moment[blade] = root - carried * sway
    rotor.tower_moment = base
