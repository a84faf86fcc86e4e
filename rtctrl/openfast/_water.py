"""SeaState and HydroDyn files that lack version 5's last lines, as the monopile deck has them."""

from rtctrl.openfast._deck import Deck

# Module, the label that the new one follows, and the new label. Zero is the simplest model.
_ADDED = (
    ("SeaState", "WaveStMod", "WvCrntMod"),
    ("HydroDyn", "PtfmCOByt", "NAddDOF"),
    ("HydroDyn", "AMMod", "HstMod"),
)


def update_water(deck: Deck) -> None:
    for module, previous, label in _ADDED:
        if deck.uses(module) and label not in (file := deck.module(module)):
            row = file.row(previous) + 1
            file.replace_lines(row, row, [f"0    {label}"])
