"""Turbines by name or from a file, and writing a turbine file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.files._settings import Settings, check_version, validate
from rtctrl.files._text import StrPath, read_text, require_file
from rtctrl.files._yaml import MAX_BYTES, apply_overrides, load_yaml, save_yaml
from rtctrl.turbine._description import Turbine

BUILT_IN = ("nrel5mw", "iea15mw")
TURBINE_FILE = "turbine.yaml"
DATA = Path(__file__).parent / "data"

_HEADING = """An rtctrl turbine file. Units are SI: angles in rad, speeds and frequencies in rad/s.
Speeds belong to the rotor shaft. Table rows follow tip_speed_ratio, and columns follow pitch."""


def load_turbine(name_or_path: StrPath, overrides: Mapping[str, Any] | None = None) -> Turbine:
    """A built-in turbine, or the one in a turbine file; `overrides` has dotted keys."""
    name = str(name_or_path)
    if name.casefold() in BUILT_IN:
        turbine = _built_in(name.casefold())
    else:
        turbine = _read(_existing(Path(name).expanduser()))
    if not overrides:
        return turbine
    return validate(Turbine, apply_overrides(turbine.model_dump(mode="json"), overrides), name)


def split_turbine_settings(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The values of `turbine.KEY` by KEY, and all other settings."""
    data, others = {}, {}
    for key, value in settings.items():
        if key.casefold().startswith("turbine."):
            data[key.partition(".")[2]] = value
        else:
            others[key] = value
    return data, others


def as_turbine(turbine: Turbine | StrPath) -> Turbine:
    return turbine if isinstance(turbine, Turbine) else load_turbine(turbine)


def save_turbine(turbine: Turbine, path: StrPath) -> None:
    """Write a turbine file that `load_turbine` reads back unchanged."""
    save_yaml(path, turbine.model_dump(mode="json"), _HEADING)


def differences(first: Turbine, second: Turbine) -> list[str]:
    """The dotted keys in which two turbines differ."""
    if first is second:
        return []
    ours, theirs = _by_key(first), _by_key(second)
    return [key for key in ours | theirs if ours.get(key) != theirs.get(key)]


def _by_key(turbine: Turbine) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, part in turbine:
        inner = part if isinstance(part, Settings) else [("", part)]
        values |= {f"{name}.{key}".rstrip("."): value for key, value in inner}
    return values


@cache
def _built_in(name: str) -> Turbine:
    return _read(DATA / f"{name}.yaml")


def _existing(path: Path) -> Path:
    if os.path.isfile(path / TURBINE_FILE):  # noqa: PTH113, never raises
        return path / TURBINE_FILE
    if path.suffix.casefold() == ".fst":
        raise InputError(f"{path}: is an OpenFAST deck. Make a turbine of it with rtctrl import.")
    if not path.suffix and len(path.parts) <= 1 and len(path.name) < 200 and not path.is_file():
        raise InputError(
            f"There is no turbine '{path}'. {suggestion(path.name, BUILT_IN)} "
            "A turbine of your own is the path of the turbine.yaml that rtctrl import writes."
        )
    return require_file(path)


def _read(path: Path) -> Turbine:
    return _parsed(path, path.resolve(), read_text(path, MAX_BYTES))


@lru_cache(maxsize=16)
def _parsed(path: Path, *content: object) -> Turbine:
    """Kept by its content, because reading a turbine takes longer than simulating it."""
    data = load_yaml(path)
    check_version(data, 3, path)
    # Later versions only add keys.
    turbine = validate(Turbine, data, path).model_copy(update={"version": 3})
    if turbine.deck is not None and turbine.deck.casefold().endswith(".fst"):
        # A relative path starts from the turbine file, wherever the command is run.
        return turbine.model_copy(update={"deck": str(path.resolve().parent / turbine.deck)})
    return turbine
