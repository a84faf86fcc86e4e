"""Fatigue balancing after Zhao et al. (2020)."""
