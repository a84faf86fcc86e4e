"""Controller settings that have no effect, because the part that they belong to is off."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

from rtctrl.core._parameters import Parameters
from rtctrl.files._text import StrPath
from rtctrl.tuning._parameters import controller_parameters, find_controller
from rtctrl.turbine._description import Turbine

# The switches of a part, which is off while any is 0, and the patterns of its keys. So a new
# setting in a group needs no line here, unless another part reads it too.
_PARTS = (
    ("ipc.enabled", "ipc.*"),
    ("ipc.2p_gain", "ipc.2p_*"),
    ("yaw.enabled", "yaw.* !yaw.filter_time !yaw.vane_offset !yaw.north"),
    ("guard.enabled", "guard.* !guard.frequency"),
    ("pac.enabled", "pac.* link.fallback_*"),
    ("pac.table_points", "pac.table_*"),
    ("tower.sections tower.gain tower.limit", "tower.* !tower.offset_time !tower.fade_torque"),
    ("floating.sections floating.limit", "floating.* !floating.offset_time"),
    ("side.sections side.gain side.limit", "side.*"),
    ("drivetrain.damper_gain drivetrain.damper_limit", "drivetrain.damper_*"),
    ("thrust.gain", "thrust.*"),
    ("exclusion.high", "exclusion.*"),
    ("shaving.points", "shaving.* !shaving.filter_time"),
    ("supervisor.pitch_error", "supervisor.override_time"),
)


def matches(key: str, patterns: str) -> bool:
    """Whether `key` fits one of the patterns, and none of those that begin with `!`."""
    fitting = [each for each in patterns.split() if fnmatchcase(key, each.removeprefix("!"))]
    return bool(fitting) and not any(each.startswith("!") for each in fitting)


def idle_keys(parameters: Parameters, keys: Iterable[str]) -> dict[str, str]:
    """Those of `keys` that have no effect, each with the reason."""
    idle: dict[str, str] = {}
    for key in map(str.casefold, keys):
        for switches, patterns in _PARTS:
            off = [s for s in switches.split() if not getattr(parameters, s.replace(".", "_"))]
            if off and key not in off and matches(key, patterns):
                idle.setdefault(key, f"{off[0]} is 0")
    return idle


def idle_controller_settings(
    turbine: Turbine, controller: StrPath, settings: Mapping[str, Any], parameters: Parameters
) -> dict[str, str]:
    """Of `settings` and of the controller's file, where `parameters` are what both give."""
    idle, found = idle_keys(parameters, settings), find_controller(turbine, controller)
    # A design tunes parts that are off, so that one switch turns each on.
    if not found.design and (in_file := idle_keys(parameters, found.settings)):
        # Nor is it a slip to switch a file's part off for one run.
        alone = idle_keys(controller_parameters(turbine, found), in_file)
        idle |= {key: f"{why} with {controller}" for key, why in alone.items() if key not in idle}
    return idle


def idle_warnings(idle: Mapping[str, str]) -> list[str]:
    """One sentence for each reason."""
    sentences = []
    for reason in dict.fromkeys(idle.values()):
        keys = [key for key in idle if idle[key] == reason]
        listed = f"{', '.join(keys[:-1])} and {keys[-1]} have" if keys[1:] else f"{keys[0]} has"
        sentences.append(f"{listed} no effect, because {reason}.")
    return sentences
