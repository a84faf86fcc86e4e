"""ROSCO's speed loop, read from its parameter file, as a controller to compare against."""

from pathlib import Path

import control
import numpy as np

from rtctrl._errors import InputError
from rtctrl.design.qft._response import System
from rtctrl.openfast._reference import find_deck
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.turbine._description import Turbine

# Features that would also move the collective pitch above rated.
_UNMODELLED = ("TD_Mode", "Fl_Mode")


def rosco_file(turbine: Turbine) -> Path:
    """Return the ROSCO parameter file of the turbine's OpenFAST deck."""
    if turbine.deck is None:
        raise InputError(
            f"baseline: {turbine.name} names no OpenFAST deck. Give the path of ROSCO's DISCON.IN."
        )
    return Deck(find_deck(turbine.deck)).module("ServoDyn").file("DLL_InFile")


def rosco_speed_controller(path: Path, pitch: float) -> System:
    """Return the scheduled PI with its speed filters, in rad per rad/s of overspeed."""
    file = InputFile(path)
    if "PC_GS_KP" not in file:
        raise InputError(f"{path}: has no PC_GS_KP. Give a ROSCO DISCON.IN or a controller file.")
    for label in _UNMODELLED:
        if file.integer(label, 0):
            raise InputError(
                f"{file.where(label)}: only ROSCO's speed loop can be a baseline. "
                "Set it to 0 in a copy, or write the baseline as a controller file."
            )
    angles, *gains = (file.numbers(f"PC_GS_{name}") for name in ("angles", "KP", "KI"))
    if any(len(column) != len(angles) for column in gains):
        raise InputError(f"{file.where('PC_GS_KP')}: give one KP and one KI for each angle.")
    # ROSCO's error is rated less measured speed, so its gains have the other sign.
    kp, ki = (-np.interp(pitch, angles, column) for column in gains)
    return control.tf([kp, ki], [1, 0]) * _low_pass(file) * _notches(file)


def _low_pass(file: InputFile) -> System:
    corner = file.number("F_LPFCornerFreq")
    if file.integer("F_LPFType") == 1:
        return control.tf(corner, [1, corner])
    return control.tf(corner**2, [1, 2 * file.number("F_LPFDamping") * corner, corner**2])


def _notches(file: InputFile) -> System:
    product = control.tf(1.0, 1.0)
    if count := file.integer("F_GenSpdNotch_N", 0):
        columns = (file.numbers(f"F_Notch{name}") for name in ("Freqs", "BetaNum", "BetaDen"))
        notches = dict(enumerate(zip(*columns, strict=False), start=1))
        for index in file.numbers("F_GenSpdNotch_Ind")[:count]:
            if index not in notches:
                raise InputError(f"{file.where('F_GenSpdNotch_Ind')}: there is no notch {index:g}.")
            centre, top, bottom = notches[int(index)]
            product *= control.tf(
                [1, 2 * top * centre, centre**2], [1, 2 * bottom * centre, centre**2]
            )
    return product
