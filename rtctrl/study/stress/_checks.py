"""What must hold in a world, as criteria that a case file can carry."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rtctrl._errors import RunError
from rtctrl.core import _codes as mode
from rtctrl.criteria._criterion import Criterion, Finding
from rtctrl.scenario._faults import Fault
from rtctrl.scenario._scenario import CoreController
from rtctrl.sim.wind._course import Stretch, prepared
from rtctrl.study.stress._settings import TAIL, Layout, lay_out
from rtctrl.study.stress._subject import Run, Subject
from rtctrl.study.stress._worlds import BAD_START, World
from rtctrl.tuning._parameters import controller_parameters

FINISHES, HOPELESS = "the run finishes", "no controller can survive"

_LOADS = {
    "TwrBsMyt": ("fore-aft tower", 4.0),
    "TwrBsMxt": ("side-side tower", 4.0),
    "RootMyb1": ("blade", 10.0),
    "RotTorq": ("shaft", 4.0),
}
# A load may be this multiple of the ideal turbine's, plus this share of its steady size.
_PEAK_ROOM, _DEL_ROOM = (1.2, 0.25), (1.3, 0.08)
_UNLOADING_ROOM = 0.35  # more for the peak, as a sudden request throws the thrust off
# The range of a lasting swing over the steady size: in steady wind, and more in full turbulence.
_SWINGS = {
    "TwrBsMyt": (0.25, 1.0),
    "TwrBsMxt": (0.25, 0.6),
    "RotTorq": (0.3, 1.2),
    "RotSpeed": (0.06, 0.3),
}
_SWING_AFTER_FAULT = 4.0
_ENERGY_ROOM = (0.1, 0.02)  # of the ideal turbine's power, and of rated power
_LIMIT_ROOM, _LIMIT_WINDOW, _LIMIT_DELAY = 0.02, 1.0, 5.0  # of rated power, s, s
_STARTED, _SETTLED = 5.0, 20.0  # s; a run begins in the mean wind's balance, whatever the gust
_FEATHERING = 60.0  # deg; no turbine produces there
_WIND_OF_WAITING = 0.88  # of cut-out
_WIND_TO_START = 2.0  # m/s above cut-in

_NEARLY = 0.98
_FEATHERS_AT_ONCE = {
    **{"supervisor.overspeed": 1.01, "supervisor.pitch_rate": 10},
    **{"overspeed.level": 1, "overspeed.lead": 20, "tower.gain": 0},
}
_RUNNING = (mode.PARKED, mode.STARTING, mode.PRODUCING)
_TRUE_CAUSES = {
    "generator_speed": (mode.SENSOR_FAULT,),
    "rotor_speed": (mode.SENSOR_FAULT,),
    "azimuth": (mode.SENSOR_FAULT,),
    "pitch": (mode.SENSOR_FAULT, mode.PITCH_FAULT),
    "pitch_1": (mode.SENSOR_FAULT, mode.PITCH_FAULT),
    "drive.stuck": (mode.PITCH_FAULT,),
    "drive.runaway": (mode.PITCH_FAULT,),
    "yaw_error": (mode.MISALIGNED,),
    "heading": (mode.MISALIGNED,),
    "hub_wind": (mode.MISALIGNED, mode.STORM),
    "wind.turn": (mode.MISALIGNED,),
    BAD_START: (mode.TRIPPED,),
}
# With only two sensors of the speed, nobody can tell which is wrong. A blade at another pitch has
# another load, which looks like a wrong sensor.
_SUSPECTS = {
    "generator_speed": mode.BAD_SPEED | mode.BAD_AZIMUTH,
    "rotor_speed": mode.BAD_SPEED,
    "azimuth": mode.BAD_AZIMUTH | mode.BAD_SPEED,
    "pitch": mode.BAD_PITCH,
    "pitch_1": mode.BAD_PITCH,
    "tower_acceleration": mode.BAD_ACCELERATION,
    "side_acceleration": mode.BAD_ACCELERATION,
    "root_moment_1": mode.BAD_LOAD,
    "drive": mode.BAD_LOAD,
    "yaw_error": mode.BAD_VANE,
    "heading": mode.BAD_VANE,
}


class Check(NamedTuple):
    """`scale` is the excess, in the channel's unit, that counts as a margin of 1."""

    criterion: Criterion
    scale: float


