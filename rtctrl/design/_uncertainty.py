"""The set of plants that a controller at one operating point must cope with."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import control

from rtctrl._errors import InputError
from rtctrl.design._linear_plant import LinearPlant
from rtctrl.design._linearise import CONTROL_STEP, linearise_model
from rtctrl.design._response import System
from rtctrl.files._text import StrPath
from rtctrl.sim._actuators import lift_lag
from rtctrl.sim._model import describe_model
from rtctrl.turbine._catalogue import as_turbine
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

PADE_ORDER = 3
# Closer to rated than this, pitch has too little hold on speed for a linear model to mean much.
LOWEST_OVER_RATED = 1.05


def uncertain_plants(
    turbine: Turbine | StrPath,
    wind_speed: float,
    *,
    wind_spread: float = 1.5,
    tower_spread: float = 0.05,
    delays: Sequence[float] = (0.04, 0.15),
) -> list[LinearPlant]:
    """Return a plant for each combination of wind, tower frequency and delay, the nominal first.

    The wind varies by `wind_spread` m/s each way but stays above rated, and the tower's frequency
    by the fraction `tower_spread`. The pitch input is the demand: it passes through each of
    `delays`, in s, the turbine's pitch actuator and the lag of the blades' lift.
    """
    if not (0 <= wind_spread <= 5 and 0 <= tower_spread <= 0.5):
        raise InputError("give a wind_spread of 0 to 5 m/s and a tower_spread of 0 to 0.5")
    if not delays or not all(0 <= delay <= 2 for delay in delays):
        raise InputError("delays: give one or more, each from 0 to 2 s")
    described = as_turbine(turbine)
    steady = SteadyRotor(described)
    model = describe_model(steady, CONTROL_STEP)
    stiffness = float(model.tower_stiffness)
    lowest = min(wind_speed, max(wind_speed - wind_spread, LOWEST_OVER_RATED * steady.rated_wind))
    winds = dict.fromkeys([wind_speed, lowest, wind_speed + wind_spread])
    towers = dict.fromkeys([1.0, 1 - tower_spread, 1 + tower_spread])
    actuators = [_actuator(steady, delay) for delay in delays]
    plants = []
    for wind, tower in itertools.product(winds, towers):
        model.tower_stiffness = stiffness * tower**2
        plant = linearise_model(model, steady, wind)
        plants += [replace(plant, system=_behind(plant.system, each)) for each in actuators]
    return plants


def _actuator(steady: SteadyRotor, delay: float) -> System:
    turbine = steady.turbine
    lag = control.tf(*control.pade(delay, PADE_ORDER)) * control.tf(1, [lift_lag(steady), 1])
    if (corner := turbine.pitch.actuator_frequency) is not None:
        lag *= control.tf(corner**2, [1, 2 * turbine.pitch.actuator_damping * corner, corner**2])
    return control.ss(lag)


def _behind(system: System, actuator: System) -> System:
    direct = control.ss([], [], [], 1.0)
    ahead = control.append(*(actuator if n == "pitch" else direct for n in system.input_labels))
    return control.series(ahead, system, inputs=system.input_labels, outputs=system.output_labels)
