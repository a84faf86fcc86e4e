"""Private: decks, TurbSim, OpenFAST and FAST.Farm."""
