"""From a turbine, a controller and settings by key to all that a library is given."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rtctrl._errors import InputError
from rtctrl.core._declare import fields
from rtctrl.core._parameters import Parameters
from rtctrl.discon._settings import ShellSettings, split_overrides
from rtctrl.files._names import match_name
from rtctrl.files._notices import tell
from rtctrl.files._text import StrPath
from rtctrl.files._yaml import merge_overrides
from rtctrl.study.case._file import is_case_file, load_case, located_controller, names_library
from rtctrl.study.case._schema import ControllerSettings
from rtctrl.tuning._add_on import add_on_parameters
from rtctrl.tuning._idle import idle_controller_settings, idle_keys, idle_warnings
from rtctrl.tuning._parameters import FIELDS_BY_KEY, controller_parameters
from rtctrl.tuning._shipped import default_warnings
from rtctrl.turbine._catalogue import load_turbine, split_turbine_settings

_KEYS = (*FIELDS_BY_KEY, *(field.key for field in fields(ShellSettings)), "controller")


class Choice(NamedTuple):
    title: str
    parameters: Parameters
    shell: ShellSettings
    wrapped: ControllerSettings | None = None
    deck: str | None = None


def choose(
    turbine: StrPath, controller: StrPath | None, settings: Mapping[str, Any] | None
) -> Choice:
    """`turbine` may also be a case file, which then gives the controller and its settings."""
    if controller is not None:
        merge_overrides(settings, {"controller": controller})  # to warn if `settings` name another
    if is_case_file(Path(turbine).expanduser()):
        turbine, own = _from_case(turbine)
        settings = own | dict(settings or {})
    data, others = split_turbine_settings(settings or {})
    given = {match_name(key, _KEYS, "key", "--set"): value for key, value in others.items()}
    for key in given.keys() & {"wrap.enabled", "wrap.library", "wrap.infile"}:
        raise InputError(f"{key}: name the library to wrap as the controller, as in LIB.so:FILE.")
    loaded = load_turbine(turbine, data)
    named = str(given.pop("controller", "default"))
    controller = named if controller is None else controller
    shell, core = split_overrides(given)
    if names_library(str(controller)):
        inner = ControllerSettings(name=str(controller), procedure=shell.wrap_procedure)
        inner = located_controller(inner, Path(), "--controller")
        parameters = add_on_parameters(loaded, inner.name, core)
        for line in idle_warnings(idle_keys(parameters, core) | _idle_shell(shell, given)):
            tell(line)
        return Choice(loaded.name, parameters, shell, inner, loaded.deck)
    if "wrap.procedure" in given:
        raise InputError(f"wrap.procedure: is for a library, and the controller is {controller}.")
    parameters = controller_parameters(loaded, controller, core)
    idle = idle_controller_settings(loaded, controller, core, parameters)
    idle |= _idle_shell(shell, given)
    for line in (*default_warnings(loaded, controller), *idle_warnings(idle)):
        tell(line)
    return Choice(loaded.name, parameters, shell)


def _idle_shell(shell: ShellSettings, keys: Mapping[str, Any]) -> dict[str, str]:
    of_link = (field.key for field in fields(ShellSettings) if field.key.startswith("link."))
    idle = (key for key in of_link if key in keys and key != "link.mode")
    return dict.fromkeys(idle, "link.mode is off") if shell.link_mode == "off" else {}


def _from_case(path: StrPath) -> tuple[str, dict[str, Any]]:
    case = load_case(path)
    chosen = case.controller
    settings = {f"turbine.{key}": value for key, value in case.turbine_settings.items()}
    settings |= {"law.function": chosen.law} if chosen.law else {}
    settings |= {"wrap.procedure": chosen.procedure} if chosen.is_library else {}
    return case.turbine, settings | chosen.settings | {"controller": chosen.reference}
