"""Private: what every engine is given, such as the wind, the layout and the controller."""
