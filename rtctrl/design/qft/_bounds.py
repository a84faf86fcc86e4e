"""QFT bounds: where on the Nichols chart the nominal open loop may lie."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.design.qft._response import frequencies
from rtctrl.design.qft._specification import Specification, sample, shared_plants

PHASE_STEP_DEG = 2.0
GAIN_STEP_DB = 0.5


@dataclass(frozen=True)
class Bound:
    """The joint bound of some specifications at one frequency.

    `excess_db[i, j]` is by how much the worst specification is exceeded, on the worst plant,
    if the nominal open loop has `gain_db[i]` and `phase_deg[j]`. The bound is its zero contour,
    so it may be open, closed or in several pieces.
    """

    omega: float
    phase_deg: Array
    gain_db: Array
    excess_db: Array

    def crossings_db(self, phase_deg: float) -> Array:
        """Return the gains, rising, at which the bound crosses the given phase."""
        column = np.array(
            [np.interp(phase_deg, self.phase_deg, row, period=360) for row in self.excess_db]
        )
        below = np.flatnonzero(np.diff(column > 0))
        share = column[below] / (column[below] - column[below + 1])
        return self.gain_db[below] + share * np.diff(self.gain_db)[below]


def bounds(
    specifications: Iterable[Specification],
    omega: ArrayLike,
    gain_range_db: tuple[float, float] = (-60.0, 60.0),
) -> list[Bound]:
    """Return the joint bound of the specifications at each design frequency, in rad/s."""
    wanted = list(specifications)
    plants = shared_plants(wanted)
    low, high = gain_range_db
    if not 0 < high - low <= 600:
        raise InputError("gain_range_db: give (low, high), at most 600 dB apart")
    phase = np.arange(-360, PHASE_STEP_DEG / 2, PHASE_STEP_DEG)
    gain = np.arange(low, high + GAIN_STEP_DB / 2, GAIN_STEP_DB)
    loop = 10 ** (gain[:, None] / 20) * np.exp(1j * np.radians(phase))
    found = []
    for frequency in frequencies(omega):
        here = np.array([frequency])
        controllers = loop / plants.templates(here)[plants.nominal, 0]
        terms = [sample(each, here) for each in wanted]
        # Row by row, so that a large plant set needs little memory.
        excess = [np.max([term.excess_db(row) for term in terms], axis=0) for row in controllers]
        found.append(Bound(float(frequency), phase, gain, np.array(excess)))
    return found
