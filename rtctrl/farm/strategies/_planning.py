"""A long plan, made a little in every round, so that it never holds one up.

Work is counted and not timed, so a run repeats exactly on any computer.
"""

from collections.abc import Generator
from typing import TypeVar

Answer = TypeVar("Answer")
Work = Generator[int, None, Answer]
"""Yields how many turbines it has dealt with since it last did."""

_TURBINES_PER_ROUND = 100


class Planning:
    def __init__(self) -> None:
        self._work: Work[None] | None = None

    @property
    def is_busy(self) -> bool:
        return self._work is not None

    def begin(self, work: Work[None]) -> None:
        self._work = work

    def go_on(self) -> None:
        """Do one round's share."""
        done = 0
        while self._work is not None and done < _TURBINES_PER_ROUND:
            try:
                done += next(self._work)
            except StopIteration:
                self._work = None


def finish(work: Work[Answer]) -> Answer:
    """Do all of it now."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value
