"""Changes to the main file and to the modules of a turbine on land.

They follow "API changes between versions" in OpenFAST's manual, and its readers where the manual
is silent. AeroDyn still translates its own inputs of 3.5, such as WakeMod and UAMod, so a run
keeps them, and a user's patch can name them.
"""

from collections.abc import Iterator

from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.upgrading._change import (
    V3_5,
    V4_0,
    V4_2,
    V5_0,
    Change,
    NoEquivalent,
    added,
    cells,
    change_rows,
    has,
    insert,
    line,
    per_blade,
    refused,
    removed,
    table_rows,
)

_TOO_OLD = "files older than 3.5 are not upgraded"
_PLATFORM_INERTIA = dict.fromkeys(("PtfmXYIner", "PtfmYZIner", "PtfmXZIner"), 0)
_FRICTION = "YawFrctMod M_CSmax M_FCSmax M_MCSmax M_CD M_FCD M_MCD sig_v sig_v2 OmgCut"
_NACELLE_DRAG = dict.fromkeys(("NacArea", "NacCd", "NacDragAC"), (0.0, 0.0, 0.0))
_DAMPER_PLACES = ("B", "N", "T", "S")  # blade, nacelle, tower and substructure
_DAMPER_MODES = {3: 5, 4: 6, 5: 7}


def _names_current_file(switch: str, name: str, label: str) -> Change:
    """Refuse an optional file of AeroDyn that lacks a `label` of version 4."""

    def is_current(aero: InputFile) -> bool:
        return not (switch in aero and aero.flag(switch)) or label in InputFile(aero.file(name))

    return refused(V4_0, "AeroDyn", is_current, f"its {name} needs new values, such as {label}")


def _add_coupling(main: InputFile) -> None:
    """Version 5's loose coupling diverges on structures that version 4 coupled by iteration."""
    iterated = main.integer("CompElast") == 2 or main.integer("CompSub") > 0
    insert(main, main.row("DT") + 1, f"{3 if iterated else 1}  ModCoupling")


def _has_tower_columns(aero: InputFile) -> bool:
    return all(len(cells(aero, row)) >= 7 for row in table_rows(aero, "NumTwrNds"))


def _add_tower_columns(aero: InputFile) -> None:
    """TwrCp and TwrCa, which only act under water."""
    change_rows(aero, table_rows(aero, "NumTwrNds"), lambda row: [*row[:5], "0", "0"])


def rename_aerodyn_models(aero: InputFile) -> None:
    """Translate the switches of 3.5 as AeroDyn does. It lets them overrule the newer labels."""

    def replace(label: str, *lines: str) -> None:
        aero.replace_lines(aero.row(label), aero.row(label) + 1, lines)

    if "WakeMod" in aero:
        wake = aero.integer("WakeMod")
        replace("WakeMod", line("Wake_Mod", 1 if wake == 2 else wake))
        if wake == 1:
            aero.set(DBEMT_Mod=0)
    if "UAMod" in aero:
        replace("UAMod", line("UA_Mod", aero.integer("UAMod")))
    if "AFAeroMod" in aero:
        unsteady = aero.integer("AFAeroMod") == 2
        replace("AFAeroMod")
        if not unsteady:
            aero.set(UA_Mod=0)
        if "AoA34" not in aero:
            insert(aero, aero.row("UA_Mod"), line("AoA34", unsteady))


def _remove_pitch_actuator(beam: InputFile) -> None:
    if beam.flag("UsePitchAct"):
        raise NoEquivalent("its pitch actuator (UsePitchAct) has become ElastoDyn's PitchDOF")
    beam.replace_lines(beam.row("UsePitchAct") - 1, beam.row("PitchC") + 1, [])


def _add_modal_damping(beam: InputFile) -> None:
    blade = InputFile(beam.file("BldFile"))
    insert(blade, blade.row("damp_type") + 5, "--- Modal damping", "1  n_modes", "0.0  zeta")
    blade.save()


