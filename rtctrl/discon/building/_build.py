"""Links the core and the C shell into a library. One library serves every turbine."""

import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.core._records import Parameters
from rtctrl.discon._law import absolute_law, load_law
from rtctrl.discon._parameter_file import PARAMETER_FILE, write_parameter_file
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building._embedding import embedding_flags, embedding_sources
from rtctrl.discon.building._header import generated_sources, swap_header
from rtctrl.discon.building._native import core_digest, core_objects
from rtctrl.discon.building._toolchain import (
    Target,
    bindings_folder,
    compiler_command,
    find_target,
    link,
    this_platform,
)
from rtctrl.files._atomic import atomic_file
from rtctrl.files._text import StrPath
from rtctrl.jit._digest import digest_of, exclusive, version_folder

_SHELL = (
    "checkpoint",
    "controller",
    "conversation",
    "link",
    "log",
    "notices",
    "message",
    "parameter_file",
    "platform",
    "settings",
    "socket",
    "text",
)


def link_with_core(
    name: str,
    front: Sequence[Path],
    *,
    python: bool = False,
    target: str | None = None,
    shared: bool = True,
    flags: Sequence[str] = (),
) -> Path:
    """The cached result of linking the `front` sources with the shell and the core."""
    chosen = find_target(target)
    generated = generated_sources()
    if python:
        if chosen.name != this_platform() or chosen.suffix != ".so":
            raise InputError(
                "--python builds only on Linux, and for the computer it runs on. Leave out "
                "--target, or build the native library."
            )
        flags = [*flags, *embedding_flags()]
        generated |= embedding_sources()
    stems = (*_SHELL, "form_python" if python else "form_native")
    sources = [*front, *_sources(*stems)]
    return _cached_link(name, sources, generated, chosen, shared, flags, core=not python)


def _sources(*stems: str) -> list[Path]:
    return [bindings_folder() / f"{stem}.c" for stem in stems]


def _cached_link(
    name: str,
    sources: list[Path],
    generated: Mapping[str, str],
    chosen: Target,
    shared: bool,
    flags: Sequence[str],
    core: bool,
) -> Path:
    headers = sorted(bindings_folder().glob("*.h"))
    digest = digest_of(
        *(path.read_bytes() for path in (*sources, *headers, Path(link.__code__.co_filename))),
        *(*generated.values(), *flags, *compiler_command(chosen), chosen.name),
        core_digest() if core else "",
    )
    output = version_folder("linked", digest) / name
    with exclusive(output.parent):
        if not output.exists():
            objects = core_objects(chosen) if core else []
            _link_into(output, sources + objects, generated, chosen.name, shared, flags)
    return output


def _link_into(
    output: Path,
    sources: list[Path],
    generated: Mapping[str, str],
    target: str,
    shared: bool,
    flags: Sequence[str],
) -> None:
    """A DLL records its own name, so it is linked under that name and then moved."""
    with tempfile.TemporaryDirectory(dir=output.parent) as scratch:
        for name, text in generated.items():
            Path(scratch, name).write_text(text, encoding="utf-8")
        sources = [*sources, *sorted(Path(scratch).glob("*.c"))]
        linked = Path(scratch, output.name)
        link(sources, linked, target=target, shared=shared, flags=[f"-I{scratch}", *flags])
        linked.replace(output)


def library_path(python: bool = False, target: str | None = None) -> Path:
    """The DISCON library in the cache, built first if its sources have changed."""
    suffix, front = find_target(target).suffix, _sources("discon", "instances", "wrap")
    flags = ["-ldl"] if suffix == ".so" else []
    return link_with_core(f"libdiscon{suffix}", front, python=python, target=target, flags=flags)


def actuator_library() -> Path:
    """The plant's actuators as a DISCON library that calls another. It holds no controller."""
    target = find_target()
    own = ("actuator", "actuator_sensors", "actuator_settings")
    sources = _sources(*own, "instances", "message", "platform", "text")
    flags = ["-ldl"] if target.suffix == ".so" else []
    generated = {"swap.h": swap_header()}
    return _cached_link(
        f"libactuator{target.suffix}", sources, generated, target, True, flags, False
    )


def trial_host() -> Path:
    """The program in which `rtctrl check` tries a library."""
    target = find_target()
    name, flags = ("trial", ["-ldl"]) if target.suffix == ".so" else ("trial.exe", [])
    generated = {"swap.h": swap_header()}
    return _cached_link(name, _sources("trial"), generated, target, False, flags, False)


def check_link(parameters: Parameters, settings: ShellSettings) -> None:
    """Refuse now what the library would refuse at its start."""
    if settings.link_mode != "off" and parameters.link_period == 0:
        raise InputError("link.period: give the farm's dispatch period in s, as link.mode is set.")


def build_library(
    folder: StrPath,
    parameters: Parameters,
    settings: ShellSettings | None = None,
    *,
    python: bool = False,
    target: str | None = None,
    title: str = "",
) -> tuple[Path, Path]:
    """Write the library and its DISCON.IN into a folder, and return their paths."""
    settings = ShellSettings(**vars(settings)) if settings else ShellSettings()
    check_link(parameters, settings)
    if settings.law_function:
        if not python:
            raise InputError("law.function: a law of your own needs --python.")
        load_law(settings.law_function)
        settings.law_function = absolute_law(settings.law_function)
    cached = library_path(python, target)
    library, infile = Path(folder, cached.name), Path(folder, PARAMETER_FILE)
    write_parameter_file(infile, parameters, settings, title)
    with atomic_file(library) as partial:  # a running simulation keeps the file that it has open
        shutil.copy(cached, partial)
    return library, infile
