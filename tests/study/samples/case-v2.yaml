# The resolved case. Repeat the run: rtctrl run case.yaml
version: 2
name: steering3
description: Three turbines in a row, six diameters apart, that steer their wakes past each other.
engine: openfast
turbine: nrel5mw
turbine_settings: {}
controller:
  name: default
  settings: {}
  python: false
  law: null
  infile: null
  procedure: DISCON
duration: 800.0
transient: 400.0
step: 0.025
seed: 3
start: steady
stops: []
faults: []
wind:
  kind: turbulent
  speed: 8.0
  direction: 3.0
  shear: 0.14
  turbulence_class: B
  iec_class: I
  turbulence_model: normal
  yaw_error: 0.0
  sign: 1
  intensity: 0.06
  change: 2.0
  start: 60.0
  length: 10.5
  table: []
  file: null
  columns:
    time: null
    speed: null
    direction: null
layout:
  rows: 3
  columns: 1
  spacing: 6.0
  column_spacing: null
  coordinates: []
  file: null
  names: []
wakes:
  enabled: true
  model: gaussian
  expansion: 0.5
  meandering: true
  added_turbulence: true
farm:
  strategy: steering
  options: {}
  period: 1.0
  reserve: null
  power: null
  limit: null
  ramp_up: null
  ramp_down: null
  frequency: null
  estimator: auto
  wake_expansion: 0.5
  closed_loop: true
  proportional_gain: 0.2
  integral_gain: 0.05
openfast:
  deck: null
  step: 0.025
  coupling: null
  waves: null
  wind_spacing: 10.0
  wake_spacing: 25.0
  wake_model: curled
  wind_step: null
  channels: {}
  patch:
    ElastoDyn:
      YawDOF: true
      TwFADOF2: false
      TwSSDOF2: false
      FlapDOF2: false
    ServoDyn:
      YawSpr: 1000000000.0
      YawDamp: 100000000.0
fatigue:
  slopes:
    TwrBsMyt: 4.0
    RootMyb1: 10.0
    RotTorq: 4.0
output:
  step: 0.05
  series: true
  report: true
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
verify:
  cases: []
  quick: false
  seeds: []
  speed_limit: 120.0
  event_speed_limit: 130.0
  limits: {}
lifetime: null
