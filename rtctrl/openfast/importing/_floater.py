"""What the water adds to a floating platform in surge and pitch, from its WAMIT files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._text import read_text
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, parse_number, split_values
from rtctrl.openfast.decks._paths import locate
from rtctrl.openfast.importing._subdyn import Support, is_fixed

_PLACES = {1: 0, 5: 1}  # WAMIT's numbers for surge and pitch


def is_floating(deck: Deck) -> bool:
    if deck.uses("SubDyn") and is_fixed(deck.module("SubDyn")):
        return False
    return deck.uses("HydroDyn") and deck.module("ElastoDyn").flag("PtfmPDOF")


def read_water(deck: Deck, slow: bool) -> Support | None:
    """Added mass, for slow or for fast motion, and stiffness. Moorings and ballast are left out.

    None unless the platform is one rigid potential-flow body about ElastoDyn's reference point.
    """
    hydro = deck.module("HydroDyn")
    if hydro.integer("PotMod") != 1 or hydro.integer("NBody", 1) != 1 or deck.uses("SubDyn"):
        return None
    if hydro.number("PtfmRefzt", 0.0) != deck.module("ElastoDyn").number("PtfmRefzt"):
        return None
    added, still = (
        locate(hydro.text("PotFile") + end, hydro.path.parent) for end in (".1", ".hst")
    )
    if added is None or still is None:
        raise InputError(f"{hydro.where('PotFile')}: there is no .1 and .hst file of that name.")
    rows = _read_rows(added, 4)
    # WAMIT writes an endless period as -1, and an endless frequency as a period of 0.
    periods = np.where(rows[:, 0] < 0, np.inf, rows[:, 0])
    chosen = rows[periods == (periods.max() if slow else periods.min()), 1:]
    unit, density = hydro.number("WAMITULEN"), deck.main.number("WtrDens")
    scale = density * np.outer([1, unit], [1, unit]) * unit**2
    hydrostatic = _matrix(_read_rows(still, 3)) * scale * deck.main.number("Gravity")
    return Support(_matrix(chosen) * scale * unit, hydrostatic + _added_stiffness(hydro))


def _added_stiffness(hydro: InputFile) -> Array:
    """AddCLin, which some decks use in place of moorings or ballast."""
    first = hydro.row("AddCLin")
    rows = [split_values(text)[:6] for text in hydro.lines[first : first + 6]]
    if [len(row) for row in rows] != [6] * 6:
        raise InputError(f"{hydro.where('AddCLin')}: needs six rows of six numbers.")
    place = hydro.where("AddCLin")
    matrix = np.array([[parse_number(rows[i][j], place) for j in (0, 4)] for i in (0, 4)])
    return (matrix + matrix.T) / 2


def _read_rows(path: Path, width: int) -> Array:
    rows = [
        [parse_number(word, f"{path}, line {number}") for word in line.split()[:width]]
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if len(line.split()) >= width
    ]
    if not rows:
        raise InputError(f"{path}: holds no coefficients. Copy the WAMIT output again.")
    return np.array(rows)


def _matrix(rows: Array) -> Array:
    matrix = np.zeros((2, 2))
    for row, column, value in rows:
        if row in _PLACES and column in _PLACES:
            matrix[_PLACES[row], _PLACES[column]] = value
    return (matrix + matrix.T) / 2
