"""Turbine positions, types and names from a CSV file, or from FLORIS's or windIO's YAML."""

import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.files._notices import tell
from rtctrl.files._numbers import is_mark
from rtctrl.files._tables import Table, read_table
from rtctrl.files._text import read_text
from rtctrl.files._units import split_ending
from rtctrl.files._yaml import MAX_BYTES, parse_yaml
from rtctrl.turbine._catalogue import BUILT_IN

Layout = tuple[list[list[Any]], list[str]]
"""[x, y] or [x, y, type] of each turbine, and their names if the file has any."""
_Columns = tuple[list[list[Any]], list[str], list[str]]  # places, the file's types, and names

_SUMMARIES = re.compile(r"(?i)(?<![a-z])(totals?|sum|mean|average)(?![a-z])")
_FRAMES = r"(?:utm\d*[ns]?|layout|pos|position|coord|coordinate|turbine|wt|wtg|loc|location|point)?"
# A lone `n` may be the turbine's number, so it comes last.
_EAST = [f"{_FRAMES}{axis}{_FRAMES}" for axis in ("x", "east(ing)?", "e")]
_NORTH = [f"{_FRAMES}{axis}{_FRAMES}" for axis in ("y", "north(ing)?", "n")]
_TYPE = r"(turbine|wtg?)?(type|model)"
_NAME = r"(wind)?(turbine|wtg?)?(name|id|label|no|nr|number|tag)|wtg?"
_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999  # WGS 84
_NESTING = ("farm", "wind_farm", "layouts", "initial_layout", "coordinates")
_READ = {*_NESTING, "x", "y", "layout_x", "layout_y", "turbine_identifiers"}
_TYPE_KEYS = {"turbine_type", "turbine_types", "turbines"}
_REMARKS = {"name", "description", "floris_version", "logging", "turbine_library_path"}


def read_layout(path: Path, folder: Path, types: Mapping[str, str | None]) -> Layout:
    """`folder` is where the case looks for turbine files, and `types` is `layout.types`."""
    is_yaml = path.suffix.casefold() in (".yaml", ".yml")
    places, kinds, names = _read_yaml(path, types) if is_yaml else _read_csv(path, folder, types)
    for unknown in (key for key in types if _plain(key) not in map(_plain, kinds)):
        listed = suggestion(unknown, filter(None, kinds))
        raise InputError(f"layout.types: {path} has no turbine of the type '{unknown}'. {listed}")
    ours = {kind: _our_type(kind, path, folder, types) for kind in dict.fromkeys(kinds)}
    rows = zip(places, kinds, strict=True)
    return [[*place, ours[kind]] if ours[kind] else place for place, kind in rows], names


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _our_type(kind: str, path: Path, folder: Path, types: Mapping[str, str | None]) -> str | None:
    """None stands for the case's turbine. FLORIS's `nrel_5MW` is our `nrel5mw`."""
    known = {name: name for name in BUILT_IN} | {_plain(key): types[key] for key in types}
    if not kind or _plain(kind) in known:
        return known.get(_plain(kind))
    if re.search(r"[/\\]|\.ya?ml$", kind) or (len(kind) < 200 and (folder / kind).exists()):
        return kind
    raise InputError(
        f"{path}: rtctrl has no turbine of the type '{kind}'. {suggestion(kind, BUILT_IN)} Or say "
        f"what stands for it, as in layout.types: {{{kind}: turbine.yaml}}; null is the case's own."
    )


def _read_csv(path: Path, folder: Path, types: Mapping[str, str | None]) -> _Columns:
    table = read_table(path)
    if not table.has_header and len(table.names) != 2:
        raise InputError(f"{path}: has no header. Add a first row that names the columns x and y.")
    for name in table.names:
        for line, cell in zip(table.line_numbers, table.cells(name), strict=True):
            if _SUMMARIES.match(cell):
                raise InputError(f"{path}, line {line}: '{cell}' is no turbine. Remove that row.")
    kind, label = _find(table, _TYPE), _find(table, _NAME)
    if either := table.find("turbine"):
        cells = table.texts(either)
        is_listed = bool(set(map(_plain, cells)) & set(map(_plain, types)))
        holds_types = not kind and (is_listed or _are_types(cells, folder))
        kind, label = (either, label) if holds_types else (kind, label or either)
    positions, axes = _positions(table)
    marked = is_mark(positions).all(axis=1) & (np.ptp(positions, axis=1) == 0)
    for row in np.flatnonzero(marked).tolist():
        tell(f"{path}, line {table.line_numbers[row]}: looks like a mark for a missing position.")
    table.tell_unused(*axes, kind, label)
    names = [name or f"T{at + 1}" for at, name in enumerate(table.texts(label) if label else [])]
    return positions.tolist(), table.texts(kind) if kind else [""] * len(table), names


