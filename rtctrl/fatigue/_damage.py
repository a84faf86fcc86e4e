"""Damage-equivalent loads (DELs) and Miner's damage from counted cycles."""

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.fatigue._arguments import require_positive, require_slope
from rtctrl.fatigue._rainflow import Cycles, Rainflow, Residue, blocks_of


class DamageCounter:
    """The fatigue of one channel, fed block by block in constant memory.

    With `ultimate`, the load at which the part fails at once, Goodman's rule turns each cycle into
    one of zero mean: its range is divided by 1 - |mean| / ultimate.
    """

    def __init__(
        self, slope: float, *, ultimate: float | None = None, residue: Residue = "half"
    ) -> None:
        require_slope(slope)
        require_positive(ultimate=ultimate)
        self._slope, self._ultimate, self._residue = slope, ultimate, residue
        self._rainflow = Rainflow()
        self._one_cycle_range = 0.0  # the range that does all the closed cycles' damage at once

    def add(self, samples: ArrayLike) -> None:
        """Count the next samples."""
        for block in blocks_of(samples):
            self._one_cycle_range = self._with(self._rainflow.add(block))

    def equivalent_load(self, cycles: float) -> float:
        """The range that does the damage so far in `cycles` cycles; seconds give the 1 Hz DEL."""
        require_positive(cycles=cycles)
        return self._with(self._rainflow.residue(self._residue)) / cycles ** (1 / self._slope)

    def damage(self, strength: float, cycles: float) -> float:
        """Miner's sum, for an S-N curve on which the range `strength` lasts `cycles` cycles."""
        require_positive(strength=strength)
        return miner_damage(self.equivalent_load(cycles), strength, self._slope)

    def _with(self, cycles: Cycles) -> float:
        ranges = cycles.ranges
        if self._ultimate is not None and len(ranges):
            largest = np.abs(cycles.means).max()
            if largest >= self._ultimate:
                raise InputError(
                    f"ultimate: is {self._ultimate:g}, but a cycle has a mean of {largest:g}. "
                    "Give the ultimate load in the channel's unit."
                )
            ranges = ranges / (1 - np.abs(cycles.means) / self._ultimate)
        return power_sum(
            np.append(ranges, self._one_cycle_range), np.append(cycles.counts, 1.0), self._slope
        )


def equivalent_load(
    samples: ArrayLike,
    slope: float,
    cycles: float,
    *,
    ultimate: float | None = None,
    residue: Residue = "half",
) -> float:
    """The DEL of a whole history as a range: (sum of count x range^slope / cycles)^(1/slope)."""
    counter = DamageCounter(slope, ultimate=ultimate, residue=residue)
    counter.add(samples)
    return counter.equivalent_load(cycles)


def miner_damage(load: float, strength: float, slope: float) -> float:
    """Damage from a DEL and the S-N curve's range at the same number of cycles."""
    try:
        return (load / strength) ** slope
    except OverflowError:
        raise InputError(f"strength: is {strength:g}. Give it in the channel's unit.") from None


def power_sum(ranges: Array, counts: Array, slope: float) -> float:
    """(sum of count x range^slope)^(1/slope), scaled so that a steep slope cannot overflow."""
    largest = float(ranges.max(initial=0.0))
    if largest == 0:
        return 0.0
    return largest * float((counts * (ranges / largest) ** slope).sum()) ** (1 / slope)
