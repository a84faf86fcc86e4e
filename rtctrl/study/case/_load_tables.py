"""DEL tables for `load-aware`, computed by the built-in simulator and kept in the cache."""

import copy
import functools
import hashlib
import io
import itertools
from collections.abc import Callable
from dataclasses import replace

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
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

RATED_WINDS = np.array([0.55, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.55, 1.8])
TURBULENCE = np.array([0.05, 0.12, 0.22])
OUTPUTS = np.array([0.3, 0.6, 0.8, 0.9, 1.0])

_TRANSIENT, _COUNTED = 60.0, 900.0  # s
# Every entry meets the same gusts, so the differences between entries are not noise.
_SEED = 0


def load_tables(
    scenario: Scenario, absolute: bool, progress: Progress | None = None
) -> Callable[[int], LoadTable]:
    """For `Farm.load_table`, under set points or changes. Each is computed when first needed."""
    tables: dict[tuple[int, int], LoadTable] = {}

    def load_table(index: int) -> LoadTable:
        turbine, controller = scenario.sites[index].turbine, scenario.sites[index].controller
        if not isinstance(controller, CoreController):
            raise InputError("farm.strategy: load-aware needs our own controller, not a library.")
        key = id(turbine), id(controller)
        if key not in tables:
            tables[key] = _table(turbine, controller.parameters, absolute, progress)
        return tables[key]

    return load_table


def _table(
    turbine: Turbine, parameters: Parameters, absolute: bool, progress: Progress | None
) -> LoadTable:
    alone = copy.copy(parameters)
    alone.link_period, alone.pac_delta_power, alone.pac_power_limit = 0.0, 0.0, NO_LIMIT
    alone.pac_table_points = 0
    winds = SteadyRotor(turbine).rated_wind * RATED_WINDS
    winds = winds[winds < 0.9 * turbine.operation.cut_out]
    key = f"{_code_digest()} {absolute} {turbine.model_dump_json()}".encode()
    digest = hashlib.sha256(key + pack(alone).tobytes()).hexdigest()[:32]
    path = cache_folder("load-tables") / f"{digest}.npy"
    shape = winds.size, TURBULENCE.size, OUTPUTS.size, len(PARTS)
    try:
        loads = np.load(path).reshape(shape)
    except (OSError, ValueError, EOFError):
        rows, points = [], list(itertools.product(winds, TURBULENCE, OUTPUTS))
        for done, point in enumerate(points):
            if progress:
                progress(f"DEL tables for {turbine.name}", done / len(points))
            rows.append(_simulate(turbine, alone, absolute, *point))
        loads, stored = np.reshape(rows, shape), io.BytesIO()
        np.save(stored, loads)
        write_bytes(path, stored.getvalue())
    # A blade's share of the thrust acts at about two thirds of the radius.
    blade = 2 / 3 * turbine.rotor.radius / turbine.rotor.blades
    shaft = 1 / (turbine.efficiency * turbine.operation.rated_speed)
    leverage = np.array([turbine.tower.height, blade, shaft])
    return LoadTable(absolute, winds, TURBULENCE, OUTPUTS, loads, leverage)


def _simulate(
    turbine: Turbine,
    parameters: Parameters,
    absolute: bool,
    wind: float,
    turbulence: float,
    output: float,
) -> list[float]:
    available = float(np.interp(wind, WINDS, turbine_curves(turbine).power))
    asked = copy.copy(parameters)
    if absolute:
        asked.pac_power_limit = output * available
    else:
        asked.pac_delta_power = (output - 1.0) * available
    scenario = Scenario((Site(turbine, CoreController(asked)),), seed=_SEED)
    weather = WindSettings(speed=wind, intensity=turbulence)
    channels = record(replace(scenario, wind=weather, duration=_TRANSIENT + _COUNTED))
    counted = channels["Time"] >= _TRANSIENT
    return [
        equivalent_load(1e3 * channels[name][0, counted], slope, _COUNTED)
        for name, slope in PARTS.items()
    ]


@functools.cache
def _code_digest() -> str:
    return source_digest("rtctrl.core", "rtctrl.sim", "rtctrl.scenario", __name__)
