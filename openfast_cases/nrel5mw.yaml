version: 2
description: The NREL 5 MW turbine near rated wind, between Region 2 and Region 3.
turbine: nrel5mw
duration: 660
wind:
  speed: 12
  turbulence_class: B
