"""Wake steering."""
