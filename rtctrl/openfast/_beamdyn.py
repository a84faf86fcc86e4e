"""BeamDyn files of OpenFAST 4 inside a deck for 5, as the BAR_10 reference deck has them."""

from rtctrl.openfast._deck import Deck
from rtctrl.openfast._input_file import InputFile

_MODAL_DAMPING = ["--- Modal damping, not used", "1    n_modes", "0.0  zeta"]


def update_beamdyn(deck: Deck) -> None:
    """Version 5 drops the pitch actuator's section and adds one for modal damping."""
    beam = deck.module("BeamDyn")
    if "UsePitchAct" in beam and not beam.flag("UsePitchAct"):
        beam.replace_lines(beam.row("UsePitchAct") - 1, beam.row("PitchC") + 1, [])
    blade = InputFile(beam.file("BldFile"))
    if "n_modes" not in blade:
        after_coefficients = blade.row("damp_type") + 5
        blade.replace_lines(after_coefficients, after_coefficients, _MODAL_DAMPING)
        blade.save()
