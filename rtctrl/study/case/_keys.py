"""The dotted keys of `--set`, and the place in a case that each one stands for."""

import typing
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from rtctrl._errors import InputError
from rtctrl.core._declare import fields
from rtctrl.core._parameters import Parameters
from rtctrl.discon._settings import ShellSettings
from rtctrl.farm.strategies._catalogue import option_sections
from rtctrl.files._names import suggestion
from rtctrl.files._yaml import apply_overrides, merge_overrides
from rtctrl.study.case._schema import Case, fitted_intervals

CONTROLLER_KEYS = tuple(field.key for field in fields(Parameters))

# Sections whose own keys hold dots, and the prefixes by which `--set` reaches into them.
_DOTTED_SECTIONS = {
    "controller.settings.": ("controller", "settings"),
    "campaign.vary.": ("campaign", "vary"),
    "turbine_settings.": ("turbine_settings",),
    "turbine.": ("turbine_settings",),
}


def settings_of(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every setting of a model under its dotted key, sections opened up."""
    for name, field in model.model_fields.items():
        kinds = (field.annotation, *typing.get_args(field.annotation))
        inner = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
        if inner and typing.get_origin(field.annotation) not in (tuple, list, dict):
            yield from settings_of(inner[0], f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", field


def case_overrides(*layers: Mapping[str, Any] | None) -> dict[str, Any]:
    """A command's settings and options as one, with a warning where two disagree."""
    return merge_overrides(*map(plain, layers), name=full_key)


def stated_options(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def overridden(case: Case, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The data of `case` with overrides in place, yet to be validated."""
    data = case.model_dump(mode="json")
    given = {full_key(key): plain(value) for key, value in overrides.items()}
    _forget_replaced(data, given)
    for (name, key), usual in fitted_intervals(case).items():
        if data[name][key] == usual:  # so that it follows a new step
            del data[name][key]
    for key, value in given.items():
        prefix = next((start for start in _DOTTED_SECTIONS if key.startswith(start)), None)
        if prefix is None:
            _refuse_value_for_section(key, value)
            data = apply_overrides(data, {key: value})
            continue
        section = data
        for name in _DOTTED_SECTIONS[prefix]:
            if not isinstance(section.get(name), dict):
                section[name] = {}
            section = section[name]
        section[key.removeprefix(prefix)] = value
        if value is None and prefix == "controller.settings.":  # back to the tuned value
            del section[key.removeprefix(prefix)]
    return data


@cache
def _case_keys() -> tuple[str, ...]:
    return tuple(key for key, _ in settings_of(Case))


def full_key(key: str) -> str:
    folded = key.strip().casefold()
    if folded in CONTROLLER_KEYS:
        return f"controller.settings.{folded}"
    if folded == "controller":
        return "controller.name"
    if folded.startswith(tuple(_DOTTED_SECTIONS)):
        return folded
    for known in _case_keys():
        if f"{known}.".startswith(f"{folded}."):
            return folded
        if folded.startswith(f"{known}."):  # channel names and options keep their letter case
            return known + key.strip()[len(known) :]
    raise InputError(f"--set {key[:200]}: unknown key. {_hint(folded)}")


def _hint(key: str) -> str:
    if key in (field.key for field in fields(ShellSettings)):
        return "It is a setting of the library, for rtctrl build."
    keys = (*_case_keys(), *CONTROLLER_KEYS)
    ending = [known for known in keys if known.endswith(f".{key}")]
    hint = suggestion(ending[0] if ending else key, keys)
    return hint if hint.startswith("Did") else "docs/reference.md lists them all."


def _refuse_value_for_section(key: str, value: Any) -> None:
    inside = [known for known in _case_keys() if known.startswith(f"{key}.")]
    is_file = key == "lifetime.rose" and isinstance(value, str)
    if inside and not (value is None or isinstance(value, dict) or is_file):
        raise InputError(f"--set {key}: is a section. Name one of: {', '.join(inside)}.")


def plain(value: Any) -> Any:
    """What a Python caller passes, as YAML would have given it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return value.__fspath__() if hasattr(value, "__fspath__") else value


def _forget_replaced(data: dict[str, Any], given: Mapping[str, Any]) -> None:
    """Drop what belonged to something that an override replaces, or would hide the override."""
    farm = data["farm"]
    if str(given.get("farm.strategy", farm["strategy"])).casefold() != farm["strategy"].casefold():
        farm["options"] = option_sections(farm["options"])
    if given.get("controller.name", data["controller"]["name"]) != data["controller"]["name"]:
        data["controller"] |= {"infile": None, "procedure": "DISCON"}
    if given.keys() & {"layout.file", "layout.rows", "layout.columns"}:
        data["layout"]["coordinates"] = []
    if given.keys() & {"layout.file", "layout.rows", "layout.columns", "layout.coordinates"}:
        data["layout"]["names"] = []
    if "wakes.expansion" in given or ("farm.wake_expansion" in given and data["lifetime"]):
        data["wakes"]["model"] = "frandsen"
    if data["lifetime"] and given.get("lifetime.rose"):
        data["lifetime"] |= {"wind_file": None, "columns": {}, "day_first": None}
    if "wind.turbulence_class" in given:
        data["wind"]["intensity"] = None
    if given.get("wind.kind", "table") != "table" or "wind.file" in given:
        data["wind"]["table"] = []
    if given.get("wind.kind", "field") != "field" or "wind.table" in given:
        data["wind"]["file"] = None
