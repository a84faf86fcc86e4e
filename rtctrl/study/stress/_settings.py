"""A world as the settings of a case."""

import math
from typing import Any, NamedTuple

import numpy as np

from rtctrl.scenario._iec_events import LENGTHS, event_table
from rtctrl.scenario._scenario import CoreController
from rtctrl.scenario._settings import History
from rtctrl.study.stress._subject import Subject
from rtctrl.study.stress._worlds import BAD_START, TOLERANCES, UNITS, World, fault_size

TAIL = 120.0  # s at the end of a run, when all events are over
_EVENTS_END = 120.0  # s
_SLOW_GROWTH = 360.0  # s, in which a damper of the wrong sign swings a tower up
_USUAL_TIME, _RAMP_START, _TURN_START = 50.0, 20.0, 40.0  # s
_LONGEST_RUN = 1200.0  # s
# A stop may take this long to reach feather, and a start this long, however quick it could be.
_STOP_TIME, _START_TIME = 100.0, 150.0  # s
_NO_LIMIT = 1e8  # W
# The controller's settings for each switch.
_FEATURES: dict[str, dict[str, float]] = {
    "ipc": {"ipc.enabled": 1},
    "yaw": {"yaw.enabled": 1},
    "no_side_damper": {"side.gain": 0},
    "no_thrust_limiter": {"thrust.gain": 0},
}
_LASTING = ("drive", "rotor", "wind", "start")


class Layout(NamedTuple):
    """A world's settings, those of its ideal twin, and what the checks must know of both."""

    settings: dict[str, Any]
    ideal: dict[str, Any]
    final_wind: float
    back_at: float | None  # when the turbine must be producing again, if it may have stopped
    request: tuple[float, float] | None  # when a request holds


def lay_out(subject: Subject, world: World) -> Layout:
    """The twin has the same air, rotor, start, features and stops, but no error or request."""
    wind, final_wind = _wind(subject, world)
    back_at = _back_at(subject, world, final_wind)
    step = min(subject.steps, key=lambda usual: abs(usual - world.get("step", subject.case.step)))
    calm_at = _SLOW_GROWTH if "acceleration" in world.get("fault", "") else _EVENTS_END
    ideal = wind | _interruptions(world) | _air(subject, world)
    ideal |= {
        "seed": world["seed"],
        "duration": (back_at if back_at and back_at < math.inf else calm_at) + TAIL,
        "step": step,
        "output.step": round(step * math.floor(0.05 / step + 1e-6), 6) or step,
    }
    for name in _FEATURES.keys() & world.keys():
        ideal |= _FEATURES[name]
    requests, held = _requests(subject, world)
    ideal |= _start(subject, world, wind["wind.speed"])
    if subject.is_ours and world.keys() & {"fault", "grid_loss"}:
        ideal["supervisor.auto_reset"] = 1  # else a trip would wait for the operator
    settings = ideal | requests | _plant_errors(subject, world)
    if held and held[1] == math.inf:  # the side-side damper rests under a request
        ideal["side.gain"] = 0
    if sensors := _sensor_errors(subject, world):
        settings["sensors"] = sensors
    if "fault" in world:
        _add_fault(subject, world, settings)
    return Layout(dict(sorted(settings.items())), ideal, final_wind, back_at, held)


def fault_span(world: World) -> tuple[float, float | None]:
    # A controller that takes over a running rotor has only the pitch sensors to tell it where the
    # blades are, so all three cannot be wrong from the start.
    earliest = _USUAL_TIME if world["fault"].startswith("pitch.") else 0.0
    at, length = world.get("fault.at", earliest), world.get("fault.length")
    lasts = length is None or world["fault"].partition(".")[0] in _LASTING
    return at, None if lasts else round(at + length, 2)


