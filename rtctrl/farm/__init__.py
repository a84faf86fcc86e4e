"""Farm control."""
