"""DEL tables for `load-aware` and `steering`, made by the built-in simulator and cached."""

import copy
import functools
import hashlib
import io
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.core._parameters import NO_LIMIT
from rtctrl.core._records import Parameters
from rtctrl.discon._layout import pack
from rtctrl.farm._curves import WINDS, turbine_curves
from rtctrl.farm._load_table import PARTS, LoadTable
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.files._atomic import write_bytes
from rtctrl.files._cache import cache_folder
from rtctrl.jit._digest import source_digest
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

RATED_WINDS = np.array([0.55, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.55, 1.8])
TURBULENCE = np.array([0.05, 0.12, 0.22])
OUTPUTS = np.array([0.3, 0.6, 0.8, 0.9, 1.0])
YAWS = np.radians([-30.0, -15.0, 0.0, 15.0, 30.0])

Axis = Literal["set point", "change", "yaw"]

_TRANSIENT, _COUNTED = 60.0, 900.0  # s
# Every entry meets the same gusts, so the differences between entries are not noise.
_SEED = 0


def load_tables(
    scenario: Scenario, axis: Axis, progress: Progress | None = None
) -> Callable[[int], LoadTable]:
    """For `Farm.load_table`, with this third axis. Each is computed when first needed."""
    tables: dict[tuple[int, int], LoadTable] = {}

    def load_table(index: int) -> LoadTable:
        turbine, controller = scenario.sites[index].turbine, scenario.sites[index].controller
        if not isinstance(controller, CoreController):
            raise InputError("farm.strategy: its tables of loads need our own controller.")
        key = id(turbine), id(controller)
        if key not in tables:
            tables[key] = _table(turbine, _stand_in(turbine, controller), axis, progress)
        return tables[key]

    return load_table


def _stand_in(turbine: Turbine, controller: CoreController) -> Parameters:
    """A wrapped library is too slow for so many runs, so our own controller takes its place."""
    return controller_parameters(turbine) if controller.inner else controller.parameters


def _table(
    turbine: Turbine, parameters: Parameters, axis: Axis, progress: Progress | None
) -> LoadTable:
    alone = copy.copy(parameters)
    alone.link_period, alone.pac_delta_power, alone.pac_power_limit = 0.0, 0.0, NO_LIMIT
    alone.pac_table_points, alone.yaw_enabled, alone.yaw_offset = 0, 0, 0.0
    values = YAWS if axis == "yaw" else OUTPUTS
    winds = SteadyRotor(turbine).rated_wind * RATED_WINDS
    winds = winds[winds < 0.9 * turbine.operation.cut_out]
    key = f"{_code_digest()} {axis} {turbine.model_dump_json()}".encode()
    digest = hashlib.sha256(key + pack(alone).tobytes()).hexdigest()[:32]
    path = cache_folder("load-tables") / f"{digest}.npy"
    shape = winds.size, TURBULENCE.size, values.size, len(PARTS)
    try:
        loads = np.load(path).reshape(shape)
    except (OSError, ValueError, EOFError):
        rows, points = [], list(itertools.product(winds, TURBULENCE, values))
        for done, point in enumerate(points):
            if progress:
                progress(f"DEL tables for {turbine.name}", done / len(points))
            rows.append(_simulate(turbine, alone, axis, *point))
        loads, stored = np.reshape(rows, shape), io.BytesIO()
        np.save(stored, loads)
        write_bytes(path, stored.getvalue())
    # A blade's share of the thrust acts at about two thirds of the radius.
    blade = 2 / 3 * turbine.rotor.radius / turbine.rotor.blades
    shaft = 1 / (turbine.efficiency * turbine.operation.rated_speed)
    leverage = np.array([turbine.tower.height, blade, shaft])
    return LoadTable(axis == "set point", winds, TURBULENCE, values, loads, leverage)


def _simulate(
    turbine: Turbine,
    parameters: Parameters,
    axis: Axis,
    wind: float,
    turbulence: float,
    value: float,
) -> list[float]:
    available = float(np.interp(wind, WINDS, turbine_curves(turbine).power))
    asked = copy.copy(parameters)
    if axis == "set point":
        asked.pac_power_limit = value * available
    elif axis == "change":
        asked.pac_delta_power = (value - 1.0) * available
    scenario = Scenario((Site(turbine, CoreController(asked)),), seed=_SEED)
    weather = WindSettings(
        speed=wind, intensity=turbulence, yaw_error=-np.degrees(value) if axis == "yaw" else 0.0
    )
    channels = record(replace(scenario, wind=weather, duration=_TRANSIENT + _COUNTED))
    counted = channels["Time"] >= _TRANSIENT
    return [
        equivalent_load(1e3 * channels[name][0, counted], slope, _COUNTED)
        for name, slope in PARTS.items()
    ]


@functools.cache
def _code_digest() -> str:
    return source_digest("rtctrl.core", "rtctrl.sim", "rtctrl.scenario", __name__)
