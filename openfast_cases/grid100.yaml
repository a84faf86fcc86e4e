version: 2
description: Ten by ten turbines that hold back a tenth of their power.
turbine: nrel5mw
duration: 900
transient: 300
wind:
  speed: 12
  intensity: 0.1
layout:
  rows: 10
  columns: 10
  spacing: 7
farm:
  strategy: even
  reserve: 0.1
