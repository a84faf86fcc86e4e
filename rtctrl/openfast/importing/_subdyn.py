"""A fixed support structure, reduced to what the tower base feels in surge and pitch.

The frame is meshed with one Timoshenko element to a member, which is exact in stiffness for a
uniform member, and condensed onto the transition piece (Guyan), as SubDyn does it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.openfast.decks._input_file import InputFile, parse_number, split_values
from rtctrl.openfast.decks._paths import locate

_Slots = dict[int, NDArray[np.int64]]  # each joint's six rows in the frame's matrices

_MAX_JOINTS = 500
_SURGE_AND_PITCH = np.ix_([0, 4], [0, 4])
_SHEAR_SHARE = 0.5  # of the area, in a thin-walled section
_REMEDY = "Give the first fore-aft mode with --tower-hz."


@dataclass(frozen=True)
class Support:
    """2 x 2 matrices for surge and pitch at the platform's reference point."""

    mass: Array
    stiffness: Array


@dataclass(frozen=True)
class _Section:
    young: float
    shear: float
    density: float
    area: float
    bending: float  # m^4
    torsion: float  # m^4


def is_fixed(file: InputFile) -> bool:
    return file.integer("NReact") > 0


def read_support(file: InputFile, reference_height: float) -> Support:
    """The structure in a SubDyn file, seen from a point on the tower's axis."""
    joints = {int(row[0]): row[1:] for row in _numbers(file, "NJoints", 4)}
    if len(joints) > _MAX_JOINTS:
        raise InputError(f"{file.where('NJoints')}: the limit is {_MAX_JOINTS}. {_REMEDY}")
    if any(len(row) > 3 and row[3] != 1 for row in joints.values()):
        raise InputError(f"{file.path}: only rigid joints (JointType 1) are read. {_REMEDY}")
    try:
        slots: _Slots = {joint: np.arange(6 * n, 6 * n + 6) for n, joint in enumerate(joints)}
        mass, stiffness = _assemble(file, joints, slots)
        held = _ground(file, slots, stiffness)
        motion = np.zeros((len(mass), 6))
        for row in _numbers(file, "NInterf", 1):
            arm = joints[int(row[0])][:3] - [0.0, 0.0, reference_height]
            motion[slots[int(row[0])]] = np.eye(6)
            motion[slots[int(row[0])][:3], 3:] = np.cross(np.eye(3), arm).T
            held += list(slots[int(row[0])])
        free = np.setdiff1d(np.arange(len(mass)), held)
        motion[free] = -np.linalg.solve(stiffness[np.ix_(free, free)], stiffness[free] @ motion)
    except KeyError as error:
        raise InputError(f"{file.path}: no joint or section has the number {error}.") from None
    except np.linalg.LinAlgError:
        raise InputError(f"{file.path}: a joint is held by no beam. {_REMEDY}") from None
    return Support(*((motion.T @ part @ motion)[_SURGE_AND_PITCH] for part in (mass, stiffness)))


def _rows(file: InputFile, line: int, width: int) -> list[list[str]]:
    """The words of the table whose count stands on `line`, below its two headings."""
    place = f"{file.path}, line {line + 1}"
    total = int(parse_number(split_values(file.lines[line])[0], place))
    rows = [split_values(text) for text in file.lines[line + 3 : line + 3 + max(total, 0)]]
    if len(rows) < total or any(len(row) < width for row in rows):
        raise InputError(f"{place}: the table needs {total} rows of at least {width} values.")
    return rows


def _values(file: InputFile, words: list[str]) -> Array:
    return np.array([parse_number(word, str(file.path)) for word in words])


def _numbers(file: InputFile, label: str, width: int) -> list[Array]:
    """Up to five leading numbers of each row."""
    most = 5 if width > 1 else 1
    return [_values(file, row[:most]) for row in _rows(file, file.row(label), width)]


def _tubes(file: InputFile) -> dict[int, Array]:
    """Young's and shear modulus, density, diameter and wall of each circular section."""
    label = "NPropSetsCyl" if "NPropSetsCyl" in file else "NPropSets"
    tubes = [_values(file, row[:6]) for row in _rows(file, file.row(label), 6)]
    if any(np.any(tube[[1, 2, 4]] <= 0) for tube in tubes):
        raise InputError(f"{file.where(label)}: moduli and diameters must be above 0.")
    return {int(tube[0]): tube[1:] for tube in tubes}


