"""What a world is made of, and drawing and varying worlds.

A world is a flat dict of traits. A trait that it lacks is ideal, so taking traits away shrinks it.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

World = dict[str, Any]


class Trait(NamedTuple):
    """`chance` is the share of the worlds that have it. With no range it is a switch."""

    chance: float
    low: float = 1.0
    high: float = 1.0
    unit: str = ""


_RATED, _EVENT_TIME = "% of rated", Trait(0.8, 30, 70, "s")

CONDITIONS = {
    "wind": Trait(1.0, 0, 100, "% of the way from cut-in + 1 to cut-out - 1 m/s"),
    "turbulence": Trait(0.7, 0, 100, "% of normal turbulence"),
    "shear": Trait(0.5, -0.05, 0.3, "-"),
    "misalignment": Trait(0.3, -10, 10, "deg"),
    "ramp": Trait(0.35, -8, 8, "m/s, within the range of `wind`"),
    "ramp.rate": Trait(0.8, 0.05, 0.2, "m/s^2"),
    "gust": Trait(0.2, 0, 100, "% of the extreme operating gust, less the share of turbulence"),
    "gust.at": _EVENT_TIME,
    "turn": Trait(0.2, -15, 15, "deg in 20 s"),
    "density": Trait(0.5, -15, 10, "%"),
    "step": Trait(0.6, 0.01, 0.05, "s, rounded to a usual step"),
    "standstill": Trait(0.08),
    "start.speed": Trait(0.3, -10, 5, "% from the steady speed"),
    "start.pitch": Trait(0.3, -2, 3, "deg from the steady pitch"),
    "grid_loss": Trait(0.08, 0, 20, "s"),
    "grid_loss.at": _EVENT_TIME,
}

# Only our own controller takes these.
ORDERS = {
    "stop": Trait(0.06, 1, 60, "s"),
    "stop.at": _EVENT_TIME,
    "limit": Trait(0.25, 3, 100, _RATED),
    "change": Trait(0.1, -50, 10, _RATED),
    "request.at": Trait(0.6, 20, 70, "s"),
    "request.length": Trait(0.3, 5, 30, "s"),
    "ipc": Trait(0.4),
    "yaw": Trait(0.4),
    "no_side_damper": Trait(0.2),
    "no_thrust_limiter": Trait(0.2),
}

_ACCELEROMETER = {"offset": 0.3, "gain": 10, "noise": 0.02, "resolution": 0.005, "delay": 0.05}
# Offsets and gains have either sign. Gains are in %, times in s, and the rest in the signal's UNIT.
TOLERANCES: dict[str, dict[str, float]] = {
    "generator_speed": {"gain": 0.5, "noise": 0.2, "resolution": 0.1, "delay": 0.03},
    "rotor_speed": {"gain": 1, "noise": 1, "delay": 0.1, "update_time": 0.2},
    "pitch": {"offset": 0.5, "noise": 0.02, "resolution": 0.05, "delay": 0.05, "update_time": 0.05},
    "pitch_1": {"offset": 0.3},
    "tower_acceleration": _ACCELEROMETER,
    "side_acceleration": _ACCELEROMETER,
    "root_moment_1": {"offset": 5, "gain": 5, "noise": 1, "delay": 0.05, "update_time": 0.05},
    "root_moment_2": {"offset": 5, "gain": 5, "resolution": 0.5},
    "azimuth": {"offset": 5, "noise": 0.2, "resolution": 1, "delay": 0.05, "update_time": 0.05},
    "yaw_error": {"offset": 5, "noise": 3, "resolution": 1, "update_time": 1},
    "hub_wind": {"gain": 10, "noise": 0.5, "update_time": 1},
    "generator_torque": {"offset": 1, "gain": 3, "noise": 1, "delay": 0.05},
}
UNITS = {
    **dict.fromkeys(("generator_speed", "rotor_speed", "generator_torque"), _RATED),
    **dict.fromkeys(("pitch", "pitch_1", "azimuth", "yaw_error", "heading"), "deg"),
    **dict.fromkeys(("tower_acceleration", "side_acceleration"), "m/s^2"),
    **dict.fromkeys(("root_moment_1", "root_moment_2"), "% of the largest steady moment"),
    "hub_wind": "m/s",
}
_OWN_UNITS = {"gain": "%", "delay": "s", "update_time": "s"}

SENSOR_ERRORS = {
    f"{signal}.{kind}": Trait(
        0.3, -most * (kind in ("offset", "gain")), most, _OWN_UNITS.get(kind, UNITS[signal])
    )
    for signal, kinds in TOLERANCES.items()
    for kind, most in kinds.items()
} | {"no_rotor_speed": Trait(0.25), "no_anemometer": Trait(0.1)}

PLANT_ERRORS = {
    "backlash": Trait(0.3, 0, 0.2, "deg"),
    "blade.pitch": Trait(0.3, -0.3, 0.3, "deg on one blade, and the opposite on the next"),
    "blade.mass": Trait(0.3, -0.5, 0.5, "% of one blade"),
    "rotor.torque": Trait(0.3, -10, 5, "%"),
    "rotor.thrust": Trait(0.3, -10, 10, "%"),
    "torque_limit": Trait(0.2, 108, 130, _RATED),
    "least_speed": Trait(0.3, 0, 80, "% of the minimum speed"),
}

GROSS_KINDS = {
    "frozen": Trait(1),
    "nan": Trait(1),
    "reversed": Trait(1),
    "low_gain": Trait(1, -10, -100, "%"),
    "high_gain": Trait(1, 10, 200, "%"),
    "delay": Trait(1, 0.1, 1, "s"),
    "update_time": Trait(1, 0.1, 2, "s"),
}
# How often each signal is the faulty one, and its largest offset. Noise reaches an eighth of that.
GROSS_OFFSETS = {
    "generator_speed": (3, 40),
    "rotor_speed": (1, 40),
    "pitch": (2, 15),
    "pitch_1": (1, 15),
    "tower_acceleration": (1.5, 5),
    "side_acceleration": (1, 5),
    "root_moment_1": (1, 100),
    "azimuth": (1, 180),
    "yaw_error": (1, 180),
    "heading": (0.5, 180),
    "hub_wind": (0.5, 20),
    "generator_torque": (1, 100),
}
BAD_START = "start.fine_pitch"
# Here `chance` is a weight, and the range runs from the mildest fault to the worst.
OTHER_FAULTS = {
    "drive.stuck": Trait(3),
    "drive.runaway": Trait(3),
    "drive.backlash": Trait(3, 0.2, 2, "deg"),
    "drive.pitch_error": Trait(3, -4, 4, "deg"),
    "drive.torque_limit": Trait(3, 100, 40, _RATED),
    "rotor.ice": Trait(3, -10, -50, "% of torque"),  # and one blade gains a tenth of that in mass
    "wind.turn": Trait(6, -180, 180, "deg in 30 s"),
    BAD_START: Trait(6),
}
FAULTS = OTHER_FAULTS | {
    f"{signal}.{kind}": trait._replace(chance=weight)
    for signal, (weight, most) in GROSS_OFFSETS.items()
    for kind, trait in (
        *GROSS_KINDS.items(),
        ("offset", Trait(1, -most, most, UNITS[signal])),
        ("noise", Trait(1, 0, most / 8, UNITS[signal])),
    )
}
_FAULT_TRAITS = {
    "fault.size": Trait(1.0, 0, 100, "% of the fault's range"),
    "fault.at": Trait(0.85, 20, 70, "s; else from the start"),
    "fault.length": Trait(0.35, 0.5, 40, "s; else it lasts"),
}

TRAITS = CONDITIONS | ORDERS | SENSOR_ERRORS | PLANT_ERRORS | _FAULT_TRAITS
ESSENTIAL = ("seed", "wind", "fault", "fault.size")
_FAULTY_SHARE = 0.5
_PARTS = {
    "ramp.rate": ("ramp",),
    "gust.at": ("gust",),
    "grid_loss.at": ("grid_loss",),
    "stop.at": ("stop",),
    "request.at": ("limit", "change"),
    "request.length": ("limit", "change"),
    **dict.fromkeys(_FAULT_TRAITS, ("fault",)),
}
# The first of each pair rules out the second. A fault world has no second grave event.
_EXCLUSIVE = (
    *(("fault", other) for other in ("gust", "grid_loss", "stop", "standstill")),
    *(("standstill", other) for other in ("start.speed", "start.pitch", "grid_loss", "stop")),
    ("grid_loss", "stop"),
    ("limit", "change"),
)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _value(trait: Trait, random: np.random.Generator) -> float:
    """Failures gather at the ends of a range, so a tenth of the values lies on each."""
    share = min(max(random.uniform(-0.125, 1.125), 0.0), 1.0)
    return _rounded(trait.low + share * (trait.high - trait.low))


def tidied(world: World, lacking: Collection[str] = ()) -> World:
    """Without traits that contradict others, or have no effect, or that the subject lacks."""
    kept = {name: value for name, value in world.items() if name not in lacking}
    for first, second in _EXCLUSIVE:
        if first in kept:
            kept.pop(second, None)
    return {
        name: value
        for name, value in kept.items()
        if name not in _PARTS or any(whole in kept for whole in _PARTS[name])
    }


def draw_world(seed: int, number: int, lacking: Collection[str] = ()) -> World:
    """It depends on these two numbers alone, so a longer search begins with the same worlds."""
    random = np.random.default_rng([seed, number])
    world: World = {"seed": int(random.integers(2**31))}
    weights = np.array([fault.chance for fault in FAULTS.values()], float)
    fault = str(random.choice(list(FAULTS), p=weights / weights.sum()))
    if random.random() < _FAULTY_SHARE:
        world["fault"] = fault
    for name, trait in TRAITS.items():
        value = _value(trait, random)
        if random.random() < trait.chance:
            world[name] = value
    return tidied(world, lacking)


def varied(world: World, random: np.random.Generator, lacking: Collection[str] = ()) -> World:
    """A neighbour: some traits move, and a few come or go. A fault stays of its kind."""
    changed, names = dict(world), list(TRAITS)
    moving = [name for name in world if name in TRAITS]
    for name in moving:
        if random.random() < max(0.2, 1 / len(moving)):
            _, low, high, _ = TRAITS[name]
            value = world[name] + random.normal() * 0.25 * (high - low)
            changed[name] = _rounded(min(max(value, low), high))
    for index in random.integers(len(names), size=3):
        if (name := names[index]) not in changed:
            changed[name] = _value(TRAITS[name], random)
        elif name not in ESSENTIAL:
            del changed[name]
    if random.random() < 0.15:
        changed["seed"] = int(random.integers(2**31))
    return tidied(changed, lacking)


def fault_size(world: World) -> float:
    _, low, high, _ = FAULTS[world["fault"]]
    return _rounded(low + world["fault.size"] / 100 * (high - low))
