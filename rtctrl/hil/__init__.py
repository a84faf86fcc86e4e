"""The hardware-in-the-loop bench: a plant and a controller behind a link, in soft real time."""
