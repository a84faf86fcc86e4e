version: 2
description: Four by four turbines that hold back a tenth of their power, after Stock et al.
turbine: nrel5mw
duration: 900
transient: 300  # a change of wake takes about this long to cross the farm
wind:
  speed: 12
  intensity: 0.1
layout:
  rows: 4
  columns: 4
  spacing: 7
farm:
  strategy: intelligent
  reserve: 0.1