def _find(table: Table, *patterns: str) -> str | None:
    bare = {name: _plain(split_ending(name, "length", "angle")[0]) for name in table.names}
    return next((n for pattern in patterns for n in bare if re.fullmatch(pattern, bare[n])), None)


def _are_types(cells: list[str], folder: Path) -> bool:
    """A column called `turbine` holds names unless a cell repeats or looks like a type."""
    return len(set(cells)) < len(cells) or any(
        not cell
        or re.search(r"(?i)\.ya?ml$", cell)
        or difflib.get_close_matches(cell.casefold(), BUILT_IN, cutoff=0.75)
        or (len(cell) < 200 and (folder / cell).exists())
        for cell in cells
    )


def _positions(table: Table) -> tuple[Array, tuple[str, str]]:
    """With the columns that hold them."""
    east, north = (_find(table, *_EAST), _find(table, *_NORTH)) if table.has_header else ("1", "2")
    if east and north:
        metres = [table.measure(axis, "length") for axis in (east, north)]
        return np.column_stack(metres), (east, north)
    longitude, latitude = _find(table, r"x?lon(g(itude)?)?|lng"), _find(table, r"y?lat(itude)?")
    if longitude and latitude:
        angles = table.measure(longitude, "angle"), table.measure(latitude, "angle")
        return _flattened(*angles, table), (longitude, latitude)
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


def _read_yaml(path: Path, types: Mapping[str, str | None]) -> _Columns:
    """Files that it includes are not opened. An included turbine is known by its file's name."""
    text = re.sub(r"!include\b", "", read_text(path, MAX_BYTES))
    node = parse_yaml(text, path)
    levels = []
    for key in (*_NESTING, None):
        if isinstance(node, list) and key == "initial_layout":
            if len(node) != 1:
                raise InputError(f"{path}: has {len(node)} layouts. Keep the one to run.")
            node = node[0]
        if isinstance(node, dict):
            levels.append(node)
            node = node.get(key, node)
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
    found = {key: value for level in levels for key, value in level.items()}
    is_flat = isinstance(found.get("z"), list) and not any(found["z"])
    harmless = _READ | _TYPE_KEYS | _REMARKS | ({"z"} if is_flat else set())
    if others := [str(key) for key in found if key not in harmless]:
        tell(f"{path}: rtctrl reads positions, names and types, and not {', '.join(others)}.")
    kinds = _yaml_types(levels, path, types)
    if len(kinds) not in (1, len(axes[0])):
        raise InputError(f"{path}: has {len(axes[0])} turbines and {len(kinds)} types.")
    places = [list(place) for place in zip(axes[0], axes[1], strict=True)]
    return places, kinds * (len(places) // len(kinds)), found.get("turbine_identifiers") or []


def _yaml_types(
    levels: list[dict[Any, Any]], path: Path, types: Mapping[str, str | None]
) -> list[str]:
    """One for each turbine, or one for all. windIO lists numbers, and describes each apart."""
    stated = [level[key] for level in levels for key in _TYPE_KEYS if level.get(key)]
    listed = next((each for each in reversed(stated) if isinstance(each, list)), None)
    if listed is not None:
        described = next((each for each in stated if isinstance(each, dict)), {})
        by_key = {str(key): value for key, value in described.items()}
        return [_type_name(by_key.get(str(each), each)) for each in listed]
    name = _type_name(stated[0]) if stated else ""
    if not name or _plain(name) in (*BUILT_IN, *map(_plain, types)):
        return [name]
    # windIO's one turbine is a whole description, of which the case's turbine may be an import.
    tell(f"{path}: its turbine '{name}' is not read. The case's turbine stands in every place.")
    return [""]


def _type_name(entry: Any) -> str:
    if isinstance(entry, dict):
        return str(entry.get("turbine_type") or entry.get("name") or "unnamed")
    return Path(entry).stem if str(entry).endswith((".yaml", ".yml")) else str(entry)
