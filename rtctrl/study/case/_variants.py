"""The alternatives that a comparison or a campaign sets side by side."""

import itertools
import math
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl.farm.strategies._catalogue import load_strategy
from rtctrl.study.case._file import change_case
from rtctrl.study.case._idle import tell_idle
from rtctrl.study.case._schema import Case
from rtctrl.study.case._setup import make_scenario
from rtctrl.turbine._description import CONTROLLER_DATA

MAX_VARIANTS = 1000


@dataclass(frozen=True)
class Variant:
    label: str
    settings: dict[str, Any]  # what sets it apart
    case: Case


def make_variants(case: Case, except_for: str = "") -> list[Variant]:
    """Every combination of the controllers, strategies and other values in `case.campaign`.

    Each is checked now, so that a slip in the last does not wait for all the others to run.
    A setting with no effect on any gets a warning, unless it fits a pattern of `except_for`.
    """
    if case.lifetime:
        raise InputError(
            f"{case.name}: is a lifetime study, with its own baseline. Use rtctrl run."
        )
    sweep = case.campaign
    axes: Mapping[str, Sequence[Any]] = {
        **sweep.vary,
        "controller": sweep.controllers,
        "farm.strategy": sweep.strategies,
    }
    axes = {key: values for key, values in axes.items() if values}
    for key, values in axes.items():
        refuse_repeats(key, values)
    count = math.prod(map(len, axes.values()))
    if count > MAX_VARIANTS:
        raise InputError(f"{case.name}: has {count} variants, and the limit is {MAX_VARIANTS}.")
    variants = []
    for values in itertools.product(*axes.values()):
        settings = dict(zip(axes, values, strict=True))
        label = ", ".join(_word(key, value, axes[key]) for key, value in settings.items())
        variants.append(Variant(label or case.name, settings, _varied(case, settings)))
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
        made = []
        for variant in variants:
            made.append((variant.case, make_scenario(variant.case, Path(scratch))))
            if variant.case.has_farm_control:
                farm = variant.case.farm
                load_strategy(farm.strategy, farm.options, case.name)
    tell_idle(made, except_for)
    return variants


def refuse_repeats(key: str, values: Sequence[Any]) -> None:
    if len({repr(value) for value in values}) < len(values):
        twice = next(value for at, value in enumerate(values) if value in values[:at])
        raise InputError(f"{key}: '{twice}' is given twice. List each value once.")


def _varied(case: Case, settings: Mapping[str, Any]) -> Case:
    varied = change_case(case, settings, "--vary")
    if not (varied.controller.is_library and "controller" in settings):
        return varied
    # The case's controller settings are meant for our controllers among the variants.
    ours: dict[str, Any] = {"settings": {}, "python": False, "law": None}
    plant = {k: v for k, v in varied.turbine_settings.items() if k not in CONTROLLER_DATA}
    controller = varied.controller.model_copy(update=ours)
    return varied.model_copy(update={"controller": controller, "turbine_settings": plant})


def _word(key: str, value: Any, values: Sequence[Any]) -> str:
    if key not in ("controller", "farm.strategy"):
        return f"{key}={value:g}" if isinstance(value, float) else f"{key}={value}"
    # As little of a path as tells it from the others.
    for depth in range(1, len(Path(value).parts)):
        endings = [Path(*Path(other).parts[-depth:]).as_posix() for other in values]
        if endings.count(ending := endings[values.index(value)]) == 1:
            return ending
    return str(value)


def sweep_settings(vary: Mapping[str, Any] | None, **axes: Any) -> dict[str, Any]:
    """The arguments of `compare` and `campaign` as overrides of the `campaign` section."""
    given = {f"campaign.{name}": values for name, values in axes.items() if values is not None}
    return given | {f"campaign.vary.{key}": values for key, values in (vary or {}).items()}
