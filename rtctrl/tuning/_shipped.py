"""The designs that ship for the built-in turbines, and whether one holds for a given turbine."""

from functools import cache
from pathlib import Path

from rtctrl.tuning._controller_file import Controller, load_controller
from rtctrl.turbine._catalogue import BUILT_IN, differences, load_turbine
from rtctrl.turbine._description import Pitch, Turbine

_DATA = Path(__file__).parent / "data"
_ACTUATOR = "pitch.actuator_"
_SAME_DAMPING = 0.02


def shipped_design(turbine: Turbine) -> Controller | None:
    name = _original(turbine)
    return None if name is None or _uncovered(name, turbine) else _design(name)


def default_warnings(turbine: Turbine, controller: object) -> list[str]:
    """Say so if an edit has cost a built-in turbine its design."""
    name = _original(turbine)
    if name is None or str(controller).casefold() != "default":
        return []
    keys = _uncovered(name, turbine)
    if not keys:
        return []
    return [
        f"The controller 'default' is 'pi' here, because the design for {name} does not cover the "
        f"change of {', '.join(keys)}. Run `rtctrl design` for this turbine, or ask for 'pi'."
    ]


@cache
def _design(name: str) -> Controller:
    return load_controller(_DATA / f"{name}.yaml")


def _original(turbine: Turbine) -> str | None:
    """The built-in turbine that this one is, or is an edited copy of."""
    if turbine.name in BUILT_IN:
        return turbine.name
    return next((name for name in BUILT_IN if load_turbine(name).tables == turbine.tables), None)


def _uncovered(name: str, turbine: Turbine) -> list[str]:
    """The changed keys that lie outside the uncertainty of the design."""
    controller, original = _design(name), load_turbine(name)
    assert controller.design is not None
    spread, covered = controller.design.uncertainty, ["name", "source"]
    density = turbine.operation.air_density / original.operation.air_density
    if abs(density - 1) <= spread.air_density:
        covered.append("operation.air_density")
    if spread.faster_actuators and _is_as_fast(turbine.pitch, original.pitch):
        covered.append(_ACTUATOR)
    if abs(turbine.tower.side_ratio / original.tower.side_ratio - 1) <= spread.tower:
        covered.append("tower.side_")  # files of version 2 lack these keys
    return [key for key in differences(original, turbine) if not key.startswith(tuple(covered))]


def _is_as_fast(pitch: Pitch, slowest: Pitch) -> bool:
    if not pitch.lags:
        return True
    return (
        not (pitch.actuator_time_constant or pitch.actuator_feedforward)
        and (pitch.actuator_frequency or 0.0) >= (slowest.actuator_frequency or 0.0)
        and abs(pitch.actuator_damping - slowest.actuator_damping) <= _SAME_DAMPING
    )