def _wind(subject: Subject, world: World) -> tuple[dict[str, Any], float]:
    turbine, operation = subject.turbine, subject.turbine.operation
    low, high = operation.cut_in + 1, operation.cut_out - 1
    speed = round(low + world["wind"] / 100 * (high - low), 1)
    ramp = round(min(max(speed + world.get("ramp", 0.0), low), high) - speed, 1)
    turbulence = world.get("turbulence", 0.0) / 100
    # Each event is its times, and what it adds to the speed and to the direction.
    events: list[tuple[Any, Any, Any]] = []
    if ramp:
        length = min(abs(ramp) / world.get("ramp.rate", 0.2), _EVENTS_END - 2 * _RAMP_START)
        events.append(([_RAMP_START, _RAMP_START + length], [0, ramp], [0, 0]))
    if "turn" in world:
        events.append(([_TURN_START, _TURN_START + 20], [0, 0], [0, world["turn"]]))
    if world.get("fault") == "wind.turn":
        at = max(fault_span(world)[0], 1.0)
        events.append(([at, at + 30], [0, 0], [0, fault_size(world)]))
    if share := world.get("gust", 0.0) / 100 * (1 - turbulence):
        gust = {"kind": "eog", "speed": speed, "start": world.get("gust.at", _USUAL_TIME)}
        usual = subject.case.wind.model_copy(update=gust)
        rows = event_table(usual, turbine.diameter, turbine.tower.hub_height)
        rows = rows[:: round(len(rows) / (2 * LENGTHS["eog"])) + 1]
        events.append((rows[:, History.TIME], share * rows[:, History.GUST], 0 * rows[:, 0]))
    times = sorted({0.0, *(round(float(time), 2) for event in events for time in event[0])})
    speeds = speed + sum((np.interp(times, at, added) for at, added, _ in events), np.zeros(1))
    turns = sum((np.interp(times, at, added) for at, _, added in events), np.zeros(1))
    settings: dict[str, Any] = {"wind.speed": speed, "wind.kind": "table" if events else "steady"}
    if events:
        columns = [times, np.maximum(speeds, 0.5), *([turns] if np.any(turns) else [])]
        settings["wind.table"] = np.round(np.column_stack(columns), 2).tolist()
    if turbulence:
        # The intensity stays as the mean changes, so it is the lower one of the two winds.
        windy = subject.case.wind.model_copy(update={"speed": max(speed, speed + ramp)})
        intensity = round(turbulence * windy.normal_deviation / windy.speed, 4)
        settings |= {"wind.kind": "turbulent", "wind.intensity": intensity}
    for name, key in (("shear", "wind.shear"), ("misalignment", "wind.yaw_error")):
        if name in world:
            settings[key] = world[name]
    return settings, speed + ramp


def _span(world: World, name: str) -> tuple[float, float]:
    at = world.get(f"{name}.at", _USUAL_TIME)
    return at, round(at + max(world[name], 0.05), 2)


def _interruptions(world: World) -> dict[str, Any]:
    if "standstill" in world:
        return {"start": "standstill"}
    if "grid_loss" in world:
        at, until = _span(world, "grid_loss")
        return {"faults": [{"kind": "grid-loss", "at": at, "until": until}]}
    return {"stops": [list(_span(world, "stop"))]} if "stop" in world else {}


def _back_at(subject: Subject, world: World, wind: float) -> float | None:
    if "standstill" in world:
        free_at = 0.0
    elif interruptions := {"grid_loss", "stop"} & world.keys():
        # A generator with a least speed cannot show that the grid is back, so a start is a guess.
        stopping = _STOP_TIME * (2 if {"grid_loss", "least_speed"} <= world.keys() else 1)
        free_at = _span(world, interruptions.pop())[1] + stopping
    elif world.get("fault") == "wind.turn" and "yaw" in world:
        assert isinstance(subject.controller, CoreController)
        turning = abs(math.radians(fault_size(world))) / subject.controller.parameters.yaw_rate
        free_at = fault_span(world)[0] + turning + 2 * _STOP_TIME
    elif world.get("fault") == BAD_START:
        free_at = _STOP_TIME
    elif "fault" in world and (until := fault_span(world)[1]):
        free_at = until + _STOP_TIME
    else:
        return None
    starting = max(_START_TIME, 2 * subject.quickest_start(round(wind * 2) / 2))
    back_at = max(free_at, _EVENTS_END * ("ramp" in world)) + starting
    return round(back_at) if back_at + TAIL <= _LONGEST_RUN else math.inf


def _air(subject: Subject, world: World) -> dict[str, Any]:
    density = subject.turbine.operation.air_density
    usual = {"density": density, "rotor.torque": 1.0, "rotor.thrust": 1.0}
    keys = {
        "density": "air_density",
        "rotor.torque": "rotor_torque",
        "rotor.thrust": "rotor_thrust",
    }
    return {
        f"plant.{key}": round(usual[name] * (1 + world[name] / 100), 4)
        for name, key in keys.items()
        if name in world
    }


def _requests(subject: Subject, world: World) -> tuple[dict[str, Any], tuple[float, float] | None]:
    if not (names := {"limit", "change"} & world.keys()):
        return {}, None
    is_limit = (name := names.pop()) == "limit"
    power = round(world[name] / 100 * subject.turbine.operation.rated_power)
    at = world.get("request.at", 0.0)
    until = round(at + world["request.length"], 2) if "request.length" in world else math.inf
    if (at, until) == (0.0, math.inf):
        return {"pac.power_limit" if is_limit else "pac.delta_power": power}, (at, until)
    free = _NO_LIMIT * is_limit
    rows = [(at, free), (at, power), *([(until, power), (until, free)] * (until < math.inf))]
    times, powers = map(list, zip(*rows, strict=True))
    table = {"pac.table_time": times, "pac.table_power": powers}
    return table | {"pac.table_absolute": int(is_limit)}, (at, until)


