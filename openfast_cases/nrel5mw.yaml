version: 1
description: The NREL 5 MW turbine near rated wind, where the torque and pitch loops hand over.
turbine: nrel5mw
duration: 660
wind:
  speed: 12
  turbulence_class: B