def _tube_section(tube: Array) -> _Section:
    young, shear, density, diameter, wall = tube
    bore = diameter - 2 * wall if wall > 0 else 0.0  # SubDyn takes no wall as a solid bar
    bending = np.pi / 64 * (diameter**4 - bore**4)
    area = np.pi / 4 * (diameter**2 - bore**2)
    return _Section(young, shear, density, area, bending, 2 * bending)


def _assemble(file: InputFile, joints: dict[int, Array], slots: _Slots) -> tuple[Array, Array]:
    mass, stiffness = np.zeros((2, 6 * len(joints), 6 * len(joints)))
    tubes, shears = _tubes(file), file.integer("FEMMod") >= 3
    for row in _rows(file, file.row("NMembers"), 6):
        number, start, end, first, last = _values(file, row[:5]).astype(int).tolist()
        axis = joints[end][:3] - joints[start][:3]
        if row[5].lower() not in ("1", "1c") or not axis.any():
            raise InputError(f"{file.path}: member {number} is not a circular beam. {_REMEDY}")
        length = float(np.linalg.norm(axis))
        section = _tube_section((tubes[first] + tubes[last]) / 2)
        # A circular beam has no preferred axes, so any two square to its own will do.
        sideways = np.linalg.svd(axis[None])[2][1]
        turn = block_diag(*[[sideways, np.cross(axis / length, sideways), axis / length]] * 4)
        both = np.r_[slots[start], slots[end]]
        stiffness[np.ix_(both, both)] += turn.T @ _beam(section, length, shears) @ turn
        for joint in (start, end):
            moving = slots[joint][:3]
            mass[moving, moving] += section.density * section.area * length / 2
    for row in _rows(file, file.row("NCmass"), 5):
        joint, weight, *inertia = _values(file, row[:5])
        slot = slots[int(joint)]
        mass[slot, slot] += [weight, weight, weight, *inertia]
    return mass, stiffness


def _beam(section: _Section, length: float, shears: bool) -> Array:
    """The stiffness of a beam along z (Przemieniecki, 1968)."""
    rigidity = section.young * section.bending
    phi = shears * 12 * rigidity / (section.shear * _SHEAR_SHARE * section.area * length**2)
    near, far = 4 + phi, 2 - phi
    pattern = np.array([[12, 6, -12, 6], [6, near, -6, far], [-12, -6, 12, -6], [6, far, -6, near]])
    matrix = np.zeros((12, 12))
    for slots, sign in (([0, 4, 6, 10], 1), ([1, 3, 7, 9], -1)):
        arms = np.array([1, sign * length, 1, sign * length])
        bending = rigidity / (length**3 * (1 + phi)) * pattern * np.outer(arms, arms)
        matrix[np.ix_(slots, slots)] = bending
    for slots, spring in (
        ([2, 8], section.young * section.area),
        ([5, 11], section.shear * section.torsion),
    ):
        matrix[np.ix_(slots, slots)] = spring / length * np.array([[1, -1], [-1, 1]])
    return matrix


def _ground(file: InputFile, slots: _Slots, stiffness: Array) -> list[int]:
    """Add the soil's springs to `stiffness`, and return the freedoms that are locked."""
    held: list[int] = []
    for row in _rows(file, file.row("NReact"), 7):
        joint, *locked = _values(file, row[:7])
        slot = slots[int(joint)]
        held += list(slot[np.array(locked) != 0])
        soil = locate(row[7], file.path.parent) if len(row) > 7 else None
        if soil is not None:
            stiffness[np.ix_(slot, slot)] += _soil_springs(InputFile(soil))
    return held


def _soil_springs(file: InputFile) -> Array:
    names = ("x", "y", "z", "tx", "ty", "tz")
    labels = [[f"K{names[min(i, j)]}{names[max(i, j)]}" for j in range(6)] for i in range(6)]
    return np.array([[file.number(label, 0.0) for label in row] for row in labels])
