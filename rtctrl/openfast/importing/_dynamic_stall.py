"""The polars to which AeroDyn's Beddoes-Leishman model settles in steady flow.

With UA_Mod 3 and FLookup, AeroDyn turns each polar into separation points, and limits those to
fully attached flow. Where a polar rises above the line that its own C_nalpha and alpha0 give, the
loads therefore follow that line, while the induction still follows the polar. That takes 5 % off
the torque of the NREL 5 MW deck. The other unsteady models are taken to return the static polar.
"""

from __future__ import annotations

import numpy as np

from rtctrl._arrays import Array
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing._bem import ANGLES

_MINNEMA_PIERCE = 3
_SUCTION_OFFSET = 0.2  # Gonzalez's, which lets the chordwise force go negative
_CUT_OUT = np.radians(40.0)  # from here AeroDyn blends back to the static polar
_HIGHEST_MACH = 0.9


def settled_polars(
    deck: Deck, aerofoils: list[InputFile], polars: Array, radius: Array, speed: float
) -> Array | None:
    """`polars` as the loads follow them at each node, or None if that is as they stand."""
    aero = deck.module("AeroDyn")
    label = "UA_Mod" if "UA_Mod" in aero else "UAMod"
    unsteady = aero.integer(label, 0) == _MINNEMA_PIERCE and aero.integer("AFAeroMod", 2) == 2
    if not (unsteady and aero.flag("FLookup")):
        return None
    sound = aero.number("SpdSound", deck.main.number("SpdSound", 335.0))
    machs = np.minimum(speed * radius / max(sound, 1.0), _HIGHEST_MACH)
    first, last = aero.number("UAStartRad", 0.0), aero.number("UAEndRad", 1.0)
    settled = polars.copy()
    for node, (file, mach) in enumerate(zip(aerofoils, machs, strict=True)):
        # Constants that a file leaves out are fitted to its polar, which then loses little.
        stated = "alpha0" in file and file.number("C_nalpha", 0.0) > 0
        if stated and first <= radius[node] / radius[-1] <= last:
            settled[:2, node] = _attached_at_most(file, polars[0, node], polars[1, node], mach)
    return settled


def _attached_at_most(file: InputFile, lift: Array, drag: Array, mach: float) -> Array:
    sine, cosine, least_drag = np.sin(ANGLES), np.cos(ANGLES), file.number("Cd0", 0.0)
    normal = lift * cosine + (drag - least_drag) * sine
    chordwise = lift * sine - (drag - least_drag) * cosine
    slope = file.number("C_nalpha") / np.sqrt(1 - mach**2)
    attached = slope * (ANGLES - np.radians(file.number("alpha0")))
    suction = file.number("eta_e", 1.0) * attached * np.tan(ANGLES)
    normal = np.where(normal * attached > attached**2, attached, normal)
    share = np.divide(chordwise, suction, out=np.ones_like(suction), where=suction != 0)
    chordwise = suction * np.minimum(np.abs(share + _SUCTION_OFFSET) - _SUCTION_OFFSET, 1.0)
    settled = [normal * cosine + chordwise * sine, normal * sine - chordwise * cosine + least_drag]
    return np.where(np.abs(ANGLES) < _CUT_OUT, settled, [lift, drag])
