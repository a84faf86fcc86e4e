"""The built-in dispatch strategies, and finding a strategy by its name."""
