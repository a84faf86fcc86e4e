"""The linear controllers that a schedule amounts to at one pitch."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from pathlib import Path

import control
import numpy as np

from rtctrl._arrays import Complexes
from rtctrl._errors import InputError
from rtctrl.design.qft._response import System
from rtctrl.design.synthesis._rosco_baseline import rosco_file, rosco_speed_controller
from rtctrl.design.synthesis._turbine_loops import OMEGA, nodding_arm
from rtctrl.files._names import match_name
from rtctrl.tuning._controller_file import Controller, Transfer
from rtctrl.tuning._parameters import CONTROLLER_NAMES, controller_parameters, find_controller
from rtctrl.tuning._rules import tune_pi
from rtctrl.tuning._sections import Section, to_pi_and_sections, to_sections
from rtctrl.turbine._description import Turbine

NOTHING = control.ss([], [], [], 0.0)
# Settings that replace or scale the transfer functions of a controller file.
_LOOP_SETTINGS = ("schedule.p", "pitch.kp", "pitch.ki", "pitch.filter", "tower.filter")


@dataclass(frozen=True)
class Pair:
    """Pitch per generator speed and pitch per tower acceleration, as python-control systems."""

    speed: System
    damper: System

    @cached_property
    def responses(self) -> tuple[Complexes, Complexes]:
        return self.speed(1j * OMEGA), self.damper(1j * OMEGA)


Schedule = Callable[[float], Pair]


def own_controller(turbine: Turbine, name: str) -> Controller | None:
    """The controller that `name` means, unless that is ROSCO."""
    name = _spelt(name)
    return None if _is_rosco(name) else find_controller(turbine, name)


def _spelt(name: str) -> str:
    if Path(name).is_file() or Path(name).suffix:
        return name
    return match_name(name, (*CONTROLLER_NAMES, "rosco"), "controller")


def rosco_source(turbine: Turbine, name: str) -> Path | None:
    """ROSCO's parameter file, if `name` means one."""
    if not _is_rosco(name := _spelt(name)):
        return None
    return rosco_file(turbine) if name == "rosco" else Path(name)


def _is_rosco(name: str) -> bool:
    path = Path(name)
    return name == "rosco" or (path.is_file() and path.suffix.casefold() not in (".yaml", ".yml"))


def find_schedule(turbine: Turbine, name: str) -> Schedule:
    """Return the pair by pitch of a named controller, a controller file or a ROSCO file."""
    if source := rosco_source(turbine, name):
        rosco_speed_controller(source, 0.0)  # refuses a file now, and not after minutes of work
        return lambda pitch: Pair(rosco_speed_controller(source, pitch), NOTHING)
    name = _spelt(name)
    controller = find_controller(turbine, name)
    for key in controller.settings:
        if key.casefold().startswith(_LOOP_SETTINGS):
            raise InputError(f"{name}: settings: {key}: write this under 'schedule' to analyse it.")
        if key.casefold() == "tower.offset_time":
            raise InputError(f"{name}: settings: {key}: the analysis knows only its default.")
    if not controller.schedule:
        controller = controller.model_copy(update={"schedule": tune_pi(turbine).schedule})
    if not turbine.slow_platform:
        return partial(blend, controller)
    core, arm = controller_parameters(turbine, controller), nodding_arm(turbine)
    if core.tower_sections and not math.isclose(core.tower_arm, arm, rel_tol=1e-5):
        raise InputError(f"{name}: settings: tower.arm: the analysis of a floater needs {arm:g}.")
    rows = np.reshape(core.floating_filter, (-1, 6))[: core.floating_sections].tolist()
    platform = _chain(rows) * (1 / arm) if rows else NOTHING

    def with_platform(pitch: float) -> Pair:
        pair = blend(controller, pitch)
        return Pair(pair.speed, pair.damper + platform)

    return with_platform


def blend(controller: Controller, pitch: float) -> Pair:
    """Mix the neighbouring points' outputs as the core does, with one integrator between them."""
    pitches = [point.pitch for point in controller.schedule]
    settings = {key.casefold(): value for key, value in controller.settings.items()}
    damper = NOTHING
    branches = []
    for point, unit in zip(controller.schedule, np.eye(len(pitches)), strict=True):
        if weight := float(np.interp(pitch, pitches, unit)):
            kp, ki, sections = to_pi_and_sections(point.speed.numerator, point.speed.denominator)
            branches.append((weight * kp, weight * ki, _chain(sections)))
            damper = damper + weight * _damper(point.tower)
    return Pair(_join(branches), damper * float(np.mean(settings.get("tower.gain", 1.0))))


def _join(branches: list[tuple[float, float, System]]) -> System:
    kp, ki, chains = zip(*branches, strict=True)
    filtered = control.append(*chains) * control.ss([], [], [], np.ones((len(chains), 1)))
    if not any(ki):
        return control.ss([], [], [], [kp]) * filtered
    return control.ss(0.0, [ki], 1.0, [kp]) * filtered


def _damper(transfer: Transfer | None) -> System:
    return _chain(to_sections(transfer.numerator, transfer.denominator)) if transfer else NOTHING


def _chain(sections: list[Section]) -> System:
    return reduce(control.series, (control.ss(control.tf(row[:3], row[3:])) for row in sections))
