"""The blade, the aerofoils and the options in a deck's AeroDyn files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, parse_number, split_values
from rtctrl.openfast.importing._bem import ANGLES, AeroBlade
from rtctrl.openfast.importing._columns import count, stations
from rtctrl.openfast.importing._dynamic_stall import settled_polars

_MAX_NODES = 200
_MAX_POLAR_ROWS = 20_000


def read_aero_blade(deck: Deck, speed: float) -> AeroBlade:
    """Blade 1, which stands for them all. The rotor's `speed` gives its Mach numbers."""
    aero, structure = deck.module("AeroDyn"), deck.module("ElastoDyn")
    file = InputFile(aero.file("ADBlFile(1)"))
    count(file, "NumBlNds", 3, _MAX_NODES)
    span, prebend, sweep, twist, chord, foils = stations(
        file, "NumBlNds", "BlSpn", "BlCrvAC", "BlSwpAC", "BlTwist", "BlChord", "BlAFID"
    )
    paths = aero.files("AFNames", count(aero, "NumAFfiles", 1))
    if foils.min() < 1 or foils.max() > len(paths):
        raise InputError(f"{file.path}: BlAFID must be from 1 to NumAFfiles, {len(paths)}.")
    files = {foil: _aerofoil(aero, paths[foil - 1]) for foil in set(foils.astype(int))}
    nodes = [files[int(foil)] for foil in foils]
    polars = np.ascontiguousarray(np.stack([_polar(aero, node) for node in nodes], axis=1))
    radius = structure.number("HubRad") + span
    return AeroBlade(
        span=span,
        prebend=prebend,
        sweep=sweep,
        twist=np.radians(twist),
        chord=chord,
        polars=polars,
        load_polars=settled_polars(deck, nodes, polars, radius, speed),
        blades=structure.integer("NumBl"),
        hub_radius=structure.number("HubRad"),
        tip_loss=aero.flag("TipLoss"),
        hub_loss=aero.flag("HubLoss"),
        swirl=aero.flag("TanInd"),
        axial_drag=aero.flag("AIDrag"),
        swirl_drag=aero.flag("TIDrag"),
    )


def air_density(deck: Deck) -> float:
    return deck.module("AeroDyn").number("AirDens", deck.main.number("AirDens", 1.225))


def induction_lags(deck: Deck) -> bool:
    """Whether the deck has a dynamic or a free wake."""
    aero = deck.module("AeroDyn")
    if "Wake_Mod" in aero:
        return aero.integer("Wake_Mod") == 3 or aero.integer("DBEMT_Mod", 0) > 0
    return aero.integer("WakeMod") >= 2


def tower_diameter(deck: Deck, height: float) -> float | None:
    """The tower's diameter at a height, where the deck gives the tower a shape."""
    aero = deck.module("AeroDyn")
    if aero.integer("NumTwrNds", 0) < 2:
        return None
    heights, diameters = stations(aero, "NumTwrNds", "TwrElev", "TwrDiam")
    diameter = float(np.interp(height, heights, diameters))
    return diameter if diameter > 0 else None


def _aerofoil(aero: InputFile, path: Path) -> InputFile:
    """An aerofoil's file, from the table for the neutral control setting on."""
    file = InputFile(path)
    if aero.integer("AFTabMod", 1) == 3:
        file.replace_lines(0, _neutral_table(file), [])
    return file


def _polar(aero: InputFile, file: InputFile) -> Array:
    """Lift, drag and moment over ANGLES."""
    path = file.path
    rows = file.table("NumAlf", count(file, "NumAlf", 1, _MAX_POLAR_ROWS))
    columns = [aero.integer(f"InCol_{name}") for name in ("Alfa", "Cl", "Cd", "Cm")]
    if min(columns[:3]) < 1 or min(map(len, rows)) < max(columns):
        raise InputError(f"{path}: the table lacks a column that InCol_* in {aero.path} names.")
    angle, *values = ([row[n - 1] if n > 0 else 0.0 for row in rows] for n in columns)
    if np.any(np.diff(angle) < 0):
        raise InputError(f"{path}: the angle of attack must rise from each row to the next.")
    return np.array([np.interp(ANGLES, np.radians(angle), value) for value in values])


def _neutral_table(file: InputFile) -> int:
    """The line that opens the table whose control setting (a flap's angle) is nearest to 0."""
    settings = {
        row: abs(parse_number(words[0], f"{file.path}, line {row + 1}"))
        for row, words in enumerate(map(split_values, file.lines))
        if len(words) > 1 and words[1].lower() in ("userprop", "ctrl")
    }
    return min(settings, key=settings.__getitem__, default=0)
