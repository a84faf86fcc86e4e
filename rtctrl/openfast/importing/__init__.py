"""From an OpenFAST deck to a turbine description."""
