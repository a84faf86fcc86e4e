"""Private: the hardware-in-the-loop bench."""
