# An rtctrl turbine file. Units are SI: angles in rad, speeds and frequencies in rad/s.
# Speeds belong to the rotor shaft. Table rows follow tip_speed_ratio, and columns follow pitch.
version: 3
name: small
source: ''
deck: null
operation:
  rated_power: 2000000.0
  rated_speed: 1.8
  minimum_speed: 0.9
  cut_in: 3.0
  cut_out: 25.0
  above_rated: torque
  peak_shaving: 1.0
  air_density: 1.225
rotor:
  radius: 40.0
  hub_radius: 1.0
  blades: 3
  inertia: 6000000.0
  cone: 0.0
  tilt: 0.0
  overhang: null
  induction_lags: true
blade:
  mass: 6500.0
  first_moment: 80000.0
  second_moment: 1800000.0
  flap_frequency: 6.5
  parked_flap_frequency: 6.0
  flap_damping: 0.01
  flap_mass: 350.0
  flap_coupling: 800.0
  flap_moment: 22000.0
  flap_shape: [0.0, 0.15, 1.0]
  edge_frequency: 11.0
drivetrain:
  gear_ratio: 100.0
  generator_inertia: 100.0
  generator_efficiency: 0.95
  gearbox_efficiency: 1.0
  stiffness: null
  damping: 0.0
  frequency: null
  max_generator_torque: 13000.0
  max_generator_torque_rate: 10000.0
  generator_time_constant: 0.0
tower:
  side_ratio: 0.95
  side_damping: 0.004
  hub_height: 70.0
  height: 70.0
  frequency: 2.5
  damping: 0.01
  modal_mass: 130000.0
  inertial_moment: 9500000.0
  top_mass: 100000.0
  diameter: null
  gravity_moment: 0.0
  static_moment: 0.0
  top_travel: 1.0
  top_slope: 0.0
pitch:
  minimum: 0.0
  maximum: 1.5707963267948966
  max_rate: 0.15
  actuator_frequency: 20.0
  actuator_damping: 0.7
  actuator_feedforward: true
  actuator_time_constant: 0.05
platform: null
tables:
  tip_speed_ratio: [0.0, 4.0, 8.0, 12.0]
  pitch: [0.0, 0.1, 0.3, 0.6]
  torque:
  - [0.005, 0.008, 0.015, 0.02]
  - [0.05, 0.055, 0.04, -0.05]
  - [0.058, 0.04, -0.06, -0.4]
  - [0.025, 0.015, -0.25, -1.0]
  thrust:
  - [0.07, 0.07, 0.06, 0.05]
  - [0.35, 0.35, 0.2, -0.15]
  - [0.8, 0.45, -0.4, -1.2]
  - [1.0, 0.35, -1.4, -3.0]
  root_moment:
  - [0.04, 0.04, 0.03, 0.02]
  - [0.22, 0.22, 0.11, -0.12]
  - [0.53, 0.28, -0.3, -0.8]
  - [0.68, 0.2, -1.0, -2.0]
