"""What a release has offered is still offered. After adding to it: python tests/test_released.py"""

import importlib
import inspect
from pathlib import Path

import typer

from rtctrl.cli._main import app
from rtctrl.core._declare import fields
from rtctrl.core._records import Demands, Measurements, Parameters
from rtctrl.discon._settings import ShellSettings
from rtctrl.farm.strategies._catalogue import STRATEGIES
from rtctrl.hil.bench._scenario import BenchScenario
from rtctrl.study.case._keys import settings_of
from rtctrl.study.case._schema import Case
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.turbine._description import Turbine

RELEASED = Path(__file__).with_name("released.txt")


def arguments(function):
    """Each by name, with its place if it may be given by place; and those that are required."""
    every = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for place, one in enumerate(every):
        yield one.name if one.kind is one.KEYWORD_ONLY else f"{place}:{one.name}"
    yield f"({','.join(one.name for one in every if one.default is one.empty)})"


def python_names():
    for package in ("rtctrl", "rtctrl.fatigue", "rtctrl.design", "rtctrl.farm"):
        module = importlib.import_module(package)
        for name in module.__all__:
            item, path = getattr(module, name), f"{package}.{name}"
            made_by_us = name in ("InputError", "RunError", "FarmServer")
            yield path, ["class"] if made_by_us else arguments(item)
            kinds = inspect.getmro(item) if inspect.isclass(item) else ()
            ours = (kind for kind in kinds if kind.__module__.startswith("rtctrl"))
            for key in {key for kind in ours for key in vars(kind)}:
                member = getattr(item, key, None)
                if key[0] == "_" or (member.__doc__ or "").startswith("Private:"):
                    continue
                method = inspect.isfunction(member) or inspect.ismethod(member)
                yield f"{path}.{key}", arguments(member) if method else ["attribute"]


def commands(group, path):
    for name, command in getattr(group, "commands", {}).items():
        if command.params:
            yield f"{path}-{name}", [spelling for one in command.params for spelling in one.opts]
        yield from commands(command, f"{path}-{name}")


def settings():
    for model in (Case, DesignSettings, BenchScenario, Turbine):
        yield model.__name__, [key for key, _ in settings_of(model)]
    for record in (Parameters, ShellSettings, Measurements, Demands):
        yield record.__name__, [field.key for field in fields(record)]
    for name, place in STRATEGIES.items():
        module, _, kind = place.partition(":")
        options = inspect.signature(getattr(importlib.import_module(module), kind)).parameters
        yield f"strategy-{name}", options


def offered():
    owners = (*python_names(), *commands(typer.main.get_command(app), "rtctrl"), *settings())
    return {(owner, part) for owner, parts in owners for part in parts}


def released():
    lines = map(str.split, RELEASED.read_text().splitlines())
    return {(owner, part) for owner, *parts in lines for part in parts}


def needs_fewer_arguments(owner, part, now):
    required = (set(one[1:-1].split(",")) for name, one in now if name == owner and one[0] == "(")
    return part[0] == "(" and any(each <= {"", *part[1:-1].split(",")} for each in required)


def test_nothing_that_was_released_is_gone():
    now = offered()
    assert {item for item in released() - now if not needs_fewer_arguments(*item, now)} == set()


def test_all_that_is_offered_is_on_record():
    assert offered() - released() == set(), "Run: python tests/test_released.py"


if __name__ == "__main__":
    record = {}
    for owner, part in sorted(released() | offered()):
        record.setdefault(owner, []).append(part)
    RELEASED.write_text("".join(f"{key} {' '.join(parts)}\n" for key, parts in record.items()))