class Trial(NamedTuple):
    """One world, run and judged. A margin above zero is a failure."""

    layout: Layout
    run: Run
    twin: Run | None
    findings: dict[str, tuple[Check, Finding]]
    error: str = ""
    is_hopeless: bool = False

    @property
    def margins(self) -> dict[str, float]:
        if self.is_hopeless:
            return {HOPELESS: -1.0}
        found = {
            name: float(one.excess / check.scale) for name, (check, one) in self.findings.items()
        }
        return found | {FINISHES: 1.0 if self.error else -1.0}


def try_world(subject: Subject, design_loads: Mapping[str, float], world: World) -> Trial:
    layout = lay_out(subject, world)
    scenario = subject.scenario(layout.settings)
    wind = prepared(scenario)[0]
    try:
        run, twin = subject.simulate(scenario, wind), None
        if "fault" not in world:
            twin = subject.simulate(subject.scenario(layout.ideal), wind)
    except RunError as error:
        return Trial(layout, {}, None, {}, str(error))
    findings = {}
    for check in checks(subject, design_loads, world, layout, run, twin):
        criterion = check.criterion
        if finding := criterion.find(run["Time"], run[criterion.signal]):
            findings[criterion.name] = check, finding
    trial = Trial(layout, run, twin, findings)
    may_be_hopeless = world.get("fault") == BAD_START or "grid_loss" in world
    if may_be_hopeless and max(trial.margins.values()) > 0:
        return trial._replace(is_hopeless=_is_hopeless(subject, trial, wind))
    return trial


def _is_hopeless(subject: Subject, trial: Trial, wind: list[Stretch]) -> bool:
    """Whether the best answer fails too: feathering at once, at the full rate.

    After a grid loss that is an emergency stop. After a bad start the generator brakes as well.
    """
    scenario = subject.scenario(trial.layout.settings)
    if losses := [fault.at for fault in scenario.faults if fault.kind == "grid-loss"]:
        stop = Fault(kind="emergency-stop", at=losses[0])
        scenario, signals = replace(scenario, faults=(stop,)), {"RotSpeed"}
    else:
        controller = CoreController(controller_parameters(subject.turbine, "pi", _FEATHERS_AT_ONCE))
        scenario = replace(scenario, sites=(replace(scenario.sites[0], controller=controller),))
        signals = {"RotSpeed", *_LOADS}
    best = subject.simulate(scenario, wind)
    since = best["Time"] - min(losses, default=0.0)
    after = (since >= 0) & (since < _SETTLED)
    for (criterion, _), _ in trial.findings.values():
        is_peak = criterion.signal in signals and criterion.of == "every" and criterion.max
        if is_peak and best[criterion.signal][after].max() > _NEARLY * (criterion.max or 0):
            return True
    return False


def _check(name: str, signal: str, scale: float, **bounds: Any) -> Check:
    short: dict[str, Any] = {
        key: float(f"{v:.4g}") if isinstance(v, float) else v for key, v in bounds.items()
    }
    return Check(Criterion(name=name, signal=signal, **short), scale)


