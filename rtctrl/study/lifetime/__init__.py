"""Years of a farm in half-hour steps, with and without fatigue balancing."""
