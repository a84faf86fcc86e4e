"""Fetching packages with the user's own conda and pip, which know their mirrors and proxies."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl.openfast._process import end_process

_CONDAS = ("micromamba", "mamba", "conda")
_LAST_LINES = 12
# We use no Python of the wheel's, so one wheel serves interpreters that have none of their own.
_WHEEL_OPTIONS = ("--no-deps", "--only-binary", ":all:", "--python-version", "3.11")


def install_conda_package(name: str, version: str, prefix: Path) -> None:
    """Make `prefix`, which must not exist, an environment with packages of conda-forge alone."""
    conda = next(filter(None, map(shutil.which, _CONDAS)), None)
    if conda is None:
        raise InputError(
            f"{name} {version} comes from conda-forge, and none of {', '.join(_CONDAS)} is on "
            "PATH. Install one and run `rtctrl setup` again. micromamba is a single file that "
            "needs no administrator: "
            "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"
        )
    channels = ["--override-channels", "--channel", "conda-forge"]
    command = [conda, "create", "--yes", "--quiet", "--prefix", str(prefix), *channels]
    _run([*command, f"{name}=={version}"], f"install {name} {version}")


def install_wheel(name: str, version: str, folder: Path) -> None:
    """Unpack one wheel into `folder`, without its dependencies."""
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
        command = [*_wheel_installer(Path(scratch)), *_WHEEL_OPTIONS, "--target", str(folder)]
        _run([*command, f"{name}=={version}"], f"install the wheel of {name} {version}")


def _wheel_installer(scratch: Path) -> list[str]:
    """An environment that uv or pipx made has no pip."""
    python = sys.executable
    if find_spec("pip") is None:
        if uv := shutil.which("uv"):
            return [uv, "pip", "install", "--python", python]
        purpose = "make an environment with pip (install pip or uv to do without one)"
        _run([python, "-m", "venv", str(scratch)], purpose)
        python = str(scratch / ("Scripts" if sys.platform == "win32" else "bin") / "python")
    return [python, "-m", "pip", "install", "--no-user", "--no-compile", "--no-input"]


def _run(command: Sequence[str], purpose: str) -> None:
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    try:
        printed = process.communicate()[0].decode(errors="replace")
    finally:
        end_process(process)
    if process.returncode:
        last = "\n  ".join(printed.strip().splitlines()[-_LAST_LINES:])
        raise RunError(
            f"{command[0]} could not {purpose} (exit status {process.returncode}). "
            f"Its last words:\n  {last}"
        )
