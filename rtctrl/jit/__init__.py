"""Private: numba's cache and source digests, for every package that compiles."""
