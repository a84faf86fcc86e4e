"""Putting a controller into a deck, and getting its signals back."""

import copy
import math
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl.core._checks import PROBLEMS, find_problem
from rtctrl.discon._diagnosis import check_library_file
from rtctrl.discon._frames import VERSION
from rtctrl.discon._given_file import GivenFile
from rtctrl.discon._law import absolute_law, load_law
from rtctrl.discon._log import read_log
from rtctrl.discon._parameter_file import PARAMETER_FILE, quoted, write_parameter_file
from rtctrl.discon._settings import MAX_STOPS, ShellSettings, wrapping
from rtctrl.discon.building._build import library_path
from rtctrl.files._atomic import write_text
from rtctrl.openfast._results import Signals
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import copy_rosco_parameters, is_rosco_file
from rtctrl.openfast.decks._turbine_deck import check_yaw_drive, controller_step, free_yaw
from rtctrl.scenario._scenario import (
    Controller,
    CoreController,
    LibraryController,
    Scenario,
    is_supervised,
    library_of,
)

# Channel: the log's name for it, and the factor from SI.
_SIGNALS = {
    "CtrlMode": ("supervisor_mode", 1.0),
    "AvailPwr": ("available_power", 1e-3),
    "WindEst": ("estimated_wind", 1.0),
    "PACDelta": ("pac_change", 1e-3),
    "PACFlags": ("pac_flags", 1.0),
    "OscGuard": ("guard_active", 1.0),
    "OscLoops": ("guard_loops", 1.0),
    "BadSens": ("supervisor_bad_sensors", 1.0),
}


@dataclass(frozen=True)
class Link:
    """Where the turbines find their dispatcher."""

    port: int
    period: float


def check_controller(controller: Controller, deck: Deck, scenario: Scenario) -> None:
    """Refuse now what would otherwise fail after minutes of TurbSim."""
    if foreign := library_of(controller):
        check_library_file(foreign.library)
        if scenario.stops and not (is_supervised(controller) or is_rosco_file(foreign.infile)):
            raise InputError("stops: only rtctrl's own controller and ROSCO take a stop.")
    if len(scenario.stops) > MAX_STOPS:
        raise InputError(f"stops: OpenFAST takes at most {MAX_STOPS}.")
    if isinstance(controller, LibraryController):
        given = GivenFile(controller.infile)
        if given.number("yaw.enabled"):
            check_yaw_drive(deck)
        if scenario.stops and given.number("operator.stops"):
            raise InputError(f"stops: {controller.infile} plans its own. Keep one of the two.")
        return
    if controller.parameters.yaw_enabled:
        check_yaw_drive(deck)
    step = controller_step(deck)
    if problem := find_problem(controller.parameters, step):
        key, text = PROBLEMS[problem]
        raise InputError(f"{key}: {text} (the deck's step is {step:g} s; see openfast.step).")
    if controller.law:
        load_law(controller.law)
    library_path(python=_is_embedded(controller))


def install_controller(
    deck: Deck, controller: Controller, scenario: Scenario, number: int, link: Link | None
) -> None:
    """`number` counts the turbines from 1."""
    folder, servo = deck.path.parent, deck.module("ServoDyn")
    if isinstance(controller, LibraryController):
        library = controller.library.resolve()
        sites = scenario.sites[: number - 1]
        if any(getattr(site.controller, "library", None) == controller.library for site in sites):
            # Most controllers keep their state in globals. The first turbine has loaded the
            # original, and with it any dependencies that lie beside it.
            library = Path(shutil.copy(library, folder / f"T{number}-{library.name}"))
        is_ours, procedure = is_supervised(controller), controller.procedure
        infile = (
            _copy_ours(deck, controller.infile, scenario)
            if is_ours
            else _install_infile(deck, controller)
        )
    else:
        library = _shared_library(controller, folder if len(scenario.sites) == 1 else folder.parent)
        _write_parameters(deck, controller, scenario, number, link)
        infile, procedure = PARAMETER_FILE, "DISCON"
        if not controller.inner:
            servo.set(Ptch_Cntrl=1)
        if controller.parameters.yaw_enabled or controller.law:
            free_yaw(deck, controller.parameters.yaw_enabled != 0)
    inside = library.is_relative_to(folder.parent)
    name = os.path.relpath(library, folder) if inside else str(library)
    servo.set(DLL_FileName=name, DLL_InFile=infile, DLL_ProcName=procedure)


