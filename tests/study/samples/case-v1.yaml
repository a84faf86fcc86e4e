# The resolved case. Repeat the run: rtctrl run case.yaml
version: 1
name: row3
description: Three turbines in a row along the wind, held at 12 MW, after Jensen et al. (2016).
engine: builtin
turbine: nrel5mw
turbine_settings: {}
controller:
  name: default
  settings:
    pac.rate: 0.5
  python: false
  law: null
  infile: null
  procedure: DISCON
duration: 30.0
transient: 120.0
step: 0.025
seed: 1
start: steady
stops: []
wind:
  kind: turbulent
  speed: 15.0
  direction: 0.0
  shear: 0.14
  turbulence_class: B
  intensity: 0.112
  change: 2.0
  start: 60.0
  length: 10.5
  table: []
layout:
  rows: 3
  columns: 1
  spacing: 3.0
  column_spacing: null
  coordinates: []
  file: null
wakes:
  enabled: true
  expansion: 0.5
  meandering: true
  added_turbulence: true
farm:
  strategy: even
  options: {}
  period: 1.0
  reserve: null
  power: 12000000.0
  limit: null
  ramp_up: null
  ramp_down: null
  frequency: null
  estimator: wakes
  wake_expansion: 0.5
  closed_loop: true
  proportional_gain: 0.2
  integral_gain: 0.05
openfast:
  deck: null
  step: null
  coupling: null
  waves: null
  wind_spacing: null
  wake_spacing: null
  wind_step: null
  channels: {}
  patch: {}
fatigue:
  slopes:
    TwrBsMyt: 3.0
    RootMyb1: 10.0
    RotTorq: 3.0
output:
  step: 0.05
  series: true
  report: false
campaign:
  winds: []
  directions: []
  seeds: []
  controllers: []
  strategies: []
  vary: {}
  mean_wind: 10.0
  weibull_shape: 2.0
  direction_weights: []
  series: false
lifetime: null
