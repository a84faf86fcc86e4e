"""A whole design: the collective loops, then the loops for blades and side-side, then the life."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rtctrl._progress import Progress
from rtctrl.design.lifetime._tuning import Lifetime, confirm_lifetime, tune_lifetime
from rtctrl.design.synthesis._assessment import Assessment
from rtctrl.design.synthesis._load_loops import LoadLoop, shape_individual_pitch, shape_side_damper
from rtctrl.design.synthesis._schedule_design import design_schedule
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
