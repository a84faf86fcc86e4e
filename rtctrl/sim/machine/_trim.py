"""The state in which a turbine rests in a uniform wind."""

from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl.sim.machine._aerodynamics import axial_induction
from rtctrl.sim.machine._dynamics import (
    FLAP,
    INDUCTION,
    INDUCTION_MEMORY,
    ROTOR,
    SIDE,
    SPEED,
    STATES,
    TOWER,
    TWIST,
    derivative,
)
from rtctrl.turbine._steady import SteadyRotor


def resting_state(
    model: Any, steady: SteadyRotor, wind: Any, speed: Any, pitch: Any, torque: Any
) -> Array:
    """`state[..., STATES]` with settled deflections and induction; the arguments may be arrays."""
    state = np.zeros((STATES, *np.shape(wind)))
    state[SPEED] = speed
    if steady.turbine.rotor.induction_lags:
        ct = steady.coefficient("thrust", speed * model.radius / np.maximum(wind, 1e-3), pitch)
        state[[INDUCTION, INDUCTION_MEMORY]] = wind * axial_induction(ct / steady.loaded_area)
    by_torque, by_thrust = model.air["torque_factor"], model.air["thrust_factor"]
    state[TOWER] = by_thrust * steady.load("thrust", wind, speed, pitch) / model.tower_stiffness
    moment = by_thrust * np.cos(pitch) * steady.load("root_moment", wind, speed, pitch)
    moment += by_torque * np.sin(pitch) * steady.load("torque", wind, speed, pitch) / model.blades
    stiffness = model.flap_stiffness + model.flap_stiffening * speed**2
    state[FLAP : FLAP + model.blades] = model.flap_force * moment / stiffness
    shaft = torque * model.gear_ratio / model.gearbox_efficiency
    state[SIDE] = -model.top_slope * shaft / model.side_stiffness
    if model.shaft_stiffness > 0:
        state[TWIST] = shaft / model.shaft_stiffness
    return np.moveaxis(state, 0, -1)


def trim(
    model: Any, steady: SteadyRotor, wind: float, speed: float, pitch: float, torque: float
) -> Any:
    """A ROTOR record at rest, with attribute access and with its loads filled in."""
    rotor = np.zeros(1, ROTOR).view(np.recarray)[0]
    rotor.wind[:], rotor.pitch[:], rotor.generator_torque, rotor.turn = wind, pitch, torque, 1.0
    rotor.state[:] = resting_state(model, steady, wind, speed, pitch, torque)
    derivative(model, rotor)
    return rotor
