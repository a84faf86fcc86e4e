"""A ready-made DISCON library as a case's controller."""

from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.discon._parameter_file import PARAMETER_FILE
from rtctrl.openfast._reference import rosco_library
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import (
    copy_rosco_parameters,
    is_rosco_file,
    plan_rosco_stop,
    write_rosco_parameters,
)
from rtctrl.openfast.upgrading._rosco import upgrade_rosco
from rtctrl.scenario._scenario import LibraryController
from rtctrl.study.case._schema import Case


def library_controller(case: Case, deck: str | None, rosco_file: Path) -> LibraryController:
    """`rosco_file` is written if ROSCO's input must be made or changed."""
    chosen = case.controller
    library = rosco_library() if chosen.name == "rosco" else Path(chosen.name)
    if chosen.infile:
        infile = Path(chosen.infile)
    elif chosen.name != "rosco":
        infile = library.with_name(PARAMETER_FILE)
        if not infile.is_file():
            raise InputError(
                f"{case.name}: controller.infile: there is no DISCON.IN beside {library}. "
                f"Name the input file, as in {library.name}:MY.IN."
            )
    elif deck is None:
        raise InputError(
            f"{case.name}: controller: ROSCO's tuning comes from the turbine's deck, and this "
            "turbine names none. Set controller.infile to a ROSCO input file."
        )
    else:
        infile = write_rosco_parameters(deck, rosco_file)
    if is_rosco_file(infile):
        parameters = InputFile(infile)
        stated = list(parameters.lines)
        if chosen.name == "rosco":  # a user's own library is of its file's version
            upgrade_rosco(parameters)
        if case.stops:
            plan_rosco_stop(parameters, case.stops, case.duration)
        if parameters.lines != stated:
            infile = copy_rosco_parameters(parameters, rosco_file)
    return LibraryController(library, infile, chosen.procedure)
