"""Tuning on the simulator, for the loads and the energy of a whole life at a site."""
