"""Finding a strategy by its name in the case file, and checking its options."""

import inspect
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pydantic

from rtctrl._errors import InputError
from rtctrl.files._code import load_module, raised_at
from rtctrl.files._names import match_name
from rtctrl.files._settings import Settings, validate

# Imported on use, so that reading a case does not load numba.
STRATEGIES = {
    "none": "rtctrl.farm.strategies._even:Uncontrolled",
    "even": "rtctrl.farm.strategies._even:Even",
    "intelligent": "rtctrl.farm.strategies._intelligent:Intelligent",
    "rear-first": "rtctrl.farm.strategies._rear_first:RearFirst",
    "turbulence-static": "rtctrl.farm.strategies._turbulence_static:TurbulenceStatic",
    "turbulence-dynamic": "rtctrl.farm.strategies._turbulence_dynamic:TurbulenceDynamic",
    "balance": "rtctrl.farm.strategies.balance._strategy:Balance",
    "load-aware": "rtctrl.farm.strategies._load_aware:LoadAware",
    "steering": "rtctrl.farm.strategies.steering._strategy:Steering",
}


def anchor_strategy(name: str, folder: Path, source: object) -> str:
    """A built-in name as we spell it, or the user's class with the full path of its file."""
    place, colon, attribute = name.rpartition(":")
    if name.casefold().endswith(".py"):
        raise InputError(f"{source}: farm.strategy: name the class too, as in {name}:MyStrategy.")
    if not colon:
        return match_name(name, STRATEGIES, "strategy", f"{source}: farm.strategy")
    if not place.casefold().endswith(".py"):
        return name
    path = folder / Path(place).expanduser()
    if not path.is_file():
        raise InputError(f"{source}: farm.strategy: there is no file {path}. Correct the path.")
    return f"{path.resolve()}:{attribute}"


def _find_strategy(name: str, source: object) -> type:
    """The class that an anchored name stands for. A user's file is run, as any import is."""
    place, _, attribute = STRATEGIES.get(name, name).rpartition(":")
    try:
        module = load_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{source}: farm.strategy: {place} cannot be imported: "
            f"{type(error).__name__}: {error}{raised_at(error)}. Correct the name or the code."
        ) from error
    classes = [key for key, value in vars(module).items() if inspect.isclass(value)]
    found = getattr(module, match_name(attribute, classes, "class", place))
    if inspect.isabstract(found) or not callable(getattr(found, "share", None)):
        raise InputError(f"{place}: {attribute} needs a method share(self, snapshot, demand).")
    return found


def option_sections(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options under strategies' names, which let one case compare strategies that differ."""
    return {key.casefold(): value for key, value in options.items() if key.casefold() in STRATEGIES}


def _own_options(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options for one strategy: the plain ones, and those in a section under its name."""
    sections = option_sections(options)
    plain = {key: value for key, value in options.items() if key.casefold() not in sections}
    if any(not isinstance(section, dict) for section in sections.values()):
        raise InputError("farm.options: under a strategy's name, write its 'key: value' lines.")
    return {} if name == "none" else plain | sections.get(name, {})


def anchor_options(
    name: str, options: Mapping[str, Any], folder: Path, source: object
) -> dict[str, Any]:
    """`options`, with those that the strategy annotates as `Path` starting at `folder`."""
    anchored = dict(options)
    for key, value in options.items():
        if key.casefold() in STRATEGIES and isinstance(value, dict):
            anchored[key] = anchor_options(key.casefold(), value, folder, source)
        elif isinstance(value, str):
            hint = _annotations(_find_strategy(name, source)).get(key.casefold())
            if Path in (hint, *typing.get_args(hint)):
                anchored[key] = str((folder / Path(value).expanduser()).resolve())
    return anchored


def load_strategy(
    name: str, options: Mapping[str, Any], source: object
) -> tuple[type, dict[str, Any]]:
    """The class, and its options checked against what follows `farm` in its `__init__`."""
    strategy = _find_strategy(name, source)
    hints = _annotations(strategy)
    arguments = list(inspect.signature(strategy).parameters.values())
    if not arguments:
        raise InputError(f"{source}: farm.strategy: derive the class from rtctrl.farm.Strategy.")
    fields: dict[str, Any] = {
        item.name: (hints.get(item.name, Any), ... if item.default is item.empty else item.default)
        for item in arguments[1:]
        if item.kind not in (item.VAR_POSITIONAL, item.VAR_KEYWORD)
    }
    model = pydantic.create_model("Options", __base__=Settings, **fields)
    return strategy, dict(validate(model, _own_options(name, options), source, "farm.options"))


def _annotations(strategy: type) -> dict[str, Any]:
    return typing.get_type_hints(strategy.__init__, include_extras=True)  # type: ignore[misc]
