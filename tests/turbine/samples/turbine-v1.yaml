# A made-up 2 MW turbine with the fewest keys and the smallest tables that a file may have.
version: 1
name: small
deck: decks/small.fst
operation: {rated_power: 2e6, rated_speed: 1.8, minimum_speed: 0.9}
rotor: {radius: 40, hub_radius: 1, inertia: 6e6}
blade:
  mass: 6500
  first_moment: 8e4
  second_moment: 1.8e6
  flap_frequency: 6.5
  parked_flap_frequency: 6.0
  flap_damping: 0.01
  flap_mass: 350
  flap_coupling: 800
  flap_moment: 2.2e4
  flap_shape: [0, 0.15, 1]
  edge_frequency: 11
drivetrain:
  gear_ratio: 100
  generator_inertia: 100
  generator_efficiency: 0.95
  max_generator_torque: 13000
  max_generator_torque_rate: 10000
tower:
  hub_height: 70
  height: 70
  frequency: 2.5
  damping: 0.01
  modal_mass: 1.3e5
  inertial_moment: 9.5e6
  top_mass: 1e5
pitch: {max_rate: 0.15}
tables:
  tip_speed_ratio: [0, 4, 8, 12]
  pitch: [0, 0.1, 0.3, 0.6]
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
