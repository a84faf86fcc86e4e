"""Linear models of a turbine and its wind, and their uncertainty."""
