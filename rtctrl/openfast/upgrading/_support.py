"""Changes to SubDyn and ExtPtfm."""

from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.upgrading._change import (
    V4_0,
    V4_1,
    V5_0,
    Change,
    NoEquivalent,
    cells,
    change_rows,
    empty_table,
    has,
    insert,
    refused,
    removed,
    table_rows,
)

_CIRCULAR_BEAM, _ARBITRARY_BEAM = "1", "4"
_NO_COSINES = "-1"


def _circles(sub: InputFile) -> range:
    return table_rows(sub, "NPropSetsCyl" if "NPropSetsCyl" in sub else "NPropSets")


def _remove_reduction_switch(sub: InputFile) -> None:
    if not sub.flag("CBMod"):
        sub.set(Nmodes=-1)  # all of them
    sub.replace_lines(sub.row("CBMod"), sub.row("CBMod") + 1, [])


def _has_springs(sub: InputFile) -> bool:
    """SubDyn reads by position, so the table's label cannot be relied on."""
    return table_rows(sub, "NRigidPropSets").stop + 1 < sub.row("NCOSMs")


def _add_springs(sub: InputFile) -> None:
    insert(sub, sub.row("NCOSMs") - 1, *empty_table("Springs", "NSpringPropSets"))


def _with_spin(member: list[str]) -> list[str]:
    """A beam's last column was a matrix of direction cosines, and is now an angle."""
    cosines = member[6] if len(member) > 6 else _NO_COSINES
    if member[5] == _ARBITRARY_BEAM:
        raise NoEquivalent("its beams of arbitrary section need a spin angle and XsecJt")
    return [*member[:6], "0" if member[5] == _CIRCULAR_BEAM else cosines]


def _add_rectangular_beams(sub: InputFile) -> None:
    change_rows(sub, table_rows(sub, "NMembers"), _with_spin)
    change_rows(sub, table_rows(sub, "NXPropSets"), lambda row: [*row[:10], row[9]])
    insert(sub, _circles(sub).stop, *empty_table("Rectangular beams", "NPropSetsRec"))


def _has_transition_pieces(sub: InputFile) -> bool:
    return any(cells(sub, row)[:1] == ["RBSurge"] for row in range(sub.row("NJoints")))


def _add_transition_pieces(sub: InputFile) -> None:
    change_rows(sub, table_rows(sub, "NInterf"), lambda row: [row[0], "1", *row[1:7]])
    names = "RBSurge RBSway RBHeave RBRoll RBPitch RBYaw"
    insert(sub, sub.row("NJoints") - 1, "--- Initial position", names, "(-)", "0 0 0 0 0 0")


SUPPORT_CHANGES = (
    removed(V4_0, "SubDyn", "GuyanLoadCorrection"),
    Change(V4_0, "SubDyn", lambda sub: "CBMod" not in sub, _remove_reduction_switch),
    Change(V4_0, "SubDyn", _has_springs, _add_springs),
    Change(
        V4_1,
        "SubDyn",
        lambda sub: _circles(sub).stop + 1 < sub.row("NXPropSets"),
        _add_rectangular_beams,
    ),
    Change(V5_0, "SubDyn", _has_transition_pieces, _add_transition_pieces),
    refused(V5_0, "ExtPtfm", has("RBMod"), "its reduced model must be written in a new format"),
)
