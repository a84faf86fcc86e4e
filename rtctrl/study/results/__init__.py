"""Results folders and their summaries."""
