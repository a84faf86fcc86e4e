"""A case's wind as InflowWind reads it."""

import math
import shutil
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._progress import Progress
from rtctrl.files._wind_field import field_header, read_field
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast._turbsim import Box, box_period, make_box
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.scenario._scenario import Scenario
from rtctrl.scenario._settings import History, turbulence_length

WIND_FOLDER = "wind"

# About two chords apart; `benchmarks/wind_grid.py` measures what a finer grid would change.
_ROTOR_POINTS = 25
_ROTOR_STEP = 0.1  # s
_ROTOR_MARGIN = 1.15  # room for the blades to bend and the tower to sway
_HISTORY_STEP = 0.025  # s
_START_WINDOW = 5.0  # s, about as long as a rotor takes to respond


def write_turbine_wind(
    deck: Deck, scenario: Scenario, settings: OpenFastSettings, progress: Progress | None
) -> float:
    """Give a lone turbine its wind. Returns the wind that the rotor meets at the start."""
    inflow = deck.module("InflowWind")
    watch_hub(inflow, deck.hub_height)
    inflow.set(PropagationDir=0 - scenario.wind.yaw_error, VFlowAng=scenario.wind.inclination)
    target = deck.path.parent / WIND_FOLDER / "turbine.bts"
    if scenario.wind.file:
        target.parent.mkdir(exist_ok=True)
        shutil.copyfile(scenario.wind.file, target)
    elif scenario.wind.deviation:
        make_box(
            rotor_box(scenario, settings, deck.hub_height, deck.rotor_radius), target, progress
        )
    else:
        set_uniform_wind(inflow, scenario, deck)
        return float(scenario.wind.speed_at(0.0))
    inflow.set(WindType=3, FileName_BTS=f"{WIND_FOLDER}/{target.name}")
    return starting_wind(target, deck)


def rotor_box(
    scenario: Scenario, settings: OpenFastSettings, hub_height: float, radius: float
) -> Box:
    """A square grid with a point on the hub and its lowest row above the ground."""

    def count(half: float) -> int:
        spacing = settings.wind_spacing
        return 2 * math.ceil(half / spacing) + 1 if spacing else _ROTOR_POINTS

    half = min(_ROTOR_MARGIN * radius, hub_height - 1.0)
    # InflowWind tilts the field about the hub, which lifts the tower's foot off the ground. TurbSim
    # writes no tower points under a grid that ends near the ground, so that must hold the foot.
    foot = hub_height * (1 - math.cos(math.radians(scenario.wind.inclination)))
    if foot and hub_height - half < 4 * half / (count(half) - 1):
        half = max(half, hub_height - max(foot / 2, 0.002))
    points = count(half)
    step = settings.wind_step or _ROTOR_STEP
    return Box(
        seed=scenario.seed,
        speed=scenario.wind.speed,
        reference_height=round(hub_height, 3),
        deviation=scenario.wind.deviation,
        shear=scenario.wind.shear,
        columns=points,
        rows=points,
        spacing=round(2 * half / (points - 1), 6),
        bottom=round(hub_height - half, 3),
        step=step,
        period=box_period(scenario.duration, step),
        coherence_length=turbulence_length(hub_height),
    )


def starting_wind(field: Path, deck: Deck) -> float:
    """The mean of a `.bts` file over the rotor and the first seconds of a run."""
    header = field_header(field)
    reach = max(deck.rotor_radius, float(header.y[1] - header.y[0]))
    on_rotor = np.hypot(header.y[:, None], header.z - deck.hub_height) <= reach
    first, count = round(header.lead / header.step), math.ceil(_START_WINDOW / header.step)
    return float(read_field(field)[0, first : first + count][:, on_rotor].mean())


def watch_hub(inflow: InputFile, hub_height: float) -> None:
    """Make `Wind1VelX` the wind at the hub."""
    count = max(inflow.integer("NWindVel"), 1)
    inflow.set(NWindVel=count)
    for label, first in (("WindVxiList", 0.0), ("WindVyiList", 0.0), ("WindVziList", hub_height)):
        inflow.set(**{label: [first, *(inflow.numbers(label)[1:count] if count > 1 else [])]})


def set_uniform_wind(inflow: InputFile, scenario: Scenario, deck: Deck) -> None:
    """Wind without turbulence: steady, or a history that is the same everywhere but for shear."""
    wind, hub_height = scenario.wind, deck.hub_height
    if wind.kind in ("steady", "turbulent"):
        inflow.set(WindType=1, HWindSpeed=wind.speed, RefHt=hub_height, PLexp=wind.shear)
        return
    name = Path(WIND_FOLDER, "history.wnd")
    (inflow.path.parent / WIND_FOLDER).mkdir(exist_ok=True)
    rows = wind.history(_corners(scenario))
    rows[:, History.EXPONENT] += wind.shear
    heading = "time, speed, direction, vertical speed, three shears, gust, upflow"
    np.savetxt(inflow.path.parent / name, rows, "%.6f", header=heading, comments="! ")
    inflow.set(WindType=2, Filename_Uni=name.as_posix(), RefHt_Uni=hub_height)
    inflow.set(RefLength=2 * deck.rotor_radius)


def _corners(scenario: Scenario) -> Array:
    """The times between which straight lines give the history."""
    wind = scenario.wind
    if wind.kind == "table":
        times = np.array([row[0] for row in wind.table])
    elif wind.kind == "step":
        times = np.array([wind.start - _HISTORY_STEP, wind.start])
    else:
        times = wind.start + np.linspace(0, wind.length, 2 if wind.kind == "ramp" else 201)
    return np.unique(np.round([0.0, *times[times > 0], scenario.duration + 60], 6))
