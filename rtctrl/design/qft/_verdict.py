"""The check of a controller against specifications, over the whole plant set."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array, Complexes
from rtctrl.design.qft._response import System, decibels, frequencies, respond
from rtctrl.design.qft._specification import Specification, sample, shared_plants

# An optimised loop rests on its bounds, so it may cross them by rounding.
TOLERANCE_DB = 0.05


@dataclass(frozen=True)
class Verdict:
    """How a controller does. `excess_db` holds, by specification, the worst plant at each omega.

    The margins are the smallest over the plant set and the crossings on the grid, and infinite
    where there is no crossing. The gain margin counts a fall in gain as well as a rise.
    """

    omega: Array
    excess_db: dict[str, Array]
    stable: bool
    gain_margin_db: float
    phase_margin_deg: float

    @property
    def failures(self) -> list[str]:
        """Say what is not met, one line each."""
        lines = [] if self.stable else ["the closed loop is unstable for at least one plant"]
        for name, excess in self.excess_db.items():
            if excess.max() > TOLERANCE_DB:
                worst = self.omega[excess.argmax()]
                lines.append(f"{name} is exceeded by {excess.max():.2f} dB at {worst:.3g} rad/s")
        return lines

    @property
    def met(self) -> bool:
        """Whether every plant is stable and inside every limit."""
        return not self.failures


def verify(
    specifications: Iterable[Specification], controller: System, omega: ArrayLike
) -> Verdict:
    """Check stability by the closed-loop poles, and each specification at every `omega`."""
    wanted = list(specifications)
    plants = shared_plants(wanted)
    grid = np.unique(frequencies(omega))
    stable = all(np.all(poles.real < 0) for poles in plants.closed_loop_poles(controller))
    response = respond(controller, grid)[0]
    excess: dict[str, Array] = {}
    for each in wanted:
        worst = sample(each, grid).excess_db(response)
        excess[each.name] = np.maximum(worst, excess.get(each.name, worst))
    return Verdict(grid, excess, stable, *margins(plants.templates(grid) * response))


def margins(loops: Complexes) -> tuple[float, float]:
    """The least gain margin in dB and phase margin in deg of `loops[plant, frequency]`."""
    at_real_axis = _where_zero(loops.imag, loops)
    at_unit_gain = _where_zero(decibels(loops), loops)
    gain = np.abs(decibels(at_real_axis[at_real_axis.real < 0]))
    phase = np.degrees(np.abs(np.angle(-at_unit_gain)))
    return float(gain.min(initial=np.inf)), float(phase.min(initial=np.inf))


def _where_zero(measure: Array, loops: Complexes) -> Complexes:
    crossed = np.diff(measure > 0, axis=1)
    before, after = measure[:, :-1][crossed], measure[:, 1:][crossed]
    return loops[:, :-1][crossed] + np.diff(loops, axis=1)[crossed] * before / (before - after)
