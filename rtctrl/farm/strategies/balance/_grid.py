"""Rows, columns and diagonals of a rectangular farm, and the winds that blow along them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl._errors import InputError

_OFF_GRID = 0.02  # of a spacing


@dataclass(frozen=True)
class Window:
    """Parallel groups of turbines, each listed from upwind, and the wind that they are for."""

    direction: float  # rad, the bearing that the wind comes from
    tolerance: float  # rad either side
    oblique: bool
    groups: tuple[NDArray[np.int64], ...]

    def holds(self, direction: float) -> bool:
        return abs(math.remainder(direction - self.direction, math.tau)) <= self.tolerance


def find_windows(positions: Array) -> list[Window]:
    """The eight windows of a grid at any angle, or the two of a single row."""
    grid, along, across = _find_grid(positions)
    windows = []
    for down, right in ((1, 0), (0, 1), (1, 1), (1, -1)):
        groups = [line for line in _lines(grid, down, right) if line.size > 1]
        if not groups:
            continue
        step = down * along + right * across
        sideways = [across] * abs(down) + [along] * abs(right)
        tolerance = _tolerance((max(map(len, groups)) - 1) * step, sideways)
        for sign in (1, -1):
            direction = math.atan2(*(-sign * step)) % math.tau
            ordered = tuple(line[::sign] for line in groups)
            windows.append(Window(direction, tolerance, bool(down and right), ordered))
    return windows


def _tolerance(reach: Array, sideways: list[Array]) -> float:
    """How far the wind may turn: until the line through a group's first turbine passes half a
    spacing beside its last (Zhao et al., eqs. 33 to 39)."""
    ends = [reach + sign * 0.5 * offset for offset in sideways for sign in (1, -1)]
    return min(abs(math.atan2(reach[0] * y - reach[1] * x, reach @ [x, y])) for x, y in ends)


def _lines(grid: NDArray[np.int64], down: int, right: int) -> list[NDArray[np.int64]]:
    if not (down and right):
        return list(grid.T if down else grid)
    turned = grid[:, ::right]
    return [turned.diagonal(offset) for offset in range(1 - len(grid), grid.shape[1])]


def _find_grid(positions: Array) -> tuple[NDArray[np.int64], Array, Array]:
    """Turbine indices by row and column, and the step from one row and one column to the next."""
    refusal = InputError(
        "farm.options.mode: 'paper' needs two or more turbines on a full, regular grid. "
        "Use the mode 'wakes', which takes any layout."
    )
    if len(positions) < 2:
        raise refusal
    offsets = positions - positions[0]
    nearest = offsets[np.argsort(np.hypot(*offsets.T), kind="stable")[1:]]
    along = nearest[0]
    aside = np.abs(nearest @ [-along[1], along[0]]) > 0.25 * along @ along
    across = nearest[aside][0] if aside.any() else np.array([-along[1], along[0]])
    exact = np.linalg.solve(np.column_stack([along, across]), offsets.T).T
    cells = np.rint(exact).astype(np.int64)
    # Fitted to all turbines, as the error of one surveyed step would add up along a row.
    design = np.column_stack([cells, np.ones(len(cells))])
    fit = np.linalg.lstsq(design, offsets)[0]
    cells -= cells.min(axis=0)
    shape = (cells.max(axis=0) + 1).tolist()
    uneven = np.abs(design @ fit - offsets).max() > _OFF_GRID * math.hypot(*along)
    if uneven or not math.prod(shape) == len(np.unique(cells, axis=0)) == len(cells):
        raise refusal
    grid = np.empty(shape, dtype=np.int64)
    grid[cells[:, 0], cells[:, 1]] = np.arange(len(cells))
    return grid, fit[0], fit[1] if aside.any() else across
