"""FAST.Farm's main file (.fstf): writing ours, and the turbine table of any."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.openfast.decks._input_file import InputFile, format_value, parse_number, split_values
from rtctrl.openfast.decks._paths import locate
from rtctrl.openfast.decks._sections import Section, defaults, section_text
from rtctrl.openfast.fastfarm._grid import MEANDER_SCALE, RADIAL_POINTS, FarmGrid

_WAKE_DEFAULTS = (
    "f_c C_HWkDfl_O C_HWkDfl_OY C_HWkDfl_x C_HWkDfl_xY C_NearWake k_vAmb k_vShr Mod_WakeDiam "
    "C_WakeDiam Mod_Meander C_Meander"
)
_CURL_DEFAULTS = "Swirl k_VortexDecay NumVortices sigma_D FilterInit k_vCurl Mod_Projection"
_PLANES_PER_DIAMETER = 15 / MEANDER_SCALE  # what FAST.Farm 5 allots, whatever the step


@dataclass(frozen=True)
class TableRow:
    """One turbine of a .fstf file."""

    line: int
    words: list[str]
    x: float
    y: float
    deck: Path


def turbine_table(farm: InputFile) -> list[TableRow]:
    first = farm.row("NumTurbines") + 3
    count = farm.integer("NumTurbines")
    if not 1 <= count <= len(farm.lines) - first:
        raise InputError(f"{farm.where('NumTurbines')}: the table has no {count} rows.")
    rows = []
    for line in range(first, first + count):
        words, place = split_values(farm.lines[line]), f"{farm.path}, line {line + 1}"
        if len(words) < 4:
            raise InputError(f"{place}: a turbine's row starts with x, y, z and its .fst file.")
        x, y = parse_number(words[0], place), parse_number(words[1], place)
        deck = locate(words[3], farm.path.parent)
        if deck is None:
            raise InputError(f"{place}, WT_FASTInFile: there is no file {words[3]!r}.")
        rows.append(TableRow(line, words, x, y, deck))
    return rows


def read_positions(path: Path) -> list[tuple[float, float]]:
    """Where a .fstf file puts its turbines, in m. Its wind blows along x, so from 270 degrees."""
    return [(row.x, row.y) for row in turbine_table(InputFile(path))]


def farm_input(
    grid: FarmGrid, decks: Sequence[str], inflow: str, turbulent: bool, version: tuple[int, int]
) -> str:
    """FAST.Farm reads by position, and `version` decides which lines there are."""
    before = _control_sections(turbulent, version) | _wind_sections(grid, inflow, version)
    table = [
        section_text("Turbines", {"NumTurbines": len(decks)}),
        "WT_X WT_Y WT_Z WT_FASTInFile X0_High Y0_High Z0_High dX_High dY_High dZ_High",
        "(m) (m) (m) (-) (m) (m) (m) (m) (m) (m)",
    ]
    dx, dy, z = grid.high.origin
    for deck, (x, y) in zip(decks, grid.positions.tolist(), strict=True):
        cells = (x, y, 0.0, deck, x + dx, y + dy, z, *grid.high.spacing)
        table.append(" ".join(format_value(cell) for cell in cells))
    after = _wake_sections(grid, version) | _output_sections()
    lines = [
        "--- FAST.Farm input\nWritten by rtctrl",
        *(section_text(title, values) for title, values in before.items()),
        *table,
        *(section_text(title, values) for title, values in after.items()),
        "OutList\nEND\n",
    ]
    return "\n".join(lines)


def _control_sections(turbulent: bool, version: tuple[int, int]) -> dict[str, Section]:
    has_super_controller = version < (4, 1)
    run: Section = {"Echo": False, "AbortLevel": "FATAL", "TMax": 0}
    if has_super_controller:
        run["UseSC"] = False
    run |= {"Mod_AmbWind": 3 if turbulent else 2, "Mod_WaveField": 2, "Mod_SharedMooring": 0}
    sections = {"Run": run}
    if has_super_controller:
        sections["Super controller, not used"] = {"SC_FileName": "unused"}
    mooring: Section = {"SharedMoorFile": "unused", "DT_Mooring": 0.001, "WrMooringVis": False}
    return sections | {"Shared moorings, not used": mooring}


def _wind_sections(grid: FarmGrid, inflow: str, version: tuple[int, int]) -> dict[str, Section]:
    def steps(suffix: str) -> Section:
        return {f"DT_Low{suffix}": grid.low_step, f"DT_High{suffix}": grid.high_step}

    def by_axis(pattern: str, values: Sequence[float]) -> Section:
        return {pattern.format(axis): value for axis, value in zip("XYZ", values, strict=True)}

    sections: dict[str, Section] = {
        "VTK wind, not used": steps("-VTK") | {"WindFilePath": "unused", "ChkWndFiles": False},
        "InflowWind": steps("")
        | by_axis("N{}_Low", grid.low.counts)
        | by_axis("{}0_Low", grid.low.origin)
        | by_axis("d{}_Low", grid.low.spacing)
        | by_axis("N{}_High", grid.high.counts)
        | {"InflowFile": inflow},
    }
    if version >= (5, 0):
        names: Section = {"WindDirPrefix": "unused", "DirStartIndex": "0"}
        sections["AMReX wind, not used"] = names | steps("-AMReX")
    return sections


def _wake_sections(grid: FarmGrid, version: tuple[int, int]) -> dict[str, Section]:
    diameter, radial_step = grid.largest_diameter, grid.smallest_diameter / RADIAL_POINTS
    extent: Section = {"NumPlanes": grid.wake_planes}
    if version >= (5, 0):
        # A step shorter than the guidance's longest would use up the planes, and cut the wake.
        reach = max(grid.wake_length / diameter, grid.wake_planes / _PLANES_PER_DIAMETER - 1)
        extent = {"NumDFull": math.ceil(reach), "NumDBuff": 1}
    radii = math.ceil(1.5 * diameter / radial_step - 1e-9) + 1
    wake: Section = {
        "Mod_Wake": 1 + grid.curled,
        "RotorDiamRef": diameter,
        "dr": radial_step,
        "NumRadii": radii,
    }
    added: Section = {
        "WAT": 0,
        "WAT_BoxFile": "unused",
        "WAT_NxNyNz": (2, 2, 2),
        "WAT_DxDyDz": (1, 1, 1),
    }
    return {
        "Wakes": wake | extent | defaults(_WAKE_DEFAULTS),
        "Curled wakes": defaults(_CURL_DEFAULTS),
        "Wake-added turbulence": added | defaults("WAT_ScaleBox WAT_k_Def WAT_k_Grad"),
    }


def _output_sections() -> dict[str, Section]:
    def zeros(labels: str) -> Section:
        return dict.fromkeys(labels.split(), 0)

    planes = zeros("NOutDisWindXY OutDisWindZ NOutDisWindYZ OutDisWindX NOutDisWindXZ OutDisWindY")
    table: Section = {
        "SumPrint": False,
        "ChkptTime": 1e9,
        "TStart": 0,
        "OutFileFmt": 1,
        "TabDelim": True,
        "OutFmt": "ES10.3E2",
        "OutAllPlanes": False,
    }
    probes = zeros("NOutRadii OutRadii NOutDist OutDist NWindVel WindVelX WindVelY WindVelZ")
    return {
        "Visualisation": {"WrDisWind": False, **planes, "WrDisDT": "default"},
        "Output": table | probes,
    }
