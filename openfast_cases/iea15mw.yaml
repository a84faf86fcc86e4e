version: 2
description: The IEA 15 MW turbine on its monopile, above rated wind.
turbine: iea15mw
duration: 660
wind:
  speed: 15
  turbulence_class: B