def checks(
    subject: Subject,
    design_loads: Mapping[str, float],
    world: World,
    layout: Layout,
    run: Run,
    twin: Run | None,
) -> Iterator[Check]:
    """`twin` is the ideal turbine's run, which only an ordinary world has."""
    verify, rated = subject.case.verify, subject.scales["RotSpeed"]
    is_event = bool({"fault", "gust", "grid_loss", "request.at"} & world.keys())
    at = 0.0 if is_event else _SETTLED
    fastest = (verify.event_speed_limit if is_event else verify.speed_limit) / 100
    yield _check("no overspeed", "RotSpeed", (fastest - 1) * rated, at=at, max=fastest * rated)
    tail, is_stormy = float(run["Time"][-1]) - TAIL, _is_stormy(subject, layout, run)
    yield from _modes(world, layout, is_stormy)
    has_run = run["BldPitch2"][run["Time"] > tail - TAIL / 2].max() < _FEATHERING
    if has_run:
        yield from _swings(subject, world, tail)
    if layout.back_at and not is_stormy:
        yield from _restart(subject, world, layout, run, tail)
    if twin is None:
        is_bad_start = world["fault"] == BAD_START
        for signal, load in design_loads.items():
            name = f"the {_LOADS[signal][0]} load stays within its design value"
            yield _check(name, signal, load, at=_STARTED * (not is_bad_start), min=-load, max=load)
        return
    yield from _power_limit(subject, world, layout)
    if not is_stormy:
        yield from _loads(subject, layout, twin, has_run)
        yield from _energy(subject, world, layout, twin, tail)


def _is_stormy(subject: Subject, layout: Layout, run: Run) -> bool:
    """Whether two minutes of wind were above cut-out, so that a stop for a storm is right.

    A standing turbine has only its anemometer, so it may rightly wait in a little less wind.
    """
    cut_out = subject.turbine.operation.cut_out * (_WIND_OF_WAITING if layout.back_at else 1.0)
    found = Criterion(signal="RtVAvgxh", window=120, max=cut_out).find(run["Time"], run["RtVAvgxh"])
    return bool(found and found.excess > 0)


def _modes(world: World, layout: Layout, is_stormy: bool) -> Iterator[Check]:
    """A library that is not ours states no mode, so its pitch shows a stop."""
    fault = world.get("fault", "")
    right = {*_RUNNING, *_TRUE_CAUSES.get(fault, _TRUE_CAUSES.get(fault.partition(".")[0], ()))}
    for is_right, cause in (
        (is_stormy, mode.STORM),
        ("stop" in world, mode.STOPPING),
        ("grid_loss" in world, mode.GRID_LOSS),
        ("grid_loss" in world, mode.TRIPPED),
    ):
        right |= {cause} if is_right else set()
    name = "a stop states its true cause" if fault else "no stop without a cause"
    yield _check(name, "CtrlMode", 2.0, one_of=tuple(sorted(right)))
    blamed = _SUSPECTS.get(fault.partition(".")[0], 0)
    bits = tuple(each for each in range(blamed + 1) if each & blamed == each)
    yield _check("no sound sensor is blamed", "BadSens", 2.0, one_of=bits)
    if not fault:
        yield _check("the guard keeps the speed loop", "OscGuard", 2.0, one_of=(0,))
        yield _check("the guard keeps every damper", "OscLoops", 2.0, one_of=(0,))
        if layout.back_at is None and not is_stormy:
            yield _check("the blades do not feather", "BldPitch1", _FEATHERING, max=_FEATHERING)


def _swings(subject: Subject, world: World, tail: float) -> Iterator[Check]:
    factor = _SWING_AFTER_FAULT if "fault" in world else 1.0
    for signal, (steady, turbulent) in _SWINGS.items():
        share = factor * steady + turbulent * world.get("turbulence", 0.0) / 100
        most, part = share * subject.scales[signal], _LOADS.get(signal, ("speed",))[0]
        yield _check(f"no lasting {part} oscillation", signal, most, of="swing", at=tail, max=most)


def _asked(subject: Subject, world: World, layout: Layout, time: Any, free: Any) -> Any:
    """The power in kW that a turbine gives under the world's request, if it gave `free` without."""
    if layout.request is None:
        return free
    rated = subject.scales["GenPwr"]
    limited = np.minimum(free, world.get("limit", math.inf) / 100 * rated)
    changed = np.maximum(limited + min(world.get("change", 0.0), 0.0) / 100 * rated, 0.0)
    return np.where((time >= layout.request[0]) & (time < layout.request[1]), changed, free)


