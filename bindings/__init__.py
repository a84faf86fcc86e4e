"""Private: the C shell of the shared library."""