def _install_infile(deck: Deck, controller: LibraryController) -> str:
    """The name of a library's input file, as the deck knows it."""
    if not is_rosco_file(controller.infile):
        return str(controller.infile.resolve())
    parameters = InputFile(controller.infile)  # it may be a temporary copy
    if parameters.integer("IPC_ControlMode", 0):
        deck.module("ServoDyn").set(Ptch_Cntrl=1)
    if parameters.integer("Y_ControlMode", 0) == 1:
        free_yaw(deck, True)
    return copy_rosco_parameters(parameters, deck.path.parent / "ROSCO.IN").name


def _copy_ours(deck: Deck, infile: Path, scenario: Scenario) -> str:
    """A copy of our library's file that turns on the log, which alone shows the modes."""
    given = GivenFile(infile)
    changes: dict[str, object] = {"log.interval": deck.main.number("DT_Out")}
    if law := given.text("law.function"):
        changes["law.function"] = quoted(absolute_law(law, infile.parent))
    if scenario.stops:
        times = " ".join(str(time) for stop in scenario.stops for time in stop)
        changes |= {"operator.stops": len(scenario.stops), "operator.stop_times": times}
    write_text(deck.path.parent / PARAMETER_FILE, given.changed(changes))
    deck.module("ServoDyn").set(Ptch_Cntrl=1)
    if law or given.number("yaw.enabled"):
        free_yaw(deck, given.number("yaw.enabled") != 0)
    return PARAMETER_FILE


def _is_embedded(controller: CoreController) -> bool:
    return controller.form == "interpreted" or controller.law is not None


def _shared_library(controller: CoreController, folder: Path) -> Path:
    """One copy beside the decks, so that they run again by hand whatever becomes of the cache."""
    embedded = _is_embedded(controller)
    source = library_path(python=embedded)
    target = folder / f"librtctrl{'-python' if embedded else ''}{source.suffix}"
    if not target.exists():
        shutil.copy(source, target)
    return target


def _write_parameters(
    deck: Deck, controller: CoreController, scenario: Scenario, number: int, link: Link | None
) -> None:
    parameters = copy.deepcopy(controller.parameters)
    parameters.yaw_north += math.radians(scenario.wind.direction)  # OpenFAST's x is downwind
    if inner := controller.inner:
        shell = wrapping(inner.library.resolve(), _install_infile(deck, inner), inner.procedure)
    else:
        shell = ShellSettings(
            law_function=absolute_law(controller.law) if controller.law else "",
            operator_stops=len(scenario.stops),
            operator_stop_times=[time for stop in scenario.stops for time in stop],
        )
    shell.log_interval = deck.main.number("DT_Out")
    if link:
        parameters.link_period = link.period
        shell.link_mode, shell.link_port, shell.link_turbine = "lockstep", link.port, number
        shell.link_version = VERSION
    write_parameter_file(deck.path.parent / PARAMETER_FILE, parameters, shell)


def read_signals(controller: Controller, root: Path) -> Signals:
    """Nothing for a library that is not ours. `root` is the output's path without its suffix."""
    if isinstance(controller, LibraryController) and not is_supervised(controller):
        return {}
    try:
        log = read_log(root)
    except InputError as error:
        if "not a finite number" not in str(error):
            raise
        raise RunError("OpenFAST's solution diverged. Try a shorter openfast.step.") from None
    # A library of the first release may have no guard.
    return {"Time": log.time} | {
        name: factor * log[theirs] if theirs in log else 0 * log.time
        for name, (theirs, factor) in _SIGNALS.items()
    }
