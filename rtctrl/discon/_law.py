"""A user's own Python law, run after the interpreted core on every call."""

import functools
import math
import threading
from collections.abc import Callable, MutableSequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from rtctrl._errors import InputError, RunError
from rtctrl.core._codes import IGNORED_BLADES
from rtctrl.core._controller import limit_demands
from rtctrl.core._declare import Record, fields
from rtctrl.core._individual_pitch import limit_offsets
from rtctrl.core._numerics import clamp
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.core.supervision._modes import is_running
from rtctrl.discon._settings import LawState
from rtctrl.files._code import load_module, raised_at
from rtctrl.files._names import suggestion

_loading = threading.Lock()
_loaded: dict[tuple[Path, bytes], ModuleType] = {}


@dataclass(frozen=True, slots=True)
class Call:
    """The one argument of a law. It may change `memory`, and these `demands`: `pitch`, `torque`,
    `pitch_offset_1` to `pitch_offset_3`, and `yaw_rate`.
    """

    time: float
    step: float
    first: bool
    parameters: Parameters
    measurements: Measurements
    demands: Demands
    memory: MutableSequence[float]
    record: Callable[[int], float]


class _Guarded:
    """A record as a law sees it. The core's own would take any name, and any change."""

    __slots__ = ("_kind", "_record")

    def __init__(self, kind: type[Record], record: Any) -> None:
        object.__setattr__(self, "_kind", kind)
        object.__setattr__(self, "_record", record)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._record, name)
        return tuple(value) if isinstance(value, list) else value

    def __setattr__(self, name: str, value: Any) -> None:
        if self._kind is not Demands:
            raise AttributeError(
                f"call.{self._kind.__name__.lower()} is read-only. Change call.demands, or keep "
                "the value in call.memory"
            )
        if not hasattr(self._record, name):
            raise AttributeError(f"call.demands has no {name!r}. {suggestion(name, dir(self))}")
        setattr(self._record, name, value)

    def __dir__(self) -> list[str]:
        return [field.name for field in fields(self._kind)]

    def __reduce__(self) -> Any:
        """A copy is the law's own, so it is a plain record."""
        values = {name: getattr(self, name) for name in dir(self)}
        return functools.partial(self._kind, **values), ()


Law = Callable[[Call], object]


def split_law(name: str) -> tuple[str, str]:
    """The file or module, and the function, of `file.py:function` or `module:function`."""
    source, _, function = name.rpartition(":")
    if not source or not function.isidentifier():
        raise InputError(f"law.function: give file.py:function or module:function, not {name!r}.")
    return source, function


def absolute_law(name: str, folder: Path = Path()) -> str:
    """The same law by a name that holds from any folder."""
    source, function = split_law(name)
    return f"{(folder / source).resolve()}:{function}" if source.endswith(".py") else name


def load_law(name: str, folder: Path = Path()) -> Law:
    """Import a law; a relative file name starts from `folder`."""
    source, function = split_law(absolute_law(name, folder))
    if source.endswith(".py") and not Path(source).is_file():
        raise InputError(f"law.function: {source} is not found. Correct the path.")
    try:
        module = _run_file(Path(source)) if source.endswith(".py") else load_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"law.function: {source} failed to load: {_describe(error)}") from error
    functions = [key for key, value in vars(module).items() if callable(value)]
    if function not in functions:
        hint = suggestion(function, functions)
        raise InputError(f"law.function: {source} has no function {function!r}. {hint}")
    return getattr(module, function)


def _run_file(path: Path) -> ModuleType:
    """Once for all turbines, and again when the file has changed."""
    with _loading:
        key = path, path.read_bytes()
        if key not in _loaded:
            _loaded[key] = load_module(str(path))
        return _loaded[key]


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}{raised_at(error)}"


def apply_law(
    law: Law, p: Parameters, s: State, m: Measurements, d: Demands, kept: LawState, swap: Any
) -> None:
    """Let the law change the demands that the core has just made, within the actuators' limits."""
    time, first = s.clock_start + s.clock_calls * s.clock_step, s.clock_calls == 0
    if first:
        kept.pitch, kept.torque = s.last_pitch, s.last_torque

    def record(number: int) -> float:
        if not 1 <= number <= 164:
            raise IndexError(f"record {number} is not among the standard ones, 1 to 164")
        return swap[number - 1]

    parameters: Any = _Guarded(Parameters, p)
    measured: Any = _Guarded(Measurements, m)
    demands: Any = _Guarded(Demands, d)
    call = Call(time, s.clock_step, first, parameters, measured, demands, kept.memory, record)
    try:
        result = law(call)
        pitch, torque, yaw_rate = float(d.pitch), float(d.torque), float(d.yaw_rate)
        offsets = float(d.pitch_offset_1), float(d.pitch_offset_2), float(d.pitch_offset_3)
    except (Exception, SystemExit) as error:
        raise RunError(f"the user law raised at {time:g} s: {_describe(error)}") from error
    if result is not None:
        raise RunError("the user law returned a value. Set call.demands.pitch and .torque instead.")
    if not (math.isfinite(pitch) and math.isfinite(torque)):
        raise RunError(f"the user law demands pitch {pitch} and torque {torque} at {time:g} s.")
    if not all(map(math.isfinite, (*offsets, yaw_rate))):
        raise RunError(
            f"the user law demands pitch offsets {offsets} and yaw rate {yaw_rate} at {time:g} s."
        )
    if not is_running(s.supervisor_mode):
        pitch, torque, yaw_rate = s.last_pitch, s.last_torque, s.yaw_rate
        offsets = s.ipc_offsets[0], s.ipc_offsets[1], s.ipc_offsets[2]
    before = kept.pitch
    _limit(p, s, kept, pitch, torque)
    limit_offsets(p, s, kept.offsets, offsets, (before, kept.pitch))
    d.pitch_offset_1, d.pitch_offset_2, d.pitch_offset_3 = kept.offsets
    d.yaw_rate = clamp(yaw_rate, -p.yaw_rate, p.yaw_rate)
    if m.collective_only and any(offsets):
        d.ignored_demands |= IGNORED_BLADES
    d.pitch = s.sent_pitch = kept.pitch
    d.torque = s.sent_torque = kept.torque


def _limit(p: Parameters, s: State, kept: LawState, pitch: float, torque: float) -> None:
    """The core keeps its own last demands: fed back, a constant offset would grow without end."""
    own = s.last_pitch, s.last_torque
    s.last_pitch, s.last_torque = kept.pitch, kept.torque
    limit_demands(p, s, pitch, torque)
    kept.pitch, kept.torque = s.last_pitch, s.last_torque
    s.last_pitch, s.last_torque = own
    # The wind estimator balances the core's torque, so it is told of the difference.
    s.estimator_speed -= (kept.torque - s.last_torque) * s.clock_step / p.drivetrain_inertia
