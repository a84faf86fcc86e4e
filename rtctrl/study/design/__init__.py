"""A controller design as a results folder with its report."""
