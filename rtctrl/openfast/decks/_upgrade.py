"""Module files of OpenFAST 4 inside a deck for 5.

The BAR_10 and monopile reference decks have them, and so does every deck that began as a copy.
"""

from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile

_MODAL_DAMPING = ["--- Modal damping, not used", "1    n_modes", "0.0  zeta"]
# Module, the label that the new one follows, and the new label. Zero is the simplest model.
_ADDED = (
    ("SeaState", "WaveStMod", "WvCrntMod"),
    ("HydroDyn", "PtfmCOByt", "NAddDOF"),
    ("HydroDyn", "AMMod", "HstMod"),
)


def upgrade_modules(deck: Deck) -> None:
    if deck.version < 5:
        return
    if deck.uses("BeamDyn"):
        _upgrade_beamdyn(deck)
    for module, previous, label in _ADDED:
        if deck.uses(module) and label not in (file := deck.module(module)) and previous in file:
            row = file.row(previous) + 1
            file.replace_lines(row, row, [f"0    {label}"])


def _upgrade_beamdyn(deck: Deck) -> None:
    """Version 5 drops the pitch actuator's section and adds one for modal damping."""
    beam = deck.module("BeamDyn")
    if "UsePitchAct" in beam and not beam.flag("UsePitchAct"):
        beam.replace_lines(beam.row("UsePitchAct") - 1, beam.row("PitchC") + 1, [])
    blade = InputFile(beam.file("BldFile"))
    if "n_modes" not in blade:
        after_coefficients = blade.row("damp_type") + 5
        blade.replace_lines(after_coefficients, after_coefficients, _MODAL_DAMPING)
        blade.save()
