"""Where the turbines stand: the case file's `layout:` section. x points east and y north."""

import re
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.files._settings import Settings
from rtctrl.files._tables import Table, read_table

MAX_TURBINES = 5000
_MAX_COORDINATE = 1e8  # m; beyond any map grid
_SUMMARIES = re.compile(r"(?i)(?<![a-z])(totals?|sum|mean|average)(?![a-z])")
_METRES = {"": 1.0, "-": 1.0, "m": 1.0, "km": 1000.0, "ft": 0.3048}

Count = Annotated[int, Field(ge=1, le=MAX_TURBINES)]
Spacing = Annotated[float, Field(ge=1, le=1000)]
Coordinate = Annotated[float, Field(ge=-_MAX_COORDINATE, le=_MAX_COORDINATE)]
Place = tuple[Coordinate, Coordinate] | tuple[Coordinate, Coordinate, str]


class LayoutSettings(Settings):
    """A grid, a list of coordinates or a CSV file. Without any of them, one turbine."""

    rows: Count = 1
    """Turbines of a grid from north to south. T1 is in the north-west, and T2 south of it."""
    columns: Count = 1
    """Turbines of a grid from west to east."""
    spacing: Spacing = 7.0
    """Distance between rows, in rotor diameters."""
    column_spacing: Spacing | None = None
    """Distance between columns, in rotor diameters, if it differs."""
    coordinates: Annotated[tuple[Place, ...], Field(max_length=MAX_TURBINES)] = ()
    """One [x, y] or [x, y, turbine] per turbine, in metres east and north."""
    file: str | None = None
    """A CSV file with the columns x and y, and turbine if the types are mixed."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        grid = self.rows * self.columns
        if grid > MAX_TURBINES:
            raise ValueError(f"has {grid} turbines, and the limit is {MAX_TURBINES}")
        if self.coordinates and self.file:
            raise ValueError("give either coordinates or file, not both")
        return self

    def anchored(self, folder: Path) -> Self:
        """With `file`, taken from `folder`, read into `coordinates`, so that it stands alone."""
        if self.file is None:
            return self
        places = _read_places(folder / Path(self.file).expanduser())
        return type(self)(coordinates=places)

    def positions(self, diameter: float) -> Array:
        """[turbine, (x, y)] in metres. Coordinates and files take the place of the grid."""
        if places := self.anchored(Path()).coordinates:
            return np.array([place[:2] for place in places], dtype=float)
        column, row = np.divmod(np.arange(self.rows * self.columns), self.rows)
        across = self.column_spacing or self.spacing
        return diameter * np.column_stack([across * column, self.spacing * (self.rows - 1 - row)])

    def turbine_names(self, default: str) -> list[str]:
        """The name or file of each turbine's type."""
        if places := self.anchored(Path()).coordinates:
            return [place[2] if len(place) == 3 else default for place in places]
        return [default] * (self.rows * self.columns)


def check_clearance(positions: Array, diameters: Array, source: object) -> None:
    """Refuse rotors that could touch, which is mostly a layout in the wrong unit."""
    for index in range(1, len(positions)):
        gaps = np.hypot(*(positions[:index] - positions[index]).T)
        touching = np.flatnonzero(gaps < 0.5 * (diameters[:index] + diameters[index]) - 1e-6)
        if touching.size:
            other = int(touching[0])
            raise InputError(
                f"{source}: layout: T{other + 1} and T{index + 1} are {gaps[other]:.3g} m apart, "
                "so their rotors touch. Give coordinates in metres, not in diameters, kilometres "
                "or degrees, and list each turbine once."
            )


def _read_places(path: Path) -> tuple[Place, ...]:
    table = read_table(path)
    if len(table) > MAX_TURBINES:
        raise InputError(f"{path}: has {len(table)} turbines, and the limit is {MAX_TURBINES}.")
    if not table.has_header and len(table.names) != 2:
        raise InputError(f"{path}: has no header. Add a first row that names the columns x and y.")
    for name in table.names:
        for line, cell in zip(table.line_numbers, table.texts(name), strict=True):
            if _SUMMARIES.match(cell):
                raise InputError(f"{path}, line {line}: '{cell}' is no turbine. Remove that row.")
    east = _metres(table, "1", "x", "east", "easting")
    north = _metres(table, "2", "y", "north", "northing")
    column = table.find("turbine", "type", "turbine_type", "turbine type", "model")
    kinds = table.texts(column) if column else [""] * len(table)
    return tuple(
        (x, y, kind) if kind else (x, y) for x, y, kind in zip(east, north, kinds, strict=True)
    )


def _metres(table: Table, position: str, *names: str) -> list[float]:
    column = table.find(*names) if table.has_header else position
    if column is None:
        raise InputError(
            f"{table.source}: has no column '{names[0]}', in metres {names[1]}. "
            + suggestion(names[0], table.names)
        )
    scale = _METRES.get(table.unit(column).casefold())
    if scale is None:
        raise InputError(
            f"{table.source}: column '{column}' is in '{table.unit(column)}'. Give it in metres."
        )
    values = scale * table.numbers(column)
    if np.abs(values).max() > _MAX_COORDINATE:
        raise InputError(f"{table.source}: column '{column}' is too large. Give it in metres.")
    return values.tolist()
