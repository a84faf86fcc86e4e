"""Case files, and what they become for an engine."""
