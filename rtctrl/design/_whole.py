"""A whole design: the collective loops, then the loops for blades and side-side, then the life.

A given controller is checked on the same loops.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rtctrl._progress import Progress
from rtctrl.design.lifetime._tuning import Lifetime, confirm_lifetime, tune_lifetime
from rtctrl.design.synthesis._assessment import Assessment
from rtctrl.design.synthesis._load_loops import (
    LoadLoop,
    check_individual_pitch,
    check_side_damper,
    shape_individual_pitch,
    shape_side_damper,
)
from rtctrl.design.synthesis._schedule import find_schedule, own_controller
from rtctrl.design.synthesis._schedule_design import check_schedule, design_schedule
from rtctrl.tuning._controller_file import Controller
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._load_rules import has_side_damper
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import Turbine


@dataclass(frozen=True)
class Design:
    """There is no `controller` after a check, or if a loop breaks a stability limit.

    `trade_off`, in (deg/s, percent), belongs to the `featured` point.
    """

    points: list[Assessment]
    controller: Controller | None = None
    trade_off: tuple[tuple[float, float], ...] = ()
    traded_wind: float = 0.0
    load_loops: list[LoadLoop] = field(default_factory=list)
    lifetime: Lifetime | None = None

    @property
    def featured(self) -> Assessment:
        traded = (point for point in self.points if point.wind_speed == self.traded_wind)
        return next(traded, self.points[2 * len(self.points) // 3])

    @property
    def usable(self) -> bool:
        return all(each.robust for each in self.points) and all(
            each.robust for each in self.load_loops
        )


def design_whole(turbine: Turbine, settings: DesignSettings, progress: Progress) -> Design:
    schedules = design_schedule(turbine, settings, progress)
    if not schedules.candidates:
        return Design(schedules.points)
    progress("Shaping individual pitch and the side-side damper", 0.0)
    loops = _load_loops(turbine, _points_of(schedules.candidates[0], schedules.points))
    if not all(loop.robust for loop in loops):
        return Design(schedules.points, load_loops=loops)
    added = {"ipc.enabled": float(settings.ipc != "off")}
    if settings.ripple == 0:
        added["side.gain"] = 0.0
    for loop in loops:
        added |= {key: _rounded(value) for key, value in loop.settings.items()}
    candidates = [
        each.model_copy(update={"settings": each.settings | added}) for each in schedules.candidates
    ]
    controller, lifetime = candidates[0], None
    if is_simulated(turbine, settings):
        controller = tune_lifetime(turbine, candidates, progress)
        progress("Confirming on other seeds", 0.9)
        lifetime = confirm_lifetime(turbine, controller, settings)
    points = _points_of(controller, schedules.points)
    return Design(points, controller, schedules.trade_off, schedules.traded_wind, loops, lifetime)


def check_whole(turbine: Turbine, settings: DesignSettings, name: str) -> Design:
    """Every loop of a named controller or a file that a design would have shaped."""
    points = check_schedule(turbine, settings, find_schedule(turbine, name))
    if (controller := own_controller(turbine, name)) is None:
        return Design(points)
    core, loops = controller_parameters(turbine, controller), []
    # As in a design, the loop must be sound while it is off, because it is there to be turned on.
    is_set = any(key.casefold().startswith("ipc.") for key in controller.settings)
    if is_set or settings.ipc != "off":
        loops.append(check_individual_pitch(points, core))
    if has_side_damper(turbine) and core.side_sections * core.side_gain * core.side_limit:
        winds = [point.wind_speed for point in points]
        loops.append(check_side_damper(turbine, winds, settings, core))
    return Design(points, load_loops=loops)


def is_simulated(turbine: Turbine, settings: DesignSettings) -> bool:
    """The simulator has no platform."""
    return settings.trials > 0 and turbine.platform is None


def _points_of(controller: Controller, points: list[Assessment]) -> list[Assessment]:
    assert controller.design is not None
    return [point for point in points if point.wind_speed >= controller.design.lowest_wind]


def _load_loops(turbine: Turbine, points: list[Assessment]) -> list[LoadLoop]:
    settings, core = points[0].problem.settings, controller_parameters(turbine, "pi")
    loops = [shape_individual_pitch(points, core)]
    if has_side_damper(turbine) and settings.ripple > 0:
        winds = [point.wind_speed for point in points]
        loops.append(shape_side_damper(turbine, winds, settings, core))
    return loops


def _rounded(value: Any) -> Any:
    rounded = tuple(float(f"{each:.6g}") for each in np.ravel(value))
    return rounded if np.ndim(value) else rounded[0]
