"""The frames between plant and controller, and both ends of the UDP link."""
