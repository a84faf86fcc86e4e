"""Finds a C compiler for a target and links C sources into a library or a program."""

import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl.files._names import suggestion


@dataclass(frozen=True)
class Target:
    """A platform that libraries are built for."""

    name: str
    llvm_triple: str
    llvm_cpu: str
    zig_triple: str
    suffix: str
    libraries: tuple[str, ...]


# glibc 2.17 is that of the oldest clusters still in use.
TARGETS = {
    target.name: target
    for target in (
        Target(
            "linux-x86_64",
            "x86_64-unknown-linux-gnu",
            "x86-64-v2",
            "x86_64-linux-gnu.2.17",
            ".so",
            ("-lm",),
        ),
        Target(
            "linux-aarch64",
            "aarch64-unknown-linux-gnu",
            "generic",
            "aarch64-linux-gnu.2.17",
            ".so",
            ("-lm",),
        ),
        Target(
            "windows-x86_64",
            "x86_64-w64-windows-gnu",
            "x86-64-v2",
            "x86_64-windows-gnu",
            ".dll",
            ("-lws2_32",),
        ),
    )
}
_INSTALL_ZIG = "pip install 'rtctrl[ziglang]'"


def this_platform() -> str:
    """This computer's name among the targets, whether or not it is one of them."""
    machine = platform.machine().lower()
    machine = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
    return f"{platform.system().lower()}-{machine}"


def find_target(name: str | None = None) -> Target:
    """The named target, or this computer."""
    key = (name or this_platform()).lower()
    if key not in TARGETS:
        raise InputError(f"Cannot build for the target {key!r}. {suggestion(key, TARGETS)}")
    return TARGETS[key]


def bindings_folder() -> Path:
    """Where the C sources are."""
    return Path(str(resources.files("rtctrl.bindings")))


def has_zig() -> bool:
    """Whether other targets can be linked."""
    return importlib.util.find_spec("ziglang") is not None


def compiler_command(target: Target) -> list[str]:
    """`$CC` or the system's compiler for this computer; ziglang for all else."""
    native = target.name == this_platform()
    if native and (chosen := shlex.split(os.environ.get("CC", ""))):
        if not shutil.which(chosen[0]):
            raise InputError(f"CC names {chosen[0]!r}, which is not found. Correct or unset CC.")
        return chosen
    if native and target.suffix == ".so":
        for name in ("cc", "gcc", "clang"):
            if found := shutil.which(name):
                return [found]
    if has_zig():
        return [sys.executable, "-m", "ziglang", "cc", "-target", target.zig_triple]
    if native:
        raise InputError(f"No C compiler is found. Install one (gcc), or run: {_INSTALL_ZIG}")
    raise InputError(f"Linking for {target.name} needs ziglang. Run: {_INSTALL_ZIG}")


def link(
    sources: Sequence[Path],
    output: Path,
    *,
    target: str | None = None,
    shared: bool = True,
    flags: Sequence[str] = (),
) -> None:
    """Compile and link C and object files; `bindings/` is on the include path.

    A shared library exports only what is marked `EXPORT` (`platform.h`).
    """
    chosen = find_target(target)
    command = [*compiler_command(chosen), "-std=gnu11", "-O2", "-ffp-contract=off", "-Wall"]
    if shared:
        command += ["-shared", "-fPIC", "-fvisibility=hidden", "-s"]
    command += [f"-I{bindings_folder()}", *map(str, sources), "-o", str(output)]
    done = subprocess.run(
        [*command, *flags, *chosen.libraries], capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        raise RunError(f"Linking {output.name} for {chosen.name} failed:\n{done.stderr[-3000:]}")
