"""Putting a controller into a deck."""

from rtctrl.files._text import require_file
from rtctrl.openfast._deck import Deck
from rtctrl.sim._scenario import Controller, LibraryController


def install_controller(deck: Deck, controller: Controller) -> None:
    assert isinstance(controller, LibraryController)
    deck.module("ServoDyn").set(
        DLL_FileName=str(require_file(controller.library).resolve()),
        DLL_InFile=str(controller.infile.resolve()),
        DLL_ProcName=controller.procedure,
    )
