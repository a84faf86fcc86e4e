"""The multi-blade (Coleman) transform of the rotating states of an OpenFAST linearisation."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError

RATE = "First time derivative of "
BLADE = re.compile(r"(blade\s*|BD_)(\d)", re.IGNORECASE)
# The index and the unit differ between a state and its rate, and between blades.
SUFFIX = re.compile(r"\s*\(internal DOF index.*|,[^,]*$")

# By (name, whether it is a rate): the indices of a state on blades 1, 2 and 3.
Triplets = dict[tuple[str, bool], list[int]]


def find_triplets(descriptions: Sequence[str], rotating: Sequence[bool]) -> Triplets:
    """Group the rotating states by what they are, in blade order."""
    found: dict[tuple[str, bool], list[tuple[int, int]]] = defaultdict(list)
    for index in np.flatnonzero(rotating).tolist():
        text = SUFFIX.sub("", descriptions[index])
        blade = BLADE.search(text)
        name = BLADE.sub(r"\1n", text.replace(RATE, ""), count=1)
        found[name, RATE in text].append((int(blade[2]) if blade else 0, index))
    for (name, _), members in found.items():
        if sorted(blade for blade, _ in members) != [1, 2, 3]:
            raise InputError(
                f"the rotating state '{name}' is not on exactly three blades, which the "
                "multi-blade transform needs; linearise with that degree of freedom off"
            )
    return {key: [index for _, index in sorted(members)] for key, members in found.items()}


def coleman(triplets: Triplets, size: int, azimuth: float, speed: float) -> tuple[Array, Array]:
    """Return T and dT/dt of x = T z, where z has collective, cosine and sine states (Bir 2008)."""
    angle = azimuth + 2 * np.pi / 3 * np.arange(3)
    cos, sin, zero = np.cos(angle), np.sin(angle), np.zeros(3)
    shape = np.column_stack([np.ones(3), cos, sin])
    rate = speed * np.column_stack([zero, -sin, cos])
    acceleration = speed**2 * np.column_stack([zero, -cos, -sin])
    transform, derivative = np.eye(size), np.zeros((size, size))
    for (name, is_rate), rows in triplets.items():
        transform[np.ix_(rows, rows)] = shape
        derivative[np.ix_(rows, rows)] = rate
        if is_rate and (name, False) in triplets:
            positions = np.ix_(rows, triplets[name, False])
            transform[positions] = rate
            derivative[positions] = acceleration
    return transform, derivative
