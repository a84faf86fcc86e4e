"""Private: the built-in simulator."""
