"""`rtctrl run`: one case on one engine."""
