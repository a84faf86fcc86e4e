"""Frequency responses of the things a user may give as a plant, weight or limit."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import control
import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array, Complexes
from rtctrl._errors import InputError

# python-control ships no annotations, so its systems are Any to the type checker.
System: TypeAlias = Any
Response: TypeAlias = float | System | Sequence[System] | Callable[[Array], ArrayLike]


def frequencies(omega: ArrayLike) -> Array:
    """Return `omega` as a checked list of frequencies in rad/s."""
    values = np.atleast_1d(np.asarray(omega, dtype=float))
    if values.ndim != 1 or values.size == 0 or not np.all(np.isfinite(values) & (values > 0)):
        raise InputError("omega: give a list of positive, finite frequencies in rad/s")
    return values


def require_siso(system: System, what: str) -> None:
    """Refuse anything but a continuous-time model with one input and one output."""
    if not isinstance(system, control.TransferFunction | control.StateSpace):
        raise InputError(f"{what}: give a python-control system, such as control.tf(1, [1, 1])")
    if not system.issiso():
        raise InputError(f"{what}: select one input and one output, as in system[0, 0]")
    if not system.isctime():
        raise InputError(f"{what}: give a continuous-time system")


def respond(response: Response, omega: Array) -> Complexes:
    """Evaluate a response as rows by frequencies: one row for all plants, or one for each."""
    if isinstance(response, control.LTI):
        require_siso(response, "response")
        values = response(1j * omega)
    elif callable(response):
        values = response(omega)
    elif isinstance(response, Sequence | np.ndarray):
        values = [respond(each, omega)[0] for each in response]
    else:
        values = np.full(omega.shape, response)
    rows = np.atleast_2d(np.asarray(values, dtype=complex))
    return np.broadcast_to(rows, (len(rows), omega.size))


def decibels(values: ArrayLike) -> Array:
    """Return 20 log10 of the magnitude, finite even at zero."""
    return 20 * np.log10(np.maximum(np.abs(values), 1e-150))


def nichols_phase(values: ArrayLike) -> Array:
    """Return the phase in degrees on the Nichols sheet from -360 to 0."""
    return -(-np.degrees(np.angle(np.asarray(values))) % 360)
