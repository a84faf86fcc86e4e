"""From an OpenFAST deck to a folder that `build` and `run` accept."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl.files._atomic import atomic_files, check_output_folder, holds, not_ours
from rtctrl.files._text import StrPath
from rtctrl.files._yaml import save_yaml
from rtctrl.openfast._reference import REFERENCE_DECKS, find_deck
from rtctrl.openfast.importing._turbine import import_turbine
from rtctrl.study.case._schema import CASE_FILE
from rtctrl.study.importing._margins import with_margins
from rtctrl.study.importing._self_check import (
    check_exclusion,
    check_power_curve,
    implausible,
    near_rated_resonance,
    usable_step,
)
from rtctrl.tuning._controller_file import CONTROLLER_FILE, save_controller
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.tuning._rules import tune_pi
from rtctrl.turbine._catalogue import TURBINE_FILE, save_turbine
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# A text in each file that tells it from the user's own, and from a controller that was designed.
_SIGNS = {
    TURBINE_FILE: "An rtctrl turbine file",
    CONTROLLER_FILE: "PI tuned from the data of",
    CASE_FILE: "Run it: rtctrl run case.yaml",
}


@dataclass(frozen=True)
class ImportedDeck:
    """The files that an import wrote, and what it has to say about them."""

    turbine: Path
    controller: Path
    case: Path
    figures: dict[str, float]
    """The main values, with their units in their names, to check against a data sheet."""
    notes: tuple[str, ...]
    """Where values came from, and which were assumed."""
    warnings: tuple[str, ...] = ()
    """What the self-check found: contradictions, implausible figures, lost power, small margins."""


def import_deck(
    deck: StrPath,
    out: StrPath | None = None,
    *,
    rosco: StrPath | None = None,
    tables: StrPath | None = None,
    compute_tables: bool = False,
    settings: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> ImportedDeck:
    """Make a turbine file, a tuned controller and a case from a .fst file or a reference deck.

    They go to the folder `out`, or else to one named after the deck in the working folder.
    `rosco` is a DISCON.IN to take rated values from, and `tables` a Cp_Ct_Cq file; either is
    looked for if left out, the tables unless `compute_tables`. `settings` sets any key of the
    turbine file in SI units, as in `{"operation.rated_power": 5e6}`.
    """
    if tables is not None and compute_tables:
        raise InputError("Give either --tables or --compute-tables.")
    reference = isinstance(deck, str) and deck.lower() in REFERENCE_DECKS
    path = find_deck(deck if isinstance(deck, str) else Path(deck))
    folder = Path(f"{path.stem}-rtctrl" if out is None else out).expanduser()
    check_output_folder(folder, overwrite, _earlier_import)
    imported = import_turbine(
        path,
        ({"deck": str(deck).lower()} if reference else {}) | dict(settings or {}),
        rosco=None if rosco is None else Path(rosco),
        tables=None if tables is None else Path(tables),
        find_tables=not compute_tables,
    )
    controller_parameters(imported.turbine, "pi")  # refuses now what `build` would refuse later
    stated = "operation.speed_loop_factors" in map(str.lower, settings or {})
    turbine, margins = with_margins(imported.turbine, adjust=not stated)
    controller, exclusion = check_exclusion(turbine, tune_pi(turbine))
    power = check_power_curve(turbine, controller)
    figures = _figures(turbine) | power.figures | margins.figures
    warnings = imported.warnings + implausible(figures) + power.warnings + margins.warnings
    warnings += near_rated_resonance(turbine)
    with atomic_files(folder, overwrite, _is_imported) as partial:
        save_turbine(turbine, partial / TURBINE_FILE)
        save_controller(partial / CONTROLLER_FILE, controller)
        save_yaml(
            partial / CASE_FILE, _case(turbine), "Run it: rtctrl run case.yaml [--engine openfast]"
        )
    return ImportedDeck(
        turbine=folder / TURBINE_FILE,
        controller=folder / CONTROLLER_FILE,
        case=folder / CASE_FILE,
        figures=figures,
        notes=(*imported.notes, *exclusion),
        warnings=tuple(warnings),
    )


def _is_imported(file: Path) -> bool:
    return holds(file, _SIGNS[file.name])


def _earlier_import(folder: Path, new: set[str]) -> set[str]:
    if not (folder / TURBINE_FILE).exists():
        raise InputError(
            f"{folder}: is not empty and holds no earlier result ({TURBINE_FILE}). "
            "Name a new folder."
        )
    for name in _SIGNS:
        if (folder / name).exists() and not _is_imported(folder / name):
            raise not_ours(folder / name)
    return set(_SIGNS)


def _case(turbine: Turbine) -> dict[str, Any]:
    """A first case, in a wind that keeps the pitch loop at work."""
    return {
        "version": 1,
        "name": turbine.name,
        "turbine": TURBINE_FILE,
        "controller": CONTROLLER_FILE,
        "step": usable_step(turbine),
        "wind": {"speed": round(1.4 * SteadyRotor(turbine).rated_wind)},
    }


def _figures(turbine: Turbine) -> dict[str, float]:
    rotor, operation, rpm = SteadyRotor(turbine), turbine.operation, 30 / math.pi
    energy = turbine.inertia * operation.rated_speed**2 / 2
    figures = {
        "Rated power, kW": operation.rated_power / 1e3,
        "Rated rotor speed, rpm": operation.rated_speed * rpm,
        "Minimum rotor speed, rpm": operation.minimum_speed * rpm,
        "Rated wind, m/s": rotor.rated_wind,
        "Rotor diameter, m": turbine.diameter,
        "Hub height, m": turbine.tower.hub_height,
        "Optimal tip-speed ratio": rotor.optimum[0],
        "Peak power coefficient": rotor.optimum[1],
        "Fine pitch, deg": math.degrees(turbine.pitch.minimum),
        "Pitch rate limit, deg/s": math.degrees(turbine.pitch.max_rate),
        "Peak shaving, share of thrust": operation.peak_shaving,
        "Inertia on the rotor shaft, kg m^2": turbine.inertia,
        "Inertia constant, s": energy / operation.rated_power,
        "Tower fore-aft mode, Hz": turbine.tower.frequency / math.tau,
        "Blade flap mode, Hz": turbine.blade.flap_frequency / math.tau,
    }
    if turbine.pitch.actuator_frequency:
        figures["Pitch actuator, Hz"] = turbine.pitch.actuator_frequency / math.tau
    if turbine.pitch.actuator_time_constant:
        figures["Pitch actuator's time constant, s"] = turbine.pitch.actuator_time_constant
    if turbine.drivetrain.frequency:
        figures["Drivetrain mode, Hz"] = turbine.drivetrain.frequency / math.tau
    if turbine.platform:
        figures["Platform pitch period, s"] = math.tau / turbine.platform.pitch_frequency
    return figures
