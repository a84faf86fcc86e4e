"""Changes to FAST.Farm's main file."""

import math

from rtctrl.openfast.decks._input_file import InputFile, Value
from rtctrl.openfast.upgrading._change import (
    V3_5,
    V4_0,
    V4_1,
    V5_0,
    Change,
    added,
    has,
    insert,
    line,
    refused,
)

_FULL, _BUFFER, _MEANDER = 15, 5, 1.9  # the defaults of NumDFull, NumDBuff and C_Meander
_VISCOSITY_PARTS = ("k_v{}", "C_v{}_FMin", "C_v{}_DMin", "C_v{}_DMax", "C_v{}_Exp")
_VISCOSITY_DEFAULTS = {"Amb": (0.05, 1.0, 0.0, 1.0, 0.01), "Shr": (0.016, 0.2, 3.0, 25.0, 0.1)}
_ADDED_TURBULENCE: dict[str, Value] = {
    "WAT": 0,
    "WAT_BoxFile": "unused",
    "WAT_NxNyNz": (2, 2, 2),
    "WAT_DxDyDz": (1, 1, 1),
    **dict.fromkeys(("WAT_ScaleBox", "WAT_k_Def", "WAT_k_Grad"), "default"),
}
_AMREX: dict[str, Value] = {
    "WindDirPrefix": "unused",
    "DirStartIndex": "0",
    "DT_Low-AMReX": 1,
    "DT_High-AMReX": 1,
}


def wake_planes(farm: InputFile) -> int:
    """The most planes that a wake may have. One is shed in each low-resolution step."""
    if "NumPlanes" in farm:
        return farm.integer("NumPlanes")
    length = farm.number("NumDFull", _FULL) + farm.number("NumDBuff", _BUFFER)
    return math.ceil(length * _planes_per_diameter(farm))


def _planes_per_diameter(farm: InputFile) -> float:
    """What FAST.Farm 5 allots, whatever the step."""
    return 15 / max(farm.number("C_Meander", _MEANDER), 1.0)  # it refuses less than 1 itself


def _join_viscosities(farm: InputFile) -> None:
    """Ten lines become two lists. Version 3.5's defaults are written out, as the later differ."""
    lists = [
        line(
            f"k_v{kind}",
            [farm.number(p.format(kind), d) for p, d in zip(_VISCOSITY_PARTS, usual, strict=True)],
        )
        for kind, usual in _VISCOSITY_DEFAULTS.items()
    ]
    farm.replace_lines(farm.row("k_vAmb"), farm.row("C_vShr_Exp") + 1, lists)


def _remove_super_controller(farm: InputFile) -> None:
    farm.replace_lines(farm.row("SC_FileName") - 1, farm.row("SC_FileName") + 1, [])
    farm.replace_lines(farm.row("UseSC"), farm.row("UseSC") + 1, [])


def farm_changes(diameter: float, wake_length: float) -> tuple[Change, ...]:
    """Newer versions state the rotor's `diameter`, and the `wake_length` to follow, in m."""

    def state_wake_length(farm: InputFile) -> None:
        # The length also decides the number of planes, of which a short step needs many.
        for_planes = farm.integer("NumPlanes") / _planes_per_diameter(farm) - _BUFFER
        full = math.ceil(max(_FULL, wake_length / farm.number("RotorDiamRef"), for_planes))
        row = farm.row("NumPlanes")
        farm.replace_lines(row, row + 1, [line("NumDFull", full), line("NumDBuff", "default")])

    def state_diameter(farm: InputFile) -> None:
        insert(farm, farm.row("dr"), line("RotorDiamRef", diameter))

    module = "FAST.Farm"
    return (
        refused(V3_5, module, has("Mod_Wake"), "files older than 3.5 are not upgraded"),
        added(V4_0, module, "Mod_AmbWind", {"Mod_WaveField": 2}),
        added(V4_0, module, "DT_Mooring", {"WrMooringVis": False}),
        Change(V4_0, module, has("RotorDiamRef"), state_diameter),
        Change(V4_0, module, lambda farm: "C_vShr_Exp" not in farm, _join_viscosities),
        added(V4_0, module, "Mod_Projection", _ADDED_TURBULENCE, "Wake-added turbulence"),
        Change(V4_1, module, lambda farm: "UseSC" not in farm, _remove_super_controller),
        added(V5_0, module, "InflowFile", _AMREX, "AMReX wind"),
        Change(V5_0, module, has("NumDFull"), state_wake_length),
    )
