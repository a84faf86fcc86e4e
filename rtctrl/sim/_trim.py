"""The state in which a turbine rests in a uniform wind."""

from typing import Any

import numpy as np

from rtctrl.sim._aerodynamics import axial_induction
from rtctrl.sim._dynamics import (
    FLAP,
    INDUCTION,
    INDUCTION_MEMORY,
    ROTOR,
    SPEED,
    TOWER,
    TWIST,
    derivative,
)
from rtctrl.turbine._steady import SteadyRotor


def trim(
    model: Any, steady: SteadyRotor, wind: float, speed: float, pitch: float, torque: float
) -> Any:
    """A ROTOR record, with attribute access, whose deflections and induction have settled."""
    rotor = np.zeros(1, ROTOR).view(np.recarray)[0]
    rotor.wind[:], rotor.pitch, rotor.generator_torque, rotor.turn = wind, pitch, torque, 1.0
    state = rotor.state
    state[SPEED] = speed
    if steady.turbine.rotor.induction_lags:
        ct = steady.coefficient("thrust", speed * model.radius / max(wind, 1e-3), pitch)
        state[[INDUCTION, INDUCTION_MEMORY]] = wind * axial_induction(ct)
    state[TOWER] = steady.load("thrust", wind, speed, pitch) / model.tower_stiffness
    moment = np.cos(pitch) * steady.load("root_moment", wind, speed, pitch)
    moment += np.sin(pitch) * steady.load("torque", wind, speed, pitch) / model.blades
    stiffness = model.flap_stiffness + model.flap_stiffening * speed**2
    state[FLAP : FLAP + model.blades] = model.flap_force * moment / stiffness
    if model.shaft_stiffness > 0:
        state[TWIST] = torque * model.gear_ratio / model.gearbox_efficiency / model.shaft_stiffness
    derivative(model, rotor)
    return rotor
