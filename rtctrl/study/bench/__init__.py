"""Runs on the hardware-in-the-loop bench, as results folders."""
