"""`rtctrl compare`: several runs on the same wind."""
