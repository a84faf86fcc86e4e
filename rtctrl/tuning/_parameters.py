"""From a turbine, a controller and overrides to the core's parameters."""

import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._errors import InputError
from rtctrl.core._checks import PROBLEMS, find_problem
from rtctrl.core._controller import MIN_STEP
from rtctrl.core._declare import Field, fields
from rtctrl.core._parameters import Parameters
from rtctrl.discon._parameter_file import shape_text
from rtctrl.files._names import suggestion
from rtctrl.files._text import StrPath
from rtctrl.tuning._controller_file import Controller, SchedulePoint, load_controller
from rtctrl.tuning._paper import paper_controller
from rtctrl.tuning._rules import tune_pi, tune_settings
from rtctrl.tuning._sections import PASS_THROUGH, Section, to_pi_and_sections, to_sections
from rtctrl.tuning._shipped import shipped_design
from rtctrl.turbine._description import Turbine

CONTROLLER_NAMES = ("default", "pi", "paper")
FIELDS_BY_KEY = {field.key: field for field in fields(Parameters)}


def find_controller(turbine: Turbine, controller: StrPath | Controller) -> Controller:
    """A named controller for this turbine, or the one in a file."""
    if isinstance(controller, Controller):
        return controller
    name = str(controller).casefold()
    if name == "default":
        return shipped_design(turbine) or tune_pi(turbine)
    if name == "pi":
        return tune_pi(turbine)
    if name == "paper":
        return paper_controller(turbine)
    if not Path(controller).is_file():
        raise InputError(
            f"controller: '{controller}' is neither a file nor one of "
            f"{', '.join(CONTROLLER_NAMES)}. {suggestion(name, CONTROLLER_NAMES)}".strip()
        )
    return load_controller(controller)


def _bank(chains: list[list[Section]]) -> tuple[int, list[float]]:
    sections = max(map(len, chains))
    padded = [chain + [PASS_THROUGH] * (sections - len(chain)) for chain in chains]
    return sections, np.ravel(padded).tolist()


def _schedule_settings(points: tuple[SchedulePoint, ...]) -> dict[str, Any]:
    loops = [to_pi_and_sections(at.speed.numerator, at.speed.denominator) for at in points]
    settings: dict[str, Any] = {
        "schedule_points": len(points),
        "schedule_pitch": [at.pitch for at in points],
        "pitch_kp": [loop[0] for loop in loops],
        "pitch_ki": [loop[1] for loop in loops],
    }
    settings["pitch_sections"], settings["pitch_filter"] = _bank([loop[2] for loop in loops])
    if any(at.tower for at in points):
        settings["tower_sections"], settings["tower_filter"] = _bank(
            [
                to_sections(at.tower.numerator, at.tower.denominator)
                if at.tower
                else to_sections([0], [1])
                for at in points
            ]
        )
    return settings


def _checked(field: Field, value: Any, source: str) -> Any:
    """The value in the field's own type, within its bounds."""
    where = f"{source}: {field.key}"
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{where}: {value!r} is not a number.") from None
    if field.kind != "array" and numbers.ndim:
        raise InputError(f"{where}: takes one number, not a list.")
    if numbers.size > max(field.capacity, 1):
        raise InputError(f"{where}: has {numbers.size} values; at most {field.capacity} fit.")
    for number in numbers.flat:
        if not field.low <= number <= field.high:
            unit = "" if field.unit == "-" else f" {field.unit}"
            raise InputError(
                f"{where}: {number:g} is outside {field.low:g} to {field.high:g}{unit}."
            )
        if field.kind == "whole" and number != int(number):
            raise InputError(f"{where}: takes a whole number, not {number:g}.")
    return numbers.ravel().tolist() if field.kind == "array" else numbers.item()


def _by_name(settings: Mapping[str, Any], source: str) -> dict[str, Any]:
    values = {}
    for key, value in settings.items():
        field = FIELDS_BY_KEY.get(key.casefold())
        if field is None:
            hint = suggestion(key, FIELDS_BY_KEY)
            raise InputError(f"{source}: '{key}' is not a controller setting. {hint}".strip())
        values[field.name] = _checked(field, value, source)
    # A list says how long it is, so its count need not be given too.
    for field in fields(Parameters):
        if field.name in values and len(field.shape) == 1:
            values.setdefault(str(field.shape[0]), len(values[field.name]))
    return values


def _check_whole(values: Mapping[str, Any], parameters: Parameters, source: str) -> None:
    for field in fields(Parameters):
        given, needed = values.get(field.name, ()), field.used_length(parameters)
        if field.kind == "array" and needed and len(given) != needed:
            sizes = shape_text(field)
            raise InputError(
                f"{source}: {field.key} has {len(given)} values, but {sizes} is {needed}."
            )
    # The host's step is not known yet; the rules that depend on it are checked again at its start.
    calls = math.floor(parameters.link_period / MIN_STEP / 2)
    key, problem = PROBLEMS[
        find_problem(parameters, parameters.link_period / calls if calls else MIN_STEP)
    ]
    if key:
        raise InputError(f"{source}: {key} {problem}.")


@lru_cache(maxsize=16)
def _tuned(turbine: Turbine, schedule: tuple[SchedulePoint, ...]) -> Mapping[str, Any]:
    """Kept, because tuning takes longer than simulating ten minutes."""
    tuned = tune_settings(turbine) | _schedule_settings(schedule or tune_pi(turbine).schedule)
    return _by_name({name.replace("_", ".", 1): v for name, v in tuned.items()}, turbine.name)


def controller_parameters(
    turbine: Turbine,
    controller: StrPath | Controller = "default",
    overrides: Mapping[str, Any] | None = None,
) -> Parameters:
    """Tuned values, then the controller's schedule and settings, then the overrides by key."""
    found = find_controller(turbine, controller)
    values = dict(_tuned(turbine, found.schedule))
    values |= _by_name(found.settings, "controller" if found is controller else str(controller))
    values |= _by_name(overrides or {}, "settings")
    parameters = Parameters(**values)
    _check_whole(values, parameters, "settings")
    if parameters.ipc_enabled and turbine.rotor.blades != 3:
        raise InputError(f"ipc.enabled: needs three blades, and {turbine.name} has not. Remove it.")
    return parameters
