"""Changes to HydroDyn, and the SeaState file that version 4.0 split from it."""

from pathlib import Path

from rtctrl.openfast.decks._input_file import InputFile, parse_number
from rtctrl.openfast.decks._paths import locate
from rtctrl.openfast.upgrading._change import (
    V4_0,
    V4_1,
    V5_0,
    Change,
    NoEquivalent,
    added,
    cells,
    change_rows,
    empty_table,
    has,
    insert,
    line,
    table_rows,
)

# Version 3.5 computed the waves at each node of a member, and SeaState does so on a grid.
_GRID_MARGIN, _GRID_SPACING, _GRID_LEVELS = 2.0, 5.0, 20  # m, m, and points over the depth
_EXTERNAL_KINEMATICS = "6"
_HEADING_OPTIONS = {"PtfmYMod": 0, "PtfmRefY": 0, "PtfmYCutOff": 0.01, "NExctnHdg": 36}


def _between(file: InputFile, first: str, last: str) -> list[str]:
    return file.lines[file.row(first) : file.row(last) + 1]


def _grid(hydro: InputFile) -> list[str]:
    """It covers every joint, with two points to each side at least."""
    joints = [cells(hydro, row) for row in table_rows(hydro, "NJoints")]
    halves = [
        _GRID_MARGIN + max((abs(parse_number(j[n], str(hydro.path))) for j in joints), default=0.0)
        for n in (1, 2)
    ]
    counts = [2 + int(half / _GRID_SPACING) for half in halves]
    return [
        *map(line, ("X_HalfWidth", "Y_HalfWidth"), halves),
        line("Z_Depth", "default"),
        *map(line, ("NX", "NY", "NZ"), (*counts, _GRID_LEVELS)),
    ]


def _write_sea_state(hydro: InputFile) -> Path:
    if hydro.text("WaveMod") == _EXTERNAL_KINEMATICS:
        raise NoEquivalent("HydroDyn's wave kinematics files (WaveMod 6) have another format there")
    constrained = ("ConstWaveMod", "CrestHmax", "CrestTime", "CrestXi", "CrestYi")
    points = ("NWaveKin", "WaveKinxi", "WaveKinyi", "WaveKinzi")
    lines = [
        *("--- SeaState input file", "Split from HydroDyn's by rtctrl", line("Echo", False)),
        *("--- Water", *_between(hydro, "WtrDens", "MSL2SWL")),
        *("--- Grid", *_grid(hydro)),
        *("--- Waves", *_between(hydro, "WaveMod", "WvKinFile")),
        *("--- Second-order waves", *_between(hydro, "WvDiffQTF", "WvHiCOffS")),
        *("--- Constrained waves", *(line(label, 0) for label in constrained)),
        *("--- Current", *_between(hydro, "CurrMod", "CurrDIDir")),
        *("--- MacCamy-Fuchs diffraction", line("MCFD", 0)),
        *("--- Output", line("SeaStSum", False), line("OutSwtch", 2)),
        *(line("OutFmt", "ES11.4e2"), line("OutSFmt", "A11")),
        *(line("NWaveElev", 1), line("WaveElevxi", 0), line("WaveElevyi", 0)),
        *(line(label, 0) for label in points),
        *("--- Output channels", '"Wave1Elev"', "END"),
    ]
    path = hydro.path.with_name(f"SeaState_of_{hydro.path.name}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def _split_sea_state(main: InputFile) -> None:
    """Also where HydroDyn is off, as the case may switch it on."""
    name, path = "unused", locate(main.text("HydroFile"), main.path.parent)
    if path and "WaveMod" in (hydro := InputFile(path)):
        name = _write_sea_state(hydro).name
        hydro.replace_lines(hydro.row("WtrDens") - 1, hydro.row("CurrDIDir") + 1, [])
        hydro.lines = [
            text for text in hydro.lines if not text.lstrip('" ').startswith("Wave1Elev")
        ]
        hydro.save()
    insert(main, main.row("CompHydro"), line("CompSeaSt", main.integer("CompHydro")))
    insert(main, main.row("HydroFile"), line("SeaStFile", name))


def _add_strip_theory_options(hydro: InputFile) -> None:
    """With full buoyancy coefficients (Cb) and the analytical hydrostatics of 3.5."""
    options = "--- Strip theory", line("WaveDisp", 0), line("AMMod", 0)
    insert(hydro, hydro.row("NAxCoef") - 1, *options)
    simple = hydro.row("NCoefDpth") - 2
    change_rows(hydro, range(simple, simple + 1), lambda row: [*row[:12], "1", "1"])
    change_rows(hydro, table_rows(hydro, "NCoefDpth"), lambda row: [*row[:13], "1", "1"])
    change_rows(hydro, table_rows(hydro, "NCoefMembers"), lambda row: [*row[:25], *"1111"])
    change_rows(hydro, table_rows(hydro, "NMembers"), lambda row: [*row[:7], "1", *row[7:8]])


def _add_rectangular_members(hydro: InputFile) -> None:
    change_rows(hydro, table_rows(hydro, "NMembers"), lambda row: [*row[:5], "1", "0", *row[5:9]])
    simple = "--- Simple rectangular coefficients", "Columns", "(-)", " ".join("0" * 18)
    insert(hydro, hydro.row("NCoefDpth") - 1, *simple)
    for label in ("NPropSets", "NCoefDpth", "NCoefMembers"):
        insert(hydro, table_rows(hydro, label).stop, *empty_table("Rectangular", f"{label}Rec"))
        row = hydro.row(label)
        hydro.replace_lines(row, row + 1, [line(f"{label}Cyl", hydro.integer(label))])


def _add_extra_freedoms(hydro: InputFile) -> None:
    none = line("NAddDOF", [0] * hydro.integer("NBody"))
    insert(hydro, hydro.row("PtfmCOByt") + 1, none)


SEA_STATE_SPLIT = Change(V4_0, "OpenFAST", has("CompSeaSt"), _split_sea_state)

WATER_CHANGES = (
    added(V5_0, "SeaState", "WaveStMod", {"WvCrntMod": 0}),
    added(V4_0, "HydroDyn", "ExctnMod", {"ExctnDisp": 0, "ExctnCutOff": 10} | _HEADING_OPTIONS),
    Change(V4_0, "HydroDyn", has("WaveDisp"), _add_strip_theory_options),
    Change(V4_1, "HydroDyn", has("NPropSetsRec"), _add_rectangular_members),
    Change(V5_0, "HydroDyn", has("NAddDOF"), _add_extra_freedoms),
    added(V5_0, "HydroDyn", "AMMod", {"HstMod": 0}),
)
