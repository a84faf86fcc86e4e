"""Building a turbine's controller as a library."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.discon._parameter_file import FORMAT_KEY, PARAMETER_FILE
from rtctrl.discon.building._build import build_library
from rtctrl.files._atomic import atomic_files, holds
from rtctrl.files._text import StrPath
from rtctrl.study.library._choice import choose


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
    """
    title, parameters, shell = choose(turbine, controller, settings)
    python = python or bool(shell.law_function)
    if fmu and python:
        raise InputError("--fmu: holds the compiled core only. Leave out --python and --law.")
    folder = Path(out).expanduser()
    if progress:
        progress("Building", 0.0)
    with atomic_files(folder, overwrite, _is_built) as staging:
        if fmu:
            from rtctrl.discon.building._fmu import build_fmu

            made = [build_fmu(staging, parameters, shell, target=target, title=title)]
        else:
            made = list(
                build_library(staging, parameters, shell, python=python, target=target, title=title)
            )
    return [folder / path.name for path in made]


def _is_built(file: Path) -> bool:
    """ROSCO's library and input file have the names of ours."""
    if file.suffix == ".fmu":
        return holds(file, f"resources/{PARAMETER_FILE}")
    if holds(file, FORMAT_KEY):  # the library holds the key that it reads
        return True
    # Beside our library, the input file is ours however it was edited, unless it is ROSCO's.
    beside_ours = any(holds(library, FORMAT_KEY) for library in file.parent.glob("libdiscon.*"))
    return file.name == PARAMETER_FILE and beside_ours and not holds(file, "PerfFileName")
