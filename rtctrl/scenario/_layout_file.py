"""Turbine positions, types and names from a CSV file, or from FLORIS's or windIO's YAML."""

import difflib
import re
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.files._tables import Table, read_table
from rtctrl.files._text import read_text
from rtctrl.files._units import split_ending
from rtctrl.files._yaml import MAX_BYTES, parse_yaml
from rtctrl.turbine._catalogue import BUILT_IN

Layout = tuple[list[list[Any]], list[str]]
"""[x, y] or [x, y, type] of each turbine, and their names if the file has any."""

_SUMMARIES = re.compile(r"(?i)(?<![a-z])(totals?|sum|mean|average)(?![a-z])")
_FRAMES = r"(?:utm\d*[ns]?|layout|pos|position|coord|coordinate|turbine|wt|wtg|loc|location|point)?"
_EAST, _NORTH = (f"{_FRAMES}(?:{axis}){_FRAMES}" for axis in ("x|e|east(ing)?", "y|n|north(ing)?"))
_TYPE = r"(turbine|wtg?)?(type|model)"
_NAME = r"(wind)?(turbine|wtg?)?(name|id|label|no|nr|number|tag)|wtg?"
_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999  # WGS 84


def read_layout(path: Path, folder: Path) -> Layout:
    """`folder` is where the case looks for turbine files."""
    if path.suffix.casefold() in (".yaml", ".yml"):
        return _read_yaml(path)
    table = read_table(path)
    if not table.has_header and len(table.names) != 2:
        raise InputError(f"{path}: has no header. Add a first row that names the columns x and y.")
    for name in table.names:
        for line, cell in zip(table.line_numbers, table.cells(name), strict=True):
            if _SUMMARIES.match(cell):
                raise InputError(f"{path}, line {line}: '{cell}' is no turbine. Remove that row.")
    kind, label = _find(table, _TYPE), _find(table, _NAME)
    if either := table.find("turbine"):
        holds_types = _are_types(table.texts(either), folder)
        kind, label = (either, label) if holds_types else (kind, either)
    kinds = table.texts(kind) if kind else [""] * len(table)
    places = [
        [*place, kind] if kind else place
        for place, kind in zip(_positions(table).tolist(), kinds, strict=True)
    ]
    names = table.texts(label) if label else []
    return places, [name or f"T{at + 1}" for at, name in enumerate(names)]


def _find(table: Table, pattern: str) -> str | None:
    for name in table.names:
        bare = split_ending(name, "length", "angle")[0]
        if re.fullmatch(pattern, re.sub(r"[\W_]", "", bare.casefold())):
            return name
    return None


def _are_types(cells: list[str], folder: Path) -> bool:
    """A column called `turbine` holds names unless a cell repeats or looks like a type."""
    return len(set(cells)) < len(cells) or any(
        not cell
        or re.search(r"(?i)\.ya?ml$", cell)
        or difflib.get_close_matches(cell.casefold(), BUILT_IN, cutoff=0.75)
        or (len(cell) < 200 and (folder / cell).exists())
        for cell in cells
    )


def _positions(table: Table) -> Array:
    east, north = (_find(table, _EAST), _find(table, _NORTH)) if table.has_header else ("1", "2")
    if east and north:
        return np.column_stack([table.measure(east, "length"), table.measure(north, "length")])
    longitude, latitude = _find(table, r"x?lon(g(itude)?)?|lng"), _find(table, r"y?lat(itude)?")
    if longitude and latitude:
        return _flattened(
            table.measure(longitude, "angle"), table.measure(latitude, "angle"), table
        )
    axis, way = ("y", "north") if east else ("x", "east")
    raise InputError(
        f"{table.source}: has no column '{axis}', in metres {way}. {suggestion(axis, table.names)}"
    )


def _flattened(longitude: Array, latitude: Array, table: Table) -> Array:
    """Metres from the first turbine, on the plane that touches the globe at the farm."""
    if np.abs(latitude).max() > 90 or np.abs(longitude).max() > 360:
        raise InputError(f"{table.source}: give latitude and longitude in decimal degrees.")
    middle = np.radians(latitude.mean())
    squeeze = 1 - _ECCENTRICITY_SQUARED * np.sin(middle) ** 2
    east = np.radians((longitude - longitude[0] + 180) % 360 - 180) * np.cos(np.radians(latitude))
    north = np.radians(latitude - latitude[0]) * (1 - _ECCENTRICITY_SQUARED) / squeeze
    return np.round(_EQUATOR / np.sqrt(squeeze) * np.column_stack([east, north]), 2)


def _read_yaml(path: Path) -> Layout:
    """Other files that it includes are not needed, because only positions and names are read."""
    text = re.sub(r"!include\b", "", read_text(path, MAX_BYTES))
    node = parse_yaml(text, path)
    names: Any = []
    for key in ("farm", "wind_farm", "layouts", 0, "initial_layout", "coordinates"):
        if isinstance(node, list) and key == 0:
            if len(node) != 1:
                raise InputError(f"{path}: has {len(node)} layouts. Keep the one to run.")
            node = node[0]
        elif isinstance(node, dict):
            names, node = node.get("turbine_identifiers", names), node.get(key, node)
    if isinstance(node, str) and node.endswith((".yaml", ".yml")) and node != text.strip():
        raise InputError(f"{path}: its layout is in {node}. Name that file in layout.file.")
    axes = [node.get(f"layout_{a}", node.get(a)) if isinstance(node, dict) else None for a in "xy"]
    if not (isinstance(axes[0], list) and isinstance(axes[1], list) and axes[0]):
        raise InputError(
            f"{path}: has neither FLORIS's farm.layout_x and layout_y, nor windIO's layouts with "
            "coordinates x and y."
        )
    if len(axes[0]) != len(axes[1]):
        raise InputError(f"{path}: has {len(axes[0])} values of x and {len(axes[1])} of y.")
    return [list(place) for place in zip(axes[0], axes[1], strict=True)], names or []
