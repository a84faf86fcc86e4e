"""The user's own changes to a deck: `openfast.patch` and `openfast.channels`."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from rtctrl._errors import InputError
from rtctrl.files._names import match_name
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import MODULES, Deck
from rtctrl.openfast.decks._input_file import InputFile, Value, label_key

_FARM_MODULE = "FASTFarm"

Entry = TypeVar("Entry")


def apply_user_changes(deck: Deck, settings: OpenFastSettings) -> None:
    for module, values in _by_module(settings.patch, "patch").items():
        if module != _FARM_MODULE:
            _patch_file(deck.module(module), module, values)
    for module, channels in _by_module(settings.channels, "channels").items():
        if module != _FARM_MODULE:
            deck.module(module).add_outputs(channels)


def apply_switches(deck: Deck, settings: OpenFastSettings) -> None:
    """The changes to the main file alone, which decide the modules that are used."""
    _patch_file(deck.main, "OpenFAST", _by_module(settings.patch, "patch").get("OpenFAST", {}))


def apply_wind_changes(inflow: InputFile, settings: OpenFastSettings) -> None:
    """A farm's wind has an InflowWind file apart from those of its turbines."""
    _patch_file(inflow, "InflowWind", _by_module(settings.patch, "patch").get("InflowWind", {}))


def is_patched(settings: OpenFastSettings, module: str, label: str) -> bool:
    return label_key(label) in map(label_key, _by_module(settings.patch, "patch").get(module, {}))


def apply_farm_changes(farm: InputFile, settings: OpenFastSettings) -> None:
    farm.add_outputs(_by_module(settings.channels, "channels").get(_FARM_MODULE, ()))
    _patch_file(farm, _FARM_MODULE, _by_module(settings.patch, "patch").get(_FARM_MODULE, {}))


def idle_changes(
    decks: Sequence[Deck], settings: OpenFastSettings, farm: bool, own_farm: bool
) -> list[str]:
    """A warning for each module that the user changes, and that the run does not read."""
    reasons = {
        module: f"the run does not use {module}"
        for module in MODULES
        if not any(deck.uses(module) for deck in decks)
    }
    if not farm:
        reasons[_FARM_MODULE] = "one turbine runs without FAST.Farm"
    wind = {"InflowWind": "the .fstf file names its own InflowWind file"} if own_farm else {}
    idle = (("patch", settings.patch, reasons | wind), ("channels", settings.channels, reasons))
    return [
        f"openfast.{key}.{module} had no effect, because {why[module]}."
        for key, section, why in idle
        for module, entry in _by_module(section, key).items()
        if entry and module in why
    ]


def _by_module(section: Mapping[str, Entry], key: str) -> dict[str, Entry]:
    """A section of the settings, with its modules spelt as we spell them."""
    known = ["OpenFAST", _FARM_MODULE, *MODULES]
    return {match_name(name, known, "module", f"openfast.{key}"): section[name] for name in section}


def _patch_file(file: InputFile, module: str, values: Mapping[str, Value]) -> None:
    try:
        file.set(**values)
    except InputError as error:
        problem = str(error).replace(str(file.path), file.path.name)
        raise InputError(f"openfast.patch.{module}: {problem}") from None