def _restart(
    subject: Subject, world: World, layout: Layout, run: Run, tail: float
) -> Iterator[Check]:
    """Soon after the last cause has gone, it must give half the power that the wind allows."""
    time = run["Time"]
    kept = (time >= tail) & (time < tail + TAIL / 4)
    # A lull or a ramp during the start delays it rightly.
    wind = min(
        layout.final_wind, *(run["RtVAvgxh"][span].mean() for span in (kept, time > tail - TAIL))
    )
    if world.get("fault") == "wind.turn":  # the channel shows only the wind that faces the rotor
        wind = 0.8 * layout.final_wind
    if layout.back_at == math.inf or wind < subject.turbine.operation.cut_in + _WIND_TO_START:
        return
    free = 0.5 * subject.steady("power", wind) / 1e3
    least = float(np.mean(_asked(subject, world, layout, run["Time"][kept], free)))
    least -= _ENERGY_ROOM[1] * subject.scales["GenPwr"]
    span = {"at": tail, "until": tail + TAIL / 4}
    if least > 0:
        yield _check("it produces again in time", "GenPwr", 2 * least, of="mean", min=least, **span)


def _power_limit(subject: Subject, world: World, layout: Layout) -> Iterator[Check]:
    if layout.request and "limit" in world:
        rated, (at, until) = subject.scales["GenPwr"], layout.request
        span = {"at": at + _LIMIT_DELAY} | ({"until": until} if until < math.inf else {})
        if until > at + _LIMIT_DELAY + 2 * _LIMIT_WINDOW:
            most = (world["limit"] / 100 + _LIMIT_ROOM) * rated
            name = "the power limit holds"
            yield _check(name, "GenPwr", 0.1 * rated, window=_LIMIT_WINDOW, max=most, **span)


def _loads(subject: Subject, layout: Layout, twin: Run, has_run: bool) -> Iterator[Check]:
    time, tail = twin["Time"], float(twin["Time"][-1]) - TAIL
    for signal, (part, slope) in _LOADS.items():
        scale = subject.scales[signal]
        peak = _PEAK_ROOM[0] * np.abs(twin[signal][time >= _SETTLED]).max() + _PEAK_ROOM[1] * scale
        peak += _UNLOADING_ROOM * scale * bool(layout.request)
        name = f"the peak {part} load is near the ideal turbine's"
        yield _check(name, signal, peak, at=_SETTLED, min=-peak, max=peak)
        counted: dict[str, Any] = {"of": "del", "slope": slope, "at": tail}
        ideal = Criterion(signal=signal, max=0, **counted).find(time, twin[signal])
        if ideal and has_run:
            most = _DEL_ROOM[0] * ideal.value + _DEL_ROOM[1] * scale
            if layout.request and layout.request[1] > tail:
                # As the wind passes the request, the rotor may rightly lose its load once.
                most += np.ptp(np.r_[0.0, twin[signal][time >= tail].mean()]) / TAIL ** (1 / slope)
            name = f"the {part} DEL is near the ideal turbine's"
            yield _check(name, signal, most, max=most, **counted)


def _energy(
    subject: Subject, world: World, layout: Layout, twin: Run, tail: float
) -> Iterator[Check]:
    if layout.back_at == math.inf:
        return
    at, rated = _SETTLED if layout.back_at is None else tail, subject.scales["GenPwr"]
    kept = twin["Time"] >= at
    ideal = float(_asked(subject, world, layout, twin["Time"][kept], twin["GenPwr"][kept]).mean())
    # A change counts from the free power, so it inherits that power's error.
    base = float(twin["GenPwr"][kept].mean()) if "change" in world else ideal
    least = ideal - _ENERGY_ROOM[0] * base - _ENERGY_ROOM[1] * rated
    name = "the energy is near the ideal turbine's"
    yield _check(name, "GenPwr", ideal - least + 0.1 * rated, of="mean", at=at, min=least)
