"""Private: the bundled case files."""