def _old_dampers(servo: InputFile) -> Iterator[InputFile]:
    for place in _DAMPER_PLACES:
        count = servo.integer(f"Num{place}StC", 0)
        for name in servo.words(f"{place}StCfiles")[:count] if count else ():
            if "StC_XY_M" in (file := InputFile(servo.path.parent / name)):
                yield file


def _renumber_dampers(servo: InputFile) -> None:
    for file in _old_dampers(servo):
        mode, row = file.integer("StC_DOF_MODE"), file.row("StC_XY_M")
        file.set(StC_DOF_MODE=_DAMPER_MODES.get(mode, mode))
        file.replace_lines(row, row + 1, [f"{file.text('StC_XY_M')}  StC_Omni_M"])
        file.save()


MAIN_CHANGES = (
    refused(V3_5, "OpenFAST", has("MHK"), _TOO_OLD),
    Change(V5_0, "OpenFAST", has("ModCoupling"), _add_coupling),
    added(V5_0, "OpenFAST", "NumCrctn", {"RhoInf": 0.0, "ConvTol": 1e-4, "MaxConvIter": 6}),
    Change(
        V5_0,
        "OpenFAST",
        has("NRotors"),
        lambda main: insert(main, main.row("CompElast"), "1  NRotors"),
    ),
    added(V5_0, "OpenFAST", "CompIce", {"CompSoil": 0}),
    added(V5_0, "OpenFAST", "MHK", {"MirrorRotor": False}),
    added(V5_0, "OpenFAST", "IceFile", {"SoilFile": "unused"}),
)

MODULE_CHANGES = (
    refused(V3_5, "InflowWind", has("VelInterpCubic"), _TOO_OLD),
    refused(V3_5, "AeroDyn", has("VolHub"), _TOO_OLD),
    added(V4_0, "ElastoDyn", "PtfmYIner", _PLATFORM_INERTIA),
    added(V4_0, "ElastoDyn", "TeetHSSp", dict.fromkeys(_FRICTION.split(), 0), "Yaw friction"),
    added(V4_2, "ElastoDyn", "HubIner", {"HubIner_Teeter": 0}),
    added(V5_0, "ElastoDyn", "EdgeDOF", {"PitchDOF": False}),
    added(V5_0, "ElastoDyn", "PtfmCMzt", {"PtfmRefxt": 0, "PtfmRefyt": 0}),
    added(V5_0, "ElastoDyn", "TipMass(3)", per_blade(0, "PBrIner", "BlPIner")),
    # In 3.5 it acted only in a linearisation. Later it overrules the dynamic wake of a run.
    Change(
        V4_0,
        "AeroDyn",
        lambda aero: not ("FrozenWake" in aero and aero.flag("FrozenWake")),
        lambda aero: aero.set(FrozenWake=False),
        shows_version=False,
    ),
    removed(V5_0, "AeroDyn", "Buoyancy"),
    Change(
        V4_0,
        "AeroDyn",
        has("NacelleDrag"),
        lambda aero: insert(aero, aero.row("CompAA"), "False  NacelleDrag"),
    ),
    added(V4_0, "AeroDyn", "NacCenB", _NACELLE_DRAG),
    _names_current_file("TFinAero", "TFinFile", "TFinKp"),
    _names_current_file("CompAA", "AA_InputFile", "avgV"),
    Change(V5_0, "AeroDyn", _has_tower_columns, _add_tower_columns, shows_version=False),
    added(V5_0, "ServoDyn", "TPCOn", per_blade(0, "PitNeut", "PitSpr", "PitDamp")),
    Change(
        V5_0,
        "ServoDyn",
        lambda servo: not any(_old_dampers(servo)),
        _renumber_dampers,
        shows_version=False,
    ),
    Change(V5_0, "BeamDyn", lambda beam: "UsePitchAct" not in beam, _remove_pitch_actuator),
    Change(
        V5_0,
        "BeamDyn",
        lambda beam: "n_modes" in InputFile(beam.file("BldFile")),
        _add_modal_damping,
    ),
)
