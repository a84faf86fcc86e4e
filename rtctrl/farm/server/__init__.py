"""The dispatcher behind a TCP port."""
