"""A farm's wind: one coarse TurbSim box that carries the wakes, and a fine one for each rotor."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._progress import Progress
from rtctrl.files._wind_field import read_field
from rtctrl.openfast._inflow import WIND_FOLDER, set_uniform_wind, starting_wind, watch_hub
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast._turbsim import Box, Series, box_period, make_box
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._patch import apply_wind_changes
from rtctrl.openfast.fastfarm._grid import FarmGrid, Grid
from rtctrl.scenario._scenario import Scenario
from rtctrl.scenario._settings import turbulence_length

INFLOW_FILE = "InflowWind.dat"


def write_farm_wind(
    folder: Path,
    scenario: Scenario,
    decks: Sequence[Deck],
    grid: FarmGrid,
    settings: OpenFastSettings,
    progress: Progress | None,
) -> list[float]:
    """Write the farm's InflowWind file and its wind. Returns each rotor's wind at the start."""
    hub_height = decks[0].hub_height
    inflow = copy.deepcopy(decks[0].module("InflowWind"))
    inflow.path = folder / INFLOW_FILE
    watch_hub(inflow, hub_height)
    if scenario.wind.deviation:
        inflow.set(WindType=3, FileName_BTS=WIND_FOLDER)
    else:
        set_uniform_wind(inflow, scenario, decks[0])
    apply_wind_changes(inflow, settings)
    inflow.save()
    if not scenario.wind.deviation:
        speed, shear = float(scenario.wind.speed_at(0.0)), scenario.wind.shear
        return [speed * (deck.hub_height / hub_height) ** shear for deck in decks]

    def report(done: int) -> None:
        if progress:
            progress("TurbSim", done / (len(decks) + 1))

    report(0)
    low = low_box(scenario, grid, hub_height)
    make_box(low, folder / WIND_FOLDER / "Low.bts")
    field = read_field(folder / WIND_FOLDER / "Low.bts")
    starts = []
    for number, (deck, position) in enumerate(zip(decks, grid.positions, strict=True), start=1):
        report(number)
        series = series_at(low, field, (*position, deck.hub_height), _rotor_window(scenario, grid))
        high, target = _high_box(low, grid.high, series, number), f"HighT{number}.bts"
        make_box(high, folder / WIND_FOLDER / target, series=series)
        starts.append(starting_wind(folder / WIND_FOLDER / target, deck))
    report(len(decks) + 1)
    return starts


def low_box(scenario: Scenario, grid: FarmGrid, hub_height: float) -> Box:
    return Box(
        seed=scenario.seed,
        speed=scenario.wind.speed,
        reference_height=round(hub_height, 3),
        deviation=scenario.wind.deviation,
        shear=scenario.wind.shear,
        columns=grid.low.counts[1],
        rows=grid.low.counts[2],
        spacing=grid.low.spacing[1],
        bottom=grid.low.origin[2],
        step=grid.wind_step,
        period=box_period(scenario.duration, grid.wind_step),
        coherence_length=turbulence_length(hub_height),
        meanders=True,
    )


def _rotor_window(scenario: Scenario, grid: FarmGrid) -> tuple[float, float]:
    """The times at the hub whose wind is somewhere in the rotor's grid during the run."""
    margin = 2 * grid.low_step - 1.5 * grid.high.origin[0] / scenario.wind.speed
    return -margin, scenario.duration + margin


def series_at(low: Box, field: Array, hub: Sequence[float], window: tuple[float, float]) -> Series:
    """The coarse box's wind at its point nearest the hub, delayed by the travel to it.

    Only the window is kept, as TurbSim's work grows with the length. Boxes are periodic, so the
    times before zero go at the end.
    """
    column = round((hub[1] + low.width / 2) / low.spacing)
    row = round((hub[2] - low.bottom) / low.spacing)
    samples = field.shape[1]
    count = min(4 * math.ceil((window[1] - window[0]) / (4 * low.step)), samples)
    before = math.floor(-window[0] / low.step)
    steps = np.roll(np.arange(count) - before, -before)
    delay = round(hub[0] / (low.advection * low.step))
    wind = field[:, (steps - delay) % samples, column, row].T.copy()
    # TurbSim would turn the series into its own mean direction.
    wind[:, 1:] -= wind[:, 1:].mean(axis=0)
    y = column * low.spacing - low.width / 2 - hub[1]
    return Series(y, low.bottom + row * low.spacing, wind)


def _high_box(low: Box, grid: Grid, series: Series, number: int) -> Box:
    return replace(
        low,
        seed=int(np.random.SeedSequence([low.seed, number]).generate_state(1)[0]),
        speed=round(float(series.wind[:, 0].mean()), 4),
        reference_height=series.z,
        columns=grid.counts[1],
        rows=grid.counts[2],
        spacing=grid.spacing[1],
        bottom=grid.origin[2],
        period=len(series.wind) * low.step,
        meanders=False,
    )
