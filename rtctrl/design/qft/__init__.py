"""Quantitative feedback theory for any plant. It knows nothing of turbines."""
