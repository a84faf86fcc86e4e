"""What the check of a given controller is held against, and what it does not show."""

from typing import Any

from rtctrl._errors import InputError
from rtctrl.design._whole import Design
from rtctrl.design.synthesis._schedule import own_controller
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import Turbine


def recorded_settings(turbine: Turbine, name: str) -> dict[str, Any]:
    """The design settings that a controller was made with, and individual pitch as it is now."""
    if (controller := own_controller(turbine, name)) is None:
        return {}
    recorded = controller.design.model_dump(mode="json") if controller.design else {}
    core = controller_parameters(turbine, controller)
    return recorded | {"ipc": ("2p" if core.ipc_2p_gain else "1p") if core.ipc_enabled else "off"}


def refuse_own_baseline(design: Design, name: str) -> None:
    settings = design.featured.problem.settings
    asks_more = settings.reduction > 0 or settings.speed_deviation < 1
    if asks_more and all(point.is_baseline for point in design.points):
        raise InputError(
            f"--check {name}: has the same loops as the baseline '{settings.baseline}', and cannot "
            "be better than itself. Name another --baseline, or ask for no improvement with "
            "--reduction 0 --set speed_deviation=1."
        )


def check_warnings(design: Design, name: str) -> list[str]:
    lines = []
    if all(point.is_baseline for point in design.points):
        lines.append(
            f"{name} is its own baseline, so the limits that are relative to the baseline show "
            "nothing. Name another with --baseline."
        )
    return lines
