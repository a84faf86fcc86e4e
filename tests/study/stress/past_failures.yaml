# Worlds in which a controller of ours has failed. Add each one that `rtctrl stress` finds.
- turbine: nrel5mw
  name: pitch sensors that read low
  world: {seed: 1, wind: 20, ramp: 8, pitch.offset: -0.3}
- turbine: iea15mw
  name: pitch sensors that read low
  world: {seed: 1, wind: 20, ramp: 8, pitch.offset: -0.3}
- turbine: iea15mw
  name: a deep limit in light wind
  world: {seed: 1, wind: 10, turbulence: 100, limit: 5}
- turbine: iea15mw
  name: a limit that begins at once
  world: {seed: 719932983, wind: 20, limit: 20}
- turbine: iea15mw
  name: a limit just under rated power
  world: {seed: 1, wind: 50, turbulence: 100, limit: 96.7}
- turbine: iea15mw
  name: a limit in high wind
  world: {seed: 3, wind: 100, turbulence: 100, limit: 30}
- turbine: iea15mw
  name: a limit that comes with a stop
  world: {seed: 2121118593, wind: 90, stop: 10, stop.at: 70, limit: 6, request.at: 70}
- turbine: iea15mw
  name: a limit at the end of a ramp
  world: {seed: 783754167, wind: 23.4, ramp: 8, limit: 5, request.at: 60}
- turbine: nrel5mw
  name: a limit in a gust
  world: {seed: 1, wind: 90, gust: 100, limit: 90}
- turbine: nrel5mw
  name: a start under a limit
  world: {seed: 1, wind: 60, standstill: 1, limit: 10}
- turbine: iea15mw
  name: a start from standstill
  world: {seed: 1, wind: 30, standstill: 1}
- turbine: nrel5mw
  name: a grid loss with a least speed
  world: {seed: 1, wind: 50, grid_loss: 20, least_speed: 80}
- turbine: nrel5mw
  name: a coarse root moment in calm wind
  world: {seed: 1, wind: 0, shear: 0, root_moment_2.resolution: 0.5}
- turbine: nrel5mw
  name: a rotor that stops with a noisy speed
  world: {seed: 1, wind: 50, grid_loss: 10, rotor_speed.noise: 1}
- turbine: nrel5mw
  name: a reversed fore-aft accelerometer
  world: {seed: 1, wind: 100, fault: tower_acceleration.reversed, fault.size: 0}
- turbine: iea15mw
  name: a reversed fore-aft accelerometer
  world: {seed: 1, wind: 60, turbulence: 100, fault: tower_acceleration.reversed, fault.size: 0}
- turbine: nrel5mw
  name: a reversed side-side accelerometer
  world: {seed: 1, wind: 60, turbulence: 100, fault: side_acceleration.reversed, fault.size: 0}
- turbine: nrel5mw
  name: a late speed signal
  world: {seed: 1, wind: 60, fault: generator_speed.delay, fault.size: 6}
- turbine: nrel5mw
  name: a frozen speed with no second sensor
  world: {seed: 1, wind: 30, ramp: 8, no_rotor_speed: 1, fault: generator_speed.frozen, fault.size: 0, fault.at: 20}
- turbine: iea15mw
  name: a frozen speed with no second sensor
  world: {seed: 1, wind: 30, ramp: 8, no_rotor_speed: 1, fault: generator_speed.frozen, fault.size: 0, fault.at: 20}
- turbine: iea15mw
  name: a speed that reads high for a while
  world: {seed: 869526468, wind: 50, no_rotor_speed: 1, fault: generator_speed.high_gain, fault.size: 100, fault.length: 20}
- turbine: iea15mw
  name: noise on a dead rotor sensor
  world: {seed: 1961131777, wind: 20, no_rotor_speed: 1, fault: rotor_speed.noise, fault.size: 40, fault.length: 30}
- turbine: iea15mw
  name: one pitch sensor reversed from the start
  world: {seed: 1, wind: 100, fault: pitch_1.reversed, fault.size: 0}
- turbine: iea15mw
  name: all pitch sensors reversed
  world: {seed: 1, wind: 50, fault: pitch.reversed, fault.size: 0}
- turbine: nrel5mw
  name: a torque sensor that reads low
  world: {seed: 1, wind: 80, fault: generator_torque.low_gain, fault.size: 95}
- turbine: nrel5mw
  name: a wind that turns by 160 deg
  world: {seed: 1, wind: 35, yaw: 1, fault: wind.turn, fault.size: 94.4, fault.at: 30}
- turbine: nrel5mw
  name: a start at fine pitch
  world: {seed: 1, wind: 75, fault: start.fine_pitch, fault.size: 0}
- turbine: iea15mw
  name: a slow first move of the blades
  world: {seed: 1, wind: 90, limit: 3, pitch.offset: -0.2}
- turbine: nrel5mw
  name: a speed that drops with no second sensor
  world: {seed: 1, wind: 100, no_rotor_speed: 1, fault: generator_speed.low_gain, fault.size: 50, fault.at: 70}
- turbine: nrel5mw
  name: a speed that stays frozen on a standing rotor
  world: {seed: 1, wind: 30, no_rotor_speed: 1, azimuth.resolution: 0.4, least_speed: 20, fault: generator_speed.frozen, fault.size: 0}
- turbine: nrel5mw
  name: a start that ends near rated wind
  world: {seed: 1, wind: 38.1, standstill: 1, generator_speed.delay: 0.03}
- turbine: nrel5mw
  name: a restart 25 deg off the wind
  world: {seed: 1, wind: 100, misalignment: 10, turn: -15, grid_loss: 0.5}
- turbine: nrel5mw
  name: a reversed accelerometer with a high gain
  world: {seed: 1093752519, fault: tower_acceleration.reversed, wind: 80.0, tower_acceleration.offset: -0.3, tower_acceleration.gain: 10.0, fault.size: 94.1, fault.at: 30.0}
- turbine: nrel5mw
  name: a gust that is no drivetrain oscillation
  world: {seed: 1, wind: 100, gust: 100}
