"""The interpreted core as an object, for a user's own tests and models."""

import copy
from collections.abc import Mapping
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.core import _controller as core
from rtctrl.core._declare import fields
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.discon._settings import ShellSettings, check_step
from rtctrl.files._names import suggestion
from rtctrl.files._text import StrPath
from rtctrl.study.library._choice import choose

_MEASUREMENTS = {field.name: field for field in fields(Measurements)}


class Controller:
    """The turbine controller in plain Python. It gives the library's demands and needs no compiler.

    `turbine` is a built-in name, a turbine file or the folder of `rtctrl import`. `step` is the
    time between calls in s. `controller` is a name or a controller file. `settings` takes
    controller settings by key, and the turbine's data as `turbine.KEY`.
    """

    def __init__(
        self,
        turbine: StrPath,
        step: float,
        *,
        controller: StrPath | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self._title, self._parameters, shell, wrapped, _ = choose(turbine, controller, settings)
        if wrapped:
            raise InputError(f"controller: {wrapped.name} is a library already. Name one of ours.")
        for field in fields(ShellSettings):
            if getattr(shell, field.name) != getattr(ShellSettings(), field.name):
                raise InputError(f"{field.key}: is a setting of the library, not of Controller.")
        self._step = _number("step", step)
        check_step(self._parameters, self._step)
        self.reset()

    def step(self, *, generator_speed: float, blade_pitch: float, **others: float) -> Demands:
        """Advance by one step, and return the demands: `pitch` in rad, `torque` in N m, and more.

        The keywords are the fields of `Measurements`, in SI units; those left out are 0. The first
        call takes over from the measured pitch and torque without a bump.
        """
        given = {"generator_speed": generator_speed, "blade_pitch": blade_pitch} | others
        measured, demands = self._measurements(given), Demands()
        advance = core.step if self._state.clock_step else core.start
        advance(self._parameters, self._state, measured, demands)
        return demands

    def reset(self) -> None:
        """Forget all earlier calls."""
        self._state = State()

    def copy(self) -> Self:
        """Return an independent controller that continues from the same state."""
        return copy.copy(self)

    @property
    def settings(self) -> dict[str, Any]:
        """The value in use of every controller setting, by key."""
        values = {}
        for field in fields(Parameters):
            value = getattr(self._parameters, field.name)
            is_list = field.kind == "array"
            values[field.key] = value[: field.used_length(self._parameters)] if is_list else value
        return values

    @property
    def state(self) -> Array:
        """The whole memory as one vector, which may also be set. Its layout may change."""
        return np.hstack([getattr(self._state, field.name) for field in fields(State)])

    @state.setter
    def state(self, vector: ArrayLike) -> None:
        values = np.asarray(vector, dtype=float)
        ends = np.cumsum([max(field.capacity, 1) for field in fields(State)])
        if values.shape != (ends[-1],) or not np.isfinite(values).all():
            raise InputError(f"state: give {ends[-1]} finite numbers, as `state` returns them.")
        parts = zip(fields(State), np.split(values, ends[:-1]), strict=True)
        self._state = State(**{f.name: part if f.capacity else part[0] for f, part in parts})

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _state=copy.deepcopy(self._state))
        return twin

    def __repr__(self) -> str:
        return f"Controller({self._title!r}, step={self._step:g})"

    def _measurements(self, given: Mapping[str, float]) -> Measurements:
        values = {"host_step": self._step}
        for name, value in given.items():
            if name not in _MEASUREMENTS:
                raise InputError(f"{name}: is no measurement. {suggestion(name, _MEASUREMENTS)}")
            values[name] = _number(name, value)
            if _MEASUREMENTS[name].kind == "whole" and not values[name].is_integer():
                raise InputError(f"{name}: takes a whole number, not {value!r}.")
        if values["host_step"] != self._step:
            raise InputError(f"host_step: this controller runs at a step of {self._step:g} s.")
        return Measurements(**values)


def _number(name: str, value: Any) -> float:
    if not isinstance(value, Real | np.bool_):
        raise InputError(f"{name}: takes one number, not {value!r}.")
    return float(value)
