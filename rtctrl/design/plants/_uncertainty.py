"""The set of plants that a controller at one operating point must cope with."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import control
import numpy as np

from rtctrl._errors import InputError
from rtctrl.design.plants._linear_plant import LinearPlant, PlantSource, Variation, released_signals
from rtctrl.design.plants._linearise import BuiltInPlants
from rtctrl.design.qft._response import System
from rtctrl.files._text import StrPath
from rtctrl.tuning._design_settings import Uncertainty
from rtctrl.turbine._catalogue import as_turbine
from rtctrl.turbine._description import Pitch, Turbine
from rtctrl.turbine._steady import SteadyRotor

PADE_ORDER = 3
# Closer to rated than this, pitch has too little hold on speed for a linear model to mean much.
LOWEST_OVER_RATED = 1.05
# Signs of the change in wind, air density, and the slopes of torque and thrust with pitch: nominal,
# the weakest and the strongest rotor, then the most and the least thrust for a change of torque.
_CORNERS = ((0, 0, 0, 0), (-1, -1, -1, -1), (1, 1, 1, 1), (-1, 1, -1, 1), (1, -1, 1, -1))


class PitchPath(NamedTuple):
    """From the demand to the blades: a delay in s, and the share of the actuator's lag."""

    delay: float
    lag: float


def uncertain_plants(
    turbine: Turbine | StrPath,
    wind_speed: float,
    *,
    wind_spread: float = 1.5,
    tower_spread: float = 0.05,
    delays: Sequence[float] = (0.04, 0.15),
    density_spread: float = 0.0,
    slope_spread: float = 0.0,
    faster_actuators: bool = False,
) -> list[LinearPlant]:
    """Return a plant for each combination of rotor, tower frequency and delay, the nominal first.

    The wind varies by `wind_spread` m/s each way but stays above rated. The tower's frequency, the
    air density and the slopes of torque and thrust with pitch vary by the fractions `tower_spread`,
    `density_spread` and `slope_spread`. The pitch input is the demand: it passes through each of
    `delays`, in s, the turbine's pitch actuator and the lag of the blades' lift. With
    `faster_actuators`, the first delay also meets an actuator twice as fast, and an instant one.
    """
    fractions = tower_spread, density_spread, slope_spread
    if not (0 <= wind_spread <= 5 and all(0 <= each <= 0.5 for each in fractions)):
        raise InputError("give a wind_spread of 0 to 5 m/s, and the other spreads from 0 to 0.5")
    if not delays or not all(0 <= delay <= 2 for delay in delays):
        raise InputError("delays: give one or more, each from 0 to 2 s")
    described = as_turbine(turbine)
    spread = Uncertainty(
        wind=wind_spread,
        tower=tower_spread,
        air_density=density_spread,
        slopes=slope_spread,
        faster_actuators=faster_actuators,
    ).model_copy(update={"delays": tuple(delays)})
    family = plant_family(BuiltInPlants(described), described, wind_speed, spread)
    return [released_signals(plant) for plant in family]


def plant_family(
    source: PlantSource, turbine: Turbine, wind_speed: float, spread: Uncertainty
) -> list[LinearPlant]:
    """Rotors, then tower frequencies, then pitch paths; the nominal one of each comes first."""
    least = LOWEST_OVER_RATED * SteadyRotor(turbine).rated_wind
    lowest = min(wind_speed, max(wind_speed - spread.wind, least))
    sizes = np.array([spread.wind, spread.air_density, spread.slopes, spread.slopes])
    rotors = dict.fromkeys(tuple((sizes * signs).tolist()) for signs in _CORNERS)
    lags = [
        control.ss(control.tf(*control.pade(delay, PADE_ORDER)) * actuator(turbine.pitch, lag))
        for delay, lag in pitch_paths(turbine.pitch, spread.delays, spread.faster_actuators)
    ]
    plants = []
    for (gust, *changes), tower in itertools.product(rotors, tower_changes(spread)):
        plant = source(max(wind_speed + gust, lowest), Variation(tower, *changes))
        plants += [replace(plant, system=behind(plant.system, each)) for each in lags]
    return plants


def tower_changes(spread: Uncertainty) -> list[float]:
    return list(dict.fromkeys([0.0, -spread.tower, spread.tower]))


def pitch_paths(pitch: Pitch, delays: Sequence[float], faster: bool) -> list[PitchPath]:
    """The nominal path comes first, and the instant actuator, if there is one, last."""
    shares = (0.5, 0.0) if faster and pitch.lags else ()
    return [PitchPath(each, 1.0) for each in delays] + [PitchPath(delays[0], s) for s in shares]


def actuator(pitch: Pitch, share: float = 1.0) -> System:
    """Blade pitch over its demand, with every time constant scaled by `share`."""
    response = control.tf(1, [share * (pitch.actuator_time_constant or 0.0), 1])
    if pitch.actuator_frequency:
        time = share / pitch.actuator_frequency
        lag = [time**2, 2 * pitch.actuator_damping * time, 1]
        response *= control.tf([share * pitch.actuator_lead, 1], lag)
    return response


def behind(system: System, lag: System) -> System:
    """The plant with `lag` ahead of its pitch."""
    direct = control.ss([], [], [], 1.0)
    ahead = control.append(*(lag if n == "pitch" else direct for n in system.input_labels))
    return control.series(ahead, system, inputs=system.input_labels, outputs=system.output_labels)
