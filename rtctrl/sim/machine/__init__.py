"""One turbine's structure, aerodynamics and actuators."""
