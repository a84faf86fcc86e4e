"""`rtctrl setup`: OpenFAST, ROSCO and the reference decks for this user."""
