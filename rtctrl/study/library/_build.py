"""Building a turbine's controller as a library."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.discon._diagnosis import check_library_file
from rtctrl.discon._parameter_file import FORMAT_KEY, PARAMETER_FILE
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building._build import build_library
from rtctrl.discon.building._toolchain import find_target, this_platform
from rtctrl.files._atomic import atomic_files, holds
from rtctrl.files._text import StrPath
from rtctrl.study.case._schema import Case, ControllerSettings
from rtctrl.study.library._choice import choose

_ROSCO_STEM = "wrapped-ROSCO"


def build(
    turbine: StrPath,
    out: StrPath,
    *,
    controller: StrPath | None = None,
    settings: Mapping[str, Any] | None = None,
    python: bool = False,
    target: str | None = None,
    fmu: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Write the library and its DISCON.IN into `out`, or with `fmu` an FMU; return their paths.

    `turbine` may also be a case file, which then gives turbine, controller and their settings.
    `settings` takes controller and library settings by key, and the turbine's data as
    `turbine.KEY`. With `python`, or a `law.function`, the library runs the interpreted core.
    A `controller` that is `rosco` or a library is wrapped with the power adjusting controller.
    """
    title, parameters, shell, wrapped, deck = choose(turbine, controller, settings)
    python = python or bool(shell.law_function)
    if fmu and python:
        raise InputError("--fmu: holds the compiled core only. Leave out --python and --law.")
    if wrapped and (fmu or find_target(target).name != this_platform()):
        raise InputError(
            f"--controller: {wrapped.name} can be wrapped only by a library for this computer. "
            "Leave out --fmu and --target."
        )
    folder = Path(out).expanduser()
    if progress:
        progress("Building", 0.0)
    with atomic_files(folder, overwrite, _is_built) as staging:
        if fmu:
            from rtctrl.discon.building._fmu import build_fmu

            made = [build_fmu(staging, parameters, shell, target=target, title=title)]
        else:
            inner = _wrap(shell, wrapped, deck, staging) if wrapped else []
            ours = build_library(
                staging, parameters, shell, python=python, target=target, title=title
            )
            made = [*ours, *inner]
    return [folder / path.name for path in made]


def _wrap(
    shell: ShellSettings, wrapped: ControllerSettings, deck: str | None, folder: Path
) -> list[Path]:
    """Point `shell` at the library, and return the files that were written for it."""
    from rtctrl.study.case._library import library_controller

    case = Case(name="--controller", controller=wrapped)
    inner = library_controller(case, deck, folder / f"{_ROSCO_STEM}.IN")
    check_library_file(inner.library)
    written = sorted(folder.iterdir())
    shell.wrap_library = str(inner.library.resolve())
    shell.wrap_infile = inner.infile.name if written else str(inner.infile.resolve())
    return written


def _is_built(file: Path) -> bool:
    """ROSCO's library and input file have the names of ours."""
    if file.suffix == ".fmu":
        return holds(file, f"resources/{PARAMETER_FILE}")
    if holds(file, FORMAT_KEY):  # the library holds the key that it reads
        return True
    # Beside our library, the input file is ours however it was edited, unless it is ROSCO's.
    beside_ours = any(holds(library, FORMAT_KEY) for library in file.parent.glob("libdiscon.*"))
    if file.name.startswith(_ROSCO_STEM):
        return beside_ours
    return file.name == PARAMETER_FILE and beside_ours and not holds(file, "PerfFileName")
