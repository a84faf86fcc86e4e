"""Bringing the copy of a deck, from OpenFAST 3.5 on, to the layout of the installed version."""
