"""FAST.Farm's input files, grids and wind."""
