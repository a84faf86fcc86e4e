"""Lines up what the turbines reported while the same air passed them.

A gust reaches the rear of a farm minutes after its front. Compared at one instant, the difference
would pass for a wake.
"""

import numpy as np

from rtctrl._arrays import Array

_KEPT = 16  # lessons; a gust keeps little of its shape for longer


class SameAir:
    """Keeps the last lessons, each as `[turbine, ...]`."""

    def __init__(self) -> None:
        self._lessons: Array | None = None
        self._count = 0

    def line_up(self, lesson: Array, lead: Array) -> Array:
        """Each turbine's part from `lead[turbine]` lessons ago, or NaN if there was none."""
        if self._lessons is None:
            self._lessons = np.full((_KEPT, *lesson.shape), np.nan)
        self._count += 1
        self._lessons[self._count % _KEPT] = lesson
        ago = np.minimum(np.rint(lead).astype(int), _KEPT - 1)
        return np.asarray(self._lessons[(self._count - ago) % _KEPT, np.arange(len(lesson))])
