"""Copies of ROSCO's parameter file that are fit to run beside our controllers."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._text import read_text
from rtctrl.openfast._reference import find_deck
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._paths import locate
from rtctrl.openfast.upgrading._rosco import upgrade_rosco
from rtctrl.scenario._scenario import Site, library_of

_OTHER_FILES = ("OL_Filename", "DLL_FileName", "DLL_InFile")


def is_rosco_file(path: Path) -> bool:
    try:
        text = read_text(path).lower()
    except InputError:  # a library may take any file, or none
        return False
    return "perffilename" in text and "pc_refspd" in text


def write_rosco_parameters(deck: str | Path, path: Path) -> Path:
    """Write the deck's own ROSCO parameter file to `path` with logging off, and its tables."""
    parameters = InputFile(Deck(find_deck(deck)).module("ServoDyn").file("DLL_InFile"))
    if "PerfFileName" not in parameters:
        raise InputError(f"{parameters.path}, the deck's DLL_InFile, is not a ROSCO file.")
    return copy_rosco_parameters(make_runnable(parameters), path)


def make_runnable(parameters: InputFile) -> InputFile:
    """Change a file, in memory, to suit the installed ROSCO, with its logging off."""
    upgrade_rosco(parameters)
    parameters.set(LoggingLevel=0)
    if parameters.integer("Flp_Mode", 0) == 2 and not parameters.integer("F_GenSpdNotch_N", 0):
        parameters.set(Flp_Mode=0)  # ROSCO 2.10 crashes: this mode reads a notch that is not there
    return parameters


def copy_rosco_parameters(parameters: InputFile, path: Path) -> Path:
    """Write a copy with its tables."""
    origin = parameters.path.parent
    if source := locate(parameters.text("PerfFileName"), origin):
        # ROSCO cannot read a name with a space, which the original's folder may have.
        table = path.with_name("_".join(path.stem.split()) + "-rotor.txt")
        table.write_text(read_text(source), encoding="utf-8")
        parameters.set(PerfFileName=table.name)
    for label in _OTHER_FILES:
        if label in parameters and (source := locate(parameters.text(label), origin)):
            parameters.set(**{label: str(source)})
    parameters.save(path)
    return path


def actuator_warnings(site: Site) -> Iterator[str]:
    """What is lost where ROSCO's own pitch actuator takes the place of the turbine's."""
    library, pitch = library_of(site.controller), site.turbine.pitch
    if not (library and library.holds_actuator):
        return
    parameters = InputFile(library.infile)
    corner = parameters.number("PA_CornerFreq")
    lag, frequency = pitch.actuator_time_constant or 0.0, pitch.actuator_frequency or 0.0
    pairs = [(lag * corner, 1.0), (frequency, 0.0)]
    if parameters.integer("PA_Mode") == 2:
        damping = pitch.actuator_damping, parameters.number("PA_Damping")
        pairs = [(lag + pitch.actuator_lead, 0.0), (frequency, corner), damping]
    if not all(math.isclose(*pair, rel_tol=1e-3) for pair in pairs):
        yield (
            f"ROSCO's file has a pitch actuator of {corner:g} rad/s, which ran in place of the "
            f"other one that {site.turbine.name} states. Set PA_Mode to 0 to use the turbine's."
        )
    if library is not site.controller:
        yield (
            "ROSCO's file holds the pitch actuator, so the pitch that power adjustment adds has "
            "no lag. Set PA_Mode to 0 to put the turbine's actuator behind both."
        )


def plan_rosco_stop(
    parameters: InputFile, stops: Sequence[tuple[float, float]], duration: float
) -> None:
    """Turn on ROSCO's timed shutdown, at the rates that its file states."""
    if len(stops) > 1 or stops[0][1] < duration or "SD_Time" not in parameters:
        raise InputError(
            "stops: ROSCO takes one stop that lasts to the end of the run, and its file needs the "
            "SD_ settings of version 2.10."
        )
    if not parameters.integer("SD_Mode"):  # its other triggers were off, and stay so
        parameters.set(SD_EnablePitch=0, SD_EnableYawError=0, SD_EnableGenSpeed=0)
    parameters.set(SD_Mode=1, SD_TimeActivate=0, SD_EnableTime=1, SD_Time=stops[0][0])
