version: 2
description: Three turbines in a row, six diameters apart, that steer their wakes past each other.
turbine: nrel5mw
duration: 900
transient: 300  # the nacelles must turn, and the wakes cross the row
wind:
  speed: 8
  intensity: 0.06
  direction: 3
layout:
  rows: 3
  spacing: 6
farm:
  strategy: steering
openfast:
  wake_model: curled
