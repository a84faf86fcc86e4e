"""Where results go: a folder that appears whole, and never in place of another unasked."""

import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl.files._atomic import atomic_folder, check_output_folder, write_bytes
from rtctrl.files._text import StrPath
from rtctrl.files._yaml import save_yaml
from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.results._earlier import CASE_SIGN, earlier_files, list_files
from rtctrl.study.results._summary import SUMMARY_FILE
from rtctrl.turbine._catalogue import BUILT_IN, load_turbine, save_turbine

RESULTS = Path("results")
REPORT_FILE = "report.html"

_SO_FAR = "The results so far are in {}."


def slug(text: str) -> str:
    """A user's text as one harmless file name."""
    return re.sub(r"[^\w.=+-]+", "-", text).strip(".-")[:60] or "case"


@contextmanager
def results_folder(
    out: StrPath | None, name: str, kind: str, overwrite: bool
) -> Iterator[tuple[Path, Path]]:
    """Yields a hidden folder to fill, and the place that it takes when the block ends well.

    `overwrite` replaces the files that an earlier job of this `kind` wrote there, and no others.
    What an interrupted job leaves readable goes there too, unless earlier results do; then, and
    after a failure, it is kept beside that place under a new name.
    """
    target = reserve(RESULTS / slug(name)) if out is None else Path(out).expanduser()
    try:
        with atomic_folder(target, overwrite, partial(earlier_files, kind)) as folder:
            try:
                yield folder, target
            except KeyboardInterrupt:
                kept = _keep(folder, target, "interrupted")
                raise KeyboardInterrupt(_SO_FAR.format(kept) if kept else "") from None
            except RunError as error:
                disk_full = isinstance(error.__cause__, OSError)  # it is not to be filled further
                kept = None if disk_full else _keep(folder, target, "failed")
                message = str(error).replace(str(folder), str(kept or target))
                raise RunError(f"{message}\n{_SO_FAR.format(kept)}" if kept else message) from error
            list_files(folder)
    finally:
        if out is None:
            with suppress(OSError):
                target.rmdir()  # only if it is still the empty reservation


def check_results_folder(out: StrPath, kind: str, overwrite: bool) -> None:
    """Refuse now what `results_folder` would refuse after long work."""
    check_output_folder(Path(out).expanduser(), overwrite, partial(earlier_files, kind))


def reserve(wanted: Path) -> Path:
    """The first of NAME, NAME-2, NAME-3... that no other run has taken, made and empty."""
    for number in itertools.count(1):
        path = wanted.with_name(f"{wanted.name}-{number}") if number > 1 else wanted
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):
                path.mkdir()
                return path
        except OSError as error:
            raise InputError(f"{path}: cannot be made: {error.strerror}. Pass --out DIR.") from None
    raise AssertionError


def _keep(folder: Path, target: Path, ending: str) -> Path | None:
    if not any(path.suffix in (".outb", ".log", ".json") for path in folder.rglob("*")):
        return None
    with suppress(RunError):  # the results matter more than their list
        list_files(folder)
    free = not target.exists() or not any(target.iterdir())
    if not (free and ending == "interrupted" and (folder / SUMMARY_FILE).exists()):
        target = reserve(target.resolve().with_name(f"{target.resolve().name}-{ending}"))
    with suppress(FileNotFoundError):
        target.resolve().rmdir()
    folder.rename(target.resolve())
    return target


def write_resolved_case(case: Case, folder: Path) -> None:
    """Every setting spelt out, with copies of the turbine and controller files that it names."""
    data = case.model_dump(mode="json")
    copies: dict[str, str] = {}

    def copy_turbine(name: str) -> str:
        if name not in BUILT_IN and name not in copies:
            copies[name] = f"inputs/turbine-{len(copies) + 1}.yaml"
            save_turbine(load_turbine(name), folder / copies[name])
        return copies.get(name, name)

    data["turbine"] = copy_turbine(case.turbine)
    for place in data["layout"]["coordinates"]:
        place[2:] = map(copy_turbine, place[2:])
    controller = Path(case.controller.name)
    if controller.is_absolute() and not case.controller.is_library:
        data["controller"]["name"] = "inputs/controller.yaml"
        write_bytes(folder / "inputs/controller.yaml", controller.read_bytes())
    save_yaml(folder / CASE_FILE, data, f"{CASE_SIGN} Repeat the run: rtctrl run case.yaml")
