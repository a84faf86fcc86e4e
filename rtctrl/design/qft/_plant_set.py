"""The uncertain plant of a QFT problem, and its templates."""

import itertools
from collections.abc import Callable, Iterable

import control
import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Complexes
from rtctrl._errors import InputError
from rtctrl.design.qft._response import System, frequencies, require_siso, respond

MOST_PLANTS = 10_000


class PlantSet:
    """Single-input, single-output plants, any of which the controller may meet.

    The loop is closed with negative feedback. `nominal` is the index of the plant whose open
    loop is drawn against the bounds.
    """

    def __init__(self, systems: Iterable[System], nominal: int = 0) -> None:
        self.systems = tuple(itertools.islice(systems, MOST_PLANTS + 1))
        if not 0 < len(self.systems) <= MOST_PLANTS:
            raise InputError(f"plants: give between 1 and {MOST_PLANTS} systems")
        for index, system in enumerate(self.systems):
            require_siso(system, f"plant {index}")
        if not 0 <= nominal < len(self.systems):
            raise InputError(f"nominal: give an index from 0 to {len(self.systems) - 1}")
        self.nominal = nominal
        self._latest: tuple[bytes, Complexes] | None = None

    @classmethod
    def from_grid(cls, build: Callable[..., System], **values: Iterable[float]) -> "PlantSet":
        """Call `build` with every combination of `values`; the first of each is nominal."""
        combinations = itertools.product(*values.values())
        return cls(build(**dict(zip(values, each, strict=True))) for each in combinations)

    def __len__(self) -> int:
        return len(self.systems)

    def templates(self, omega: ArrayLike) -> Complexes:
        """Return the responses, plants by frequencies: column k is the template at omega[k]."""
        grid = frequencies(omega)
        # Every specification of a problem asks for the same grid in turn.
        if self._latest is None or self._latest[0] != grid.tobytes():
            self._latest = grid.tobytes(), respond(self.systems, grid)
        return self._latest[1]

    def closed_loop_poles(self, controller: System) -> list[Complexes]:
        """Return the poles of each plant's closed loop, those that the loop cancels included."""
        require_siso(controller, "controller")
        return [_closed_loop_poles(system, controller) for system in self.systems]


def _closed_loop_poles(plant: System, controller: System) -> Complexes:
    factors = control.tf(controller)
    numerator, denominator = factors.num[0][0], factors.den[0][0]
    if isinstance(plant, control.StateSpace) and len(numerator) <= len(denominator):
        return control.feedback(plant, control.ss(controller)).poles()
    ratio = control.tf(plant)
    characteristic = np.polyadd(
        np.polymul(ratio.num[0][0], numerator), np.polymul(ratio.den[0][0], denominator)
    )
    return np.roots(characteristic).astype(complex)
