"""The settings of the library's shell, which stand in DISCON.IN beside the core's parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rtctrl._errors import InputError
from rtctrl.core._checks import PROBLEMS, find_problem
from rtctrl.core._declare import Field, Record, array, fields, real, whole
from rtctrl.core._parameters import Parameters
from rtctrl.discon._frames import DEFAULT_PORT, VERSION
from rtctrl.files._names import match_name
from rtctrl.files._text import StrPath

MAX_STOPS = 64
LAW_MEMORY = 256


@dataclass(frozen=True)
class Text(Field):
    """UTF-8 in `capacity` bytes, the closing NUL included; one of `choices` if there are any."""

    initial: str = ""
    choices: tuple[str, ...] = ()

    def blank(self) -> Any:
        return self.initial


def _text(meaning: str, capacity: int, initial: str = "", choices: tuple[str, ...] = ()) -> Any:
    return Text("array", "-", meaning, capacity=capacity, initial=initial, choices=choices)


class ShellSettings(Record):
    """What the shell does around the core."""

    log_interval: float = real(
        "s", "Time between rows of <root>.rtctrl.out; 0 is no log", 0, 1e6, 0
    )
    law_function: str = _text(
        "Your own law, as file.py:function or module:function; needs a --python library", 1024
    )
    link_mode: str = _text(
        "Link to a farm server", 16, "off", choices=("off", "lockstep", "real-time")
    )
    link_host: str = _text("The server's name or address", 256, "127.0.0.1")
    link_port: int = whole("The server's TCP port", 1, 65535, DEFAULT_PORT)
    link_turbine: int = whole("Turbine number; 0 takes it from FAST.Farm's root name", 0, 1e6, 0)
    link_wait: float = real("s", "Longest wait for the server in lockstep", 0.01, 86400, 60.0)
    operator_stops: int = whole("Number of planned stops", 0, MAX_STOPS, 0)
    operator_stop_times: list[float] = array(
        "s", "Rows: from, until", 2 * MAX_STOPS, ("operator_stops", 2), 0, 1e9
    )
    link_version: int = whole(
        "Version of the frame; 0 is 2 with yaw.enabled, and else 1", 0, VERSION, 0
    )
    wrap_library: str = _text("A DISCON library that makes the demands in place of the core", 1024)
    wrap_infile: str = _text("Its input file. Both paths start at this file's folder", 1024)
    wrap_procedure: str = _text("Its entry point", 256, "DISCON")


class LawState(Record):
    """What a user's law leaves behind from call to call; checkpoints hold it."""

    pitch: float = real("rad", "Last pitch demand that left the controller")
    torque: float = real("N m", "Last torque demand that left the controller")
    memory: list[float] = array("-", "The law's own", LAW_MEMORY)
    offsets: list[float] = array("rad", "Last pitch offsets that left the controller", 3)


def wrapping(library: StrPath, infile: StrPath, procedure: str) -> ShellSettings:
    return ShellSettings(
        wrap_library=str(library), wrap_infile=str(infile), wrap_procedure=procedure
    )


def split_overrides(overrides: Mapping[str, Any]) -> tuple[ShellSettings, dict[str, Any]]:
    """The shell's settings among `--set` keys, and the keys that are left for the core."""
    known = {field.key: field for field in fields(ShellSettings)}
    values = {
        known[key].name: _convert(known[key], value)
        for key, value in overrides.items()
        if key in known
    }
    if "operator_stop_times" in values:
        values.setdefault("operator_stops", len(values["operator_stop_times"]) // 2)
    rest = {key: value for key, value in overrides.items() if key not in known}
    settings = ShellSettings(**values)
    check_settings(settings)
    return settings, rest


def _convert(field: Field, value: Any) -> Any:
    if isinstance(field, Text):
        text = "off" if value is False else str(value)  # YAML reads a bare `off` as false
        return match_name(text, field.choices, "choice", field.key) if field.choices else text
    try:
        if field.kind == "array":
            rows = [row if isinstance(row, list | tuple) else [row] for row in value]
            return [float(item) for row in rows for item in row]
        if field.kind == "real" or float(value).is_integer():
            return float(value)
    except (TypeError, ValueError):
        pass
    wanted = {"array": "a list of numbers", "real": "a number", "whole": "a whole number"}
    raise InputError(f"{field.key}: give {wanted[field.kind]}, not {value!r}.")


def check_settings(settings: ShellSettings) -> None:
    """Refuse what the library would refuse, or what a line of DISCON.IN cannot hold."""
    for field in fields(ShellSettings):
        value = getattr(settings, field.name)
        if isinstance(field, Text):
            if not value.isprintable() or len(value.encode()) >= field.capacity:
                raise InputError(
                    f"{field.key}: give one line of text, under {field.capacity} bytes long."
                )
            continue
        for number in value if field.kind == "array" else [value]:
            if not (math.isfinite(number) and field.low <= number <= field.high):
                raise InputError(
                    f"{field.key}: give {field.low:g} to {field.high:g}, not {number}."
                )
    if settings.wrap_library and (settings.law_function or settings.operator_stops):
        key = "law.function" if settings.law_function else "operator.stop_times"
        raise InputError(f"{key}: does not reach a wrapped controller. Remove it.")
    times = settings.operator_stop_times
    stops = list(zip(times[::2], times[1::2], strict=False))[: settings.operator_stops]
    if any(begin >= end for begin, end in stops) or any(times[2 * len(stops) :]):
        raise InputError("operator.stop_times: give pairs [from, until] in s, with from < until.")


def check_step(parameters: Parameters, step: float) -> None:
    """Refuse parameters that the core cannot run at this time between calls."""
    if problem := find_problem(parameters, step):
        raise InputError("{}: {} (the step is {:g} s).".format(*PROBLEMS[problem], step))
