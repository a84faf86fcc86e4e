"""The farm's own input files: written from a layout, or copied from the user's."""

import math
from collections.abc import Sequence
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.openfast._inflow import watch_hub
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._copy import DeckCopier
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, format_value
from rtctrl.openfast.decks._patch import apply_farm_changes
from rtctrl.openfast.fastfarm._grid import plan_grid
from rtctrl.openfast.fastfarm._inflow import INFLOW_FILE, write_farm_wind
from rtctrl.openfast.fastfarm._main_file import farm_input, turbine_table
from rtctrl.openfast.upgrading._farm import farm_changes
from rtctrl.openfast.upgrading._upgrade import upgrade_file
from rtctrl.scenario._scenario import Scenario

FARM_FILE = "farm.fstf"

_LOW_STEP_LABELS = {1: "DT_Low-VTK", 2: "DT_Low", 3: "DT_Low", 4: "DT_Low-AMReX"}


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
    return write_farm_wind(folder, scenario, decks, grid, progress)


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
    length = max(row.x for row in rows) - min(row.x for row in rows)
    changes = farm_changes(2 * max(deck.rotor_radius for deck in decks), length)
    upgrade_file(farm, changes, version, source)
    _finish(farm, scenario, decks, settings, period)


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
