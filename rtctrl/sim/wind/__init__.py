"""The wind that each rotor meets: its mean, turbulence and wakes."""
