"""Private: from a turbine and a controller file to the core's parameters."""
