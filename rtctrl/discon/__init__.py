"""Private: the DISCON library, its parameter file, and a host for any such library."""
