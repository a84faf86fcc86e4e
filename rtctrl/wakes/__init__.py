"""Private: wake models chosen by name, and the one rule that merges wakes."""
