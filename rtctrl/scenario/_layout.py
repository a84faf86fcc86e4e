"""Where the turbines stand: the case file's `layout:` section. x points east and y north."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._settings import Settings, validate
from rtctrl.scenario._layout_file import read_layout

MAX_TURBINES = 5000
_MAX_COORDINATE = 1e8  # m; beyond any map grid

Name = Annotated[str, Field(min_length=1, max_length=60)]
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
    """A CSV file with x and y or with latitude and longitude, or a FLORIS or windIO file."""
    names: tuple[Name, ...] = ()
    """The turbines' names in all results. Left out, they are T1, T2 and so on."""
    types: dict[str, str | None] = Field(default_factory=dict)
    """The turbine that stands for a type in `file`, as in `iea_10MW: turbine.yaml`; null is the
    case's `turbine`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        grid = self.rows * self.columns
        if grid > MAX_TURBINES:
            raise ValueError(f"has {grid} turbines, and the limit is {MAX_TURBINES}")
        if self.coordinates and self.file:
            raise ValueError("give either coordinates or file, not both")
        if self.types and not self.file:
            raise ValueError("types belong to a file. Give both in the same place")
        count = len(self.coordinates) or grid
        if self.names and not self.file and len(self.names) != count:
            raise ValueError(f"has {count} turbines and {len(self.names)} names")
        for name, times in Counter(name.casefold() for name in self.names).most_common(1):
            if times > 1:
                raise ValueError(f"the name '{name}' is given {times} times")
        return self

    def anchored(self, folder: Path) -> Self:
        """With `file`, taken from `folder`, read into `coordinates`, so that it stands alone."""
        if self.file is None:
            return self
        path = folder / Path(self.file).expanduser()
        places, names = read_layout(path, folder, self.types)
        if len(places) > MAX_TURBINES:
            raise InputError(
                f"{path}: has {len(places)} turbines, and the limit is {MAX_TURBINES}."
            )
        return validate(type(self), {"coordinates": places, "names": self.names or names}, path)

    def positions(self, diameter: float) -> Array:
        """[turbine, (x, y)] in metres. Coordinates and files take the place of the grid."""
        if places := self.anchored(Path()).coordinates:
            return np.array([place[:2] for place in places], dtype=float)
        column, row = np.divmod(np.arange(self.rows * self.columns), self.rows)
        across = self.column_spacing or self.spacing
        return diameter * np.column_stack([across * column, self.spacing * (self.rows - 1 - row)])

    def turbine_names(self) -> list[str]:
        """What results call each turbine."""
        names = self.anchored(Path()).names
        return list(names) or [f"T{at + 1}" for at in range(len(self.turbine_types("")))]

    def turbine_types(self, default: str) -> list[str]:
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
