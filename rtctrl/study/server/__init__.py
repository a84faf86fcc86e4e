"""The farm server for one case, with its logs and its demand file."""
