"""Reading, copying and changing OpenFAST's input files."""
