version: 2
description: Three turbines in a row along the wind, held at 12 MW, after Jensen et al. (2016).
turbine: nrel5mw
duration: 720
transient: 120
wind:
  speed: 15
  intensity: 0.112  # their reference intensity of 0.1, at this wind speed
layout:
  rows: 3
  spacing: 3
farm:
  strategy: even
  power: 12e6
fatigue:
  slopes: {TwrBsMyt: 3, RootMyb1: 10, RotTorq: 3}
