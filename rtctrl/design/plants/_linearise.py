"""Linear plants from the equations of the built-in simulator."""

import cmath
from typing import Any

import control
import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.design.plants._linear_plant import CYCLIC_INPUTS, INPUTS, OUTPUTS, LinearPlant
from rtctrl.design.plants._multiblade import coleman
from rtctrl.files._text import StrPath
from rtctrl.sim.machine import _dynamics as dynamics
from rtctrl.sim.machine._dynamics import AZIMUTH, FLAP, STATES, TOWER, TWIST, VELOCITY
from rtctrl.sim.machine._model import describe_model
from rtctrl.sim.machine._trim import trim
from rtctrl.turbine._catalogue import as_turbine
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# A shaft too stiff to resolve at this step is rigid, here as in the simulator.
CONTROL_STEP = 0.025
# The rotor tables are bilinear, so each nudge spans about one of their cells.
STATE_NUDGE, SPEED_NUDGE, WIND_NUDGE, PITCH_NUDGE = 0.2, 0.01, 0.2, 0.008
# Half a period of 3P apart, so that their mean cancels it.
AZIMUTHS = (0.0, np.pi / 3)
_FLAPS = [FLAP, FLAP + 1, FLAP + 2]
_TRIPLETS = {("flap", False): _FLAPS, ("flap", True): [VELOCITY + each for each in _FLAPS]}


def linearise(turbine: Turbine | StrPath, wind_speed: float) -> LinearPlant:
    """Linearise the built-in model of a turbine, by name or file, at its steady state in a wind.

    Actuators and the torque law are left out. Two further inputs, `wind_cosine` and `wind_sine`,
    are the parts of each blade's wind that vary as the cosine and sine of its azimuth.
    """
    described = as_turbine(turbine)
    steady = SteadyRotor(described)
    return linearise_model(describe_model(steady, CONTROL_STEP), steady, wind_speed)


def linearise_model(model: Any, steady: SteadyRotor, wind_speed: float) -> LinearPlant:
    """As `linearise`, for a model whose constants the caller may have changed."""
    turbine = steady.turbine
    if turbine.rotor.blades != 3:
        raise InputError(f"{turbine.name}: rotor.blades: linear plants need three blades")
    if not turbine.operation.cut_in <= wind_speed <= 1.5 * turbine.operation.cut_out:
        raise InputError(
            f"wind speed: give {turbine.operation.cut_in:g} to "
            f"{1.5 * turbine.operation.cut_out:g} m/s for {turbine.name}, not {wind_speed}"
        )
    point = steady.operating_point(wind_speed)
    speed, pitch = float(point.rotor_speed), float(point.pitch)
    rotor = trim(model, steady, wind_speed, speed, pitch, float(point.generator_torque))
    joint = np.mean([_fixed_frame(model, rotor, azimuth) for azimuth in AZIMUTHS], axis=0)
    idle = [AZIMUTH] if model.shaft_stiffness > 0 else [AZIMUTH, TWIST, VELOCITY + TWIST]
    joint = np.delete(np.delete(joint, idle, axis=0), idle, axis=1)
    n = STATES - len(idle)
    blocks = joint[:n, :n], joint[:n, n:], joint[n:, :n], joint[n:, n:]
    system = control.ss(*blocks, inputs=[*INPUTS, *CYCLIC_INPUTS], outputs=list(OUTPUTS))
    return LinearPlant(system, float(wind_speed), pitch, speed)


def _fixed_frame(model: Any, rotor: Any, azimuth: float) -> Array:
    """Return [[A, B], [C, D]] at one azimuth, with the flap states in multi-blade coordinates."""
    rotor.turn = cmath.rect(1.0, azimuth)
    transform, rate = coleman(_TRIPLETS, STATES, azimuth, rotor.state[dynamics.SPEED])
    collective, cosine, sine = transform[np.ix_(_FLAPS, _FLAPS)].T
    # Columns are the directions in which to nudge (state, three winds, pitch, torque).
    directions = np.zeros((STATES + 5, STATES + 5))
    directions[:STATES, :STATES] = transform
    directions[STATES:-2, [STATES, -2, -1]] = np.column_stack([collective, cosine, sine])
    directions[-2, STATES + 1] = directions[-1, STATES + 2] = 1.0
    sizes = np.r_[np.full(STATES, STATE_NUDGE), WIND_NUDGE, PITCH_NUDGE, 1e3, [WIND_NUDGE] * 2]
    sizes[dynamics.SPEED] = SPEED_NUDGE
    centre = np.r_[rotor.state, rotor.wind, rotor.pitch, rotor.generator_torque]
    rises = [
        _evaluate(model, rotor, centre + nudge) - _evaluate(model, rotor, centre - nudge)
        for nudge in (directions * sizes).T
    ]
    _evaluate(model, rotor, centre)
    joint = np.transpose(rises) / (2 * sizes)
    joint[:STATES, :STATES] -= rate
    joint[:STATES] = np.linalg.solve(transform, joint[:STATES])
    return joint


def _evaluate(model: Any, rotor: Any, values: Array) -> Array:
    rotor.state[:], rotor.wind[:] = values[:STATES], values[STATES:-2]
    rotor.pitch, rotor.generator_torque = values[-2:]
    dynamics.derivative(model, rotor)
    acceleration = model.top_travel * rotor.rate[VELOCITY + TOWER]
    speed = dynamics.generator_speed(model, rotor)
    return np.r_[rotor.rate, speed, acceleration, rotor.tower_moment]