def _start(subject: Subject, world: World, wind: float) -> dict[str, Any]:
    turbine, settings = subject.turbine, {}
    if "start.speed" in world:
        speed = subject.steady("rotor_speed", wind) / turbine.operation.rated_speed
        settings["initial.rotor_speed"] = round(speed * (1 + world["start.speed"] / 100), 3)
    if "start.pitch" in world:
        pitch = subject.steady("pitch", wind) + math.radians(world["start.pitch"])
        settings["initial.pitch"] = max(round(pitch, 4), turbine.pitch.minimum)
    return {key: float(value) for key, value in settings.items()}


def _plant_errors(subject: Subject, world: World) -> dict[str, Any]:
    operation = subject.turbine.operation
    makers = {
        "backlash": ("pitch_backlash", lambda size: round(math.radians(size), 5)),
        "blade.pitch": (
            "pitch_errors",
            lambda size: [round(sign * math.radians(size), 5) for sign in (1, -1, 0)],
        ),
        "blade.mass": ("mass_errors", lambda size: [round(size / 100, 5), 0, 0]),
        "torque_limit": ("torque_limit", lambda size: round(size / 100, 3)),
        "least_speed": (
            "least_speed",
            lambda size: round(size / 100 * operation.minimum_speed / operation.rated_speed, 3),
        ),
    }
    return {f"plant.{key}": make(world[n]) for n, (key, make) in makers.items() if n in world}


def _sensor_value(subject: Subject, signal: str, kind: str, size: float) -> float:
    """In the unit of a case file."""
    turbine = subject.turbine
    percent = {
        "generator_speed": turbine.rated_generator_speed,
        "rotor_speed": turbine.operation.rated_speed,
        "generator_torque": turbine.rated_generator_torque,
    }
    if kind == "gain":
        size = 1 + size / 100
    elif kind in ("offset", "noise", "resolution"):
        if UNITS[signal].startswith("%"):
            size *= percent.get(signal, subject.rotor.largest_root_moment) / 100
        elif UNITS[signal] == "deg":
            size = math.radians(size)
    return float(f"{size:.4g}")


def _sensor_errors(subject: Subject, world: World) -> list[dict[str, Any]]:
    absent = {"rotor_speed": "no_rotor_speed" in world, "hub_wind": "no_anemometer" in world}
    errors = []
    for signal, kinds in TOLERANCES.items():
        stated = {kind: world[f"{signal}.{kind}"] for kind in kinds if f"{signal}.{kind}" in world}
        values = {
            kind: _sensor_value(subject, signal, kind, size)
            for kind, size in stated.items()
            if size
        }
        if values := {"gain": 0.0} if absent.get(signal) else values:
            errors.append({"signal": signal} | values)
    return errors


def _add_fault(subject: Subject, world: World, settings: dict[str, Any]) -> None:
    (part, _, kind), size = world["fault"].partition("."), fault_size(world)
    at, until = fault_span(world)
    if part not in _LASTING:
        if kind in ("frozen", "nan"):
            error: dict[str, Any] = {kind: True}
        else:
            size, kind = (-200, "gain") if kind == "reversed" else (size, kind)
            kind = "gain" if kind.endswith("gain") else kind
            error = {kind: _sensor_value(subject, part, kind, size)}
        error = {"signal": part} | error | {"at": at} | ({"until": until} if until else {})
        settings["sensors"] = [*settings.get("sensors", []), error]
        return
    by_kind: dict[str, dict[str, Any]] = {
        "stuck": {"faults": [{"kind": "stuck-blade", "at": at}]},
        "runaway": {"faults": [{"kind": "pitch-runaway", "at": at}]},
        "backlash": {"plant.pitch_backlash": round(math.radians(size), 5)},
        "pitch_error": {"plant.pitch_errors": [round(math.radians(size), 5), 0, 0]},
        "torque_limit": {"plant.torque_limit": round(size / 100, 3)},
        "ice": {
            "plant.rotor_torque": round(1 + size / 100, 3),
            "plant.mass_errors": [round(-size / 1000, 4), 0, 0],
        },
        "turn": {},
        "fine_pitch": {"initial.pitch": subject.turbine.pitch.minimum},
    }
    settings |= by_kind[kind]
