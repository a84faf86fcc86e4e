"""`rtctrl import`."""
