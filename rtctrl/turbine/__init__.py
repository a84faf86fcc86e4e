"""Private: the description of a turbine, and the built-in ones."""
