"""`rtctrl build` and `rtctrl check`."""
