"""From the core's source to a shared library or an FMU."""
