"""Linear plants from the equations of the built-in simulator."""

import cmath
from typing import Any

import control
import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.design.plants._linear_plant import (
    ALL_INPUTS,
    ALL_OUTPUTS,
    LinearPlant,
    Variation,
    released_signals,
)
from rtctrl.design.plants._multiblade import coleman
from rtctrl.files._text import StrPath
from rtctrl.sim.machine import _dynamics as dynamics
from rtctrl.sim.machine._dynamics import AZIMUTH, FLAP, SIDE, STATES, TOWER, TWIST, VELOCITY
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
    steady = SteadyRotor(as_turbine(turbine))
    return released_signals(_linearise(describe_model(steady, CONTROL_STEP), steady, wind_speed, 0))


class BuiltInPlants:
    """A `PlantSource` from the simulator's equations. Its `wave_force` acts as at the hub."""

    def __init__(self, turbine: Turbine) -> None:
        self._steady = SteadyRotor(turbine)
        self._model = describe_model(self._steady, CONTROL_STEP)
        self._stiffness = float(self._model.tower_stiffness)
        self._table = self._model.air.table.copy()

    def __call__(self, wind: float, change: Variation) -> LinearPlant:
        model, air, steady = self._model, self._model.air, self._steady
        model.tower_stiffness = self._stiffness * (1 + change.tower) ** 2
        pitch = float(steady.operating_point(wind).pitch)
        column = round(float((pitch - air.first_pitch) * air.columns_per_radian))
        here = self._table[:, column, None, :3]
        slopes = 1 + np.array([change.torque, change.thrust, change.thrust])
        air.table[..., :3] = (1 + change.density) * (here + slopes * (self._table[..., :3] - here))
        return _linearise(model, steady, wind, steady.lift_lag)


def _linearise(model: Any, steady: SteadyRotor, wind_speed: float, lift_lag: float) -> LinearPlant:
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
    joint = np.insert(joint, -1, _pushed_tower(model), axis=1)
    # The side-side mode has a loop of its own, and hardly acts on the others.
    idle = [AZIMUTH, SIDE, VELOCITY + SIDE]
    idle += [] if model.shaft_stiffness > 0 else [TWIST, VELOCITY + TWIST]
    joint = np.delete(np.delete(joint, idle, axis=0), idle, axis=1)
    n = STATES - len(idle)
    joint, unfelt = joint[:, :-1], joint[:, -1]
    if lift_lag:  # a further state is the pitch that the lift has followed
        column = n + ALL_INPUTS.index("pitch")
        joint[:, column] += unfelt
        joint = np.insert(np.insert(joint, n, -unfelt, axis=1), n, 0.0, axis=0)
        joint[n, [n, column + 1]] = -1 / lift_lag, 1 / lift_lag
        n += 1
    blocks = joint[:n, :n], joint[:n, n:], joint[n:, :n], joint[n:, n:]
    system = control.ss(*blocks, inputs=list(ALL_INPUTS), outputs=list(ALL_OUTPUTS))
    return LinearPlant(system, float(wind_speed), pitch, speed)


def _pushed_tower(model: Any) -> Array:
    """Rates and outputs under a unit force on the tower's mode, which acts below its base."""
    rates = np.eye(STATES)[VELOCITY + TOWER]
    outputs = 0.0, model.top_travel, -model.inertial_moment, 0.0, model.top_slope
    return np.r_[rates, outputs] / model.tower_mass


def _fixed_frame(model: Any, rotor: Any, azimuth: float) -> Array:
    """Return [[A, B], [C, D]] at one azimuth, with the flap states in multi-blade coordinates.

    The inputs are wind, pitch, torque, the two cyclic winds, and the pitch not yet felt.
    """
    rotor.turn = cmath.rect(1.0, azimuth)
    transform, rate = coleman(_TRIPLETS, STATES, azimuth, rotor.state[dynamics.SPEED])
    collective, cosine, sine = transform[np.ix_(_FLAPS, _FLAPS)].T
    # Columns are the directions in which to nudge (state, three winds, pitch, torque, unfelt).
    directions = np.zeros((STATES + 6, STATES + 6))
    directions[:STATES, :STATES] = transform
    directions[STATES:-3, [STATES, -3, -2]] = np.column_stack([collective, cosine, sine])
    directions[-3, STATES + 1] = directions[-2, STATES + 2] = directions[-1, -1] = 1.0
    inputs = WIND_NUDGE, PITCH_NUDGE, 1e3, WIND_NUDGE, WIND_NUDGE, PITCH_NUDGE / 2
    sizes = np.r_[np.full(STATES, STATE_NUDGE), inputs]
    sizes[dynamics.SPEED] = SPEED_NUDGE
    centre = np.r_[rotor.state, rotor.wind, rotor.pitch[0], rotor.generator_torque, 0.0]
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
    rotor.state[:], rotor.wind[:] = values[:STATES], values[STATES:-3]
    rotor.pitch[:], rotor.generator_torque, rotor.unfelt_pitch[:] = values[-3:]
    dynamics.derivative(model, rotor)
    sway, speed = rotor.rate[VELOCITY + TOWER], dynamics.generator_speed(model, rotor)
    moments = rotor.tower_moment, rotor.root_moment.mean()
    return np.r_[rotor.rate, speed, model.top_travel * sway, moments, model.top_slope * sway]
