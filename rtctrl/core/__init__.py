"""Private: the control laws, as plain fixed-step functions on four records."""
