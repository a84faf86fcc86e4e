"""The farm's own input files: written from a layout, or copied from the user's."""

import math
from collections.abc import Sequence
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.files._outb import read_output
from rtctrl.openfast._inflow import watch_hub
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._copy import DeckCopier
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, format_value
from rtctrl.openfast.decks._patch import apply_farm_changes
from rtctrl.openfast.fastfarm._grid import plan_grid
from rtctrl.openfast.fastfarm._inflow import INFLOW_FILE, write_farm_wind
from rtctrl.openfast.fastfarm._main_file import TableRow, farm_input, turbine_table
from rtctrl.openfast.upgrading._farm import farm_changes, wake_planes
from rtctrl.openfast.upgrading._upgrade import upgrade_file
from rtctrl.scenario._scenario import Scenario
from rtctrl.scenario._settings import LONGEST_TURBULENCE, turbulence_length

FARM_FILE = "farm.fstf"

_LOW_STEP_LABELS = {1: "DT_Low-VTK", 2: "DT_Low", 3: "DT_Low", 4: "DT_Low-AMReX"}
_WAKE_SPEED = 5 / 6  # of the wind's: 1 - a/2, with an induction of 1/3
_STRONG_WAKE = 10.0  # diameters


def is_farm_file(name: str | Path) -> bool:
    return Path(name).suffix.lower() == ".fstf"


def write_farm(
    folder: Path,
    scenario: Scenario,
    decks: Sequence[Deck],
    settings: OpenFastSettings,
    period: float | None,
    version: tuple[int, int],
    progress: Progress | None,
) -> list[float]:
    """Write the .fstf file and its wind. Returns each rotor's wind at the start."""
    grid = plan_grid(scenario, decks, settings, period)
    names = [deck.path.relative_to(folder).as_posix() for deck in decks]
    text = farm_input(grid, names, INFLOW_FILE, bool(scenario.wind.deviation), version)
    (folder / FARM_FILE).write_text(text, encoding="utf-8")
    _finish(InputFile(folder / FARM_FILE), scenario, decks, settings, period)
    return write_farm_wind(folder, scenario, decks, grid, settings, progress)


def adopt_farm(
    source: Path,
    folder: Path,
    scenario: Scenario,
    decks: Sequence[Deck],
    settings: OpenFastSettings,
    period: float | None,
    version: tuple[int, int],
) -> None:
    """Copy the user's .fstf file, with its layout, grids and wind, and point it at `decks`."""
    original = InputFile(source)
    _low_step(original, period)
    if settings.wake_model != OpenFastSettings().wake_model:
        raise InputError(f"openfast.wake_model: {source} keeps its own wakes and steps. Remove it.")
    rows = turbine_table(original)
    copier = DeckCopier(folder, passed_over={row.deck for row in rows})
    farm = InputFile(copier.copy(source).rename(folder / FARM_FILE))
    for row, deck in zip(rows, decks, strict=True):
        name = format_value(deck.path.relative_to(folder).as_posix())
        farm.lines[row.line] = " ".join([*row.words[:3], name, *row.words[4:]])
    farm.set_present(UseSC=False)
    changes = farm_changes(2 * max(deck.rotor_radius for deck in decks), _span(rows))
    upgrade_file(farm, changes, version, source)
    _finish(farm, scenario, decks, settings, period)


def _span(rows: Sequence[TableRow]) -> float:
    """No two turbines are farther apart, whatever the direction of the wind, m."""
    xs, ys = [row.x for row in rows], [row.y for row in rows]
    return math.hypot(max(xs) - min(xs), max(ys) - min(ys))


def farm_warnings(
    farm: InputFile, scenario: Scenario, decks: Sequence[Deck], results: Sequence[Path], own: bool
) -> list[str]:
    """The wind of a user's `own` farm is known only from the `results`."""
    warnings, diameter = [], 2 * max(deck.rotor_radius for deck in decks)
    winds = [read_output(file, ["Wind1VelX"])["Wind1VelX"].mean() for file in results]
    speed, life = _WAKE_SPEED * float(max(winds)), wake_planes(farm) * _low_step(farm, None)
    reach = speed * life if life < scenario.duration else math.inf
    label = "NumPlanes" if "NumPlanes" in farm else "NumDFull"
    if label == "NumDFull":
        reach = min(reach, farm.number(label, 15) * farm.number("RotorDiamRef"))
    along = [row.x for row in turbine_table(farm)]
    if reach < min(max(along) - min(along), _STRONG_WAKE * diameter):
        warnings.append(
            f"FAST.Farm's wakes end after about {reach / diameter:.1f} diameters, so turbines "
            f"beyond that stand in free wind. Raise {label}, in the .fstf file or in "
            "openfast.patch.FASTFarm."
        )
    is_low = turbulence_length(decks[0].hub_height) < LONGEST_TURBULENCE
    if is_low and scenario.wind.deviation and not own:
        warnings.append(
            "TurbSim takes the length scale of a farm's wind spectrum at the middle of its box. "
            "For hubs below 60 m that is longer than the scale of IEC 61400-1."
        )
    return warnings


def _finish(
    farm: InputFile,
    scenario: Scenario,
    decks: Sequence[Deck],
    settings: OpenFastSettings,
    period: float | None,
) -> None:
    apply_farm_changes(farm, settings)
    step = _low_step(farm, period)
    # FAST.Farm rounds the number of steps down, and would lose one to a rounding error.
    end = (math.ceil(scenario.duration / step - 1e-9) + 1e-6) * step
    farm.set(TMax=end, AbortLevel="FATAL")
    farm.save()
    for deck in decks:
        watch_hub(deck.module("InflowWind"), deck.hub_height)


def _low_step(farm: InputFile, period: float | None) -> float:
    """Turbines meet only at the end of this step, so a dispatch within it would deadlock."""
    label = _LOW_STEP_LABELS.get(farm.integer("Mod_AmbWind"))
    if label is None:
        raise InputError(f"{farm.where('Mod_AmbWind')}: give 1, 2, 3 or 4.")
    step = farm.number(label)
    if step <= 0:
        raise InputError(f"{farm.where(label)}: the step must be above zero.")
    if period and not math.isclose(period / step, max(round(period / step), 1), rel_tol=1e-6):
        raise InputError(
            f"farm.period: give a whole multiple of {step:g} s ({farm.where(label)}), "
            f"not {period:g}."
        )
    return step
