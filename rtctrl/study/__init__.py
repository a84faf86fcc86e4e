"""Private: cases, runs, campaigns and reports."""
