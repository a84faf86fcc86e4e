# An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
#   pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
# Coefficients are in falling powers of s. Overspeed and downwind are positive.
version: 3
description: 'QFT design for nrel5mw: 2 % less tower DEL than ''pi'' within 0.56 deg/s of pitch travel'
design:
  reduction: 2.0
  travel: 0.56
  save_travel: false
  baseline: pi
  speed_deviation: 0.95
  speed_limit: 0.07
  speed_allowance: 3.0
  peak: 1.6
  slope: 4.0
  points: 7
  lowest_wind: 14.5
  below_lowest_wind: next
  turbulence_class: B
  wind_spacing: 6.0
  ipc: 'off'
  ipc_travel: 1.5
  ripple: 0.05
  energy: 0.1
  wind_energy: 1.0
  trials: 70
  plants: builtin
  site:
    mean_wind: 10.0
    shape: 2.0
  uncertainty:
    wind: 1.0
    tower: 0.05
    delays: [0.025, 0.1]
    faster_actuators: true
    air_density: 0.1
    slopes: 0.1
    speed_noise: 0.001
    acceleration_noise: 0.02
settings:
  schedule.filter_time: 5.0
  ipc.enabled: 0.0
  ipc.gain: 0.0792343
  ipc.offset: 0.7359
  ipc.leak: 0.0530913
  side.limit: 0.05
  side.sections: 1.0
  side.filter: [0.0, 14780.8, 327198.0, 1.0, 3.33808, 4.09919]
  thrust.filter_time: 1.835
  thrust.gain: 0.1721
  thrust.margin: 0.06897
  thrust.limit: 0.9891
  thrust.mean_time: 49.01
  torque.optimal_gain: 2.115
  handover.pitch_gain: 2.688
  handover.torque_gain: 0.02291
schedule:
- pitch: 0.1561
  wind: 14.55
  speed:
    numerator: [0.25081469, 0.63199438, 4.2237652, 6.1910678, 2.3961051, 0.04666008]
    denominator: [1.0, 6.6591695, 47.64472, 161.36749, 431.96341, 759.13582, 45.434152, 0.0]
  tower:
    numerator: [1242.1802, 11868.793, 8929.1074, 54818.136]
    denominator: [1.0, 311.26359, 16825.37, 104054.35, 581394.95, 1292199.6, 601880.82]
- pitch: 0.21458
  wind: 16.54
  speed:
    numerator: [0.19848064, 0.51533147, 4.1342725, 6.9224916, 3.1956813, 0.075252497]
    denominator: [1.0, 7.2402926, 55.635141, 218.50461, 605.83277, 1120.7359, 109.70863, 0.0]
  tower:
    numerator: [1323.2017, 14969.209, 20395.104, 76317.085]
    denominator: [1.0, 333.77673, 18516.708, 126571.28, 753044.6, 1772734.8, 839354.05]
- pitch: 0.27345
  wind: 18.97
  speed:
    numerator: [0.12840407, 0.67130376, 3.8379047, 7.3439999, 2.8528706, 0.083632647]
    denominator: [1.0, 9.0341986, 76.835617, 311.33024, 856.96535, 1423.04, 153.19154, 0.0]
  tower:
    numerator: [1308.7015, 13304.376, 22962.357, 76505.171]
    denominator: [1.0, 321.69389, 17618.499, 115173.37, 664106.52, 1514465.1, 710584.12]
- pitch: 0.33388
  wind: 21.8
  speed:
    numerator: [0.080700345, 0.45815461, 2.4276158, 4.4054572, 1.755006, 0.058552336]
    denominator: [1.0, 8.399392, 66.46045, 260.29291, 693.37859, 1060.8056, 119.25238, 0.0]
  tower:
    numerator: [1390.8176, 11269.314, 23945.62, 74025.184]
    denominator: [1.0, 315.59741, 17039.086, 101302.57, 604368.07, 1408847.8, 664918.99]
- pitch: 0.3982
  wind: 25.0
  speed:
    numerator: [0.062803832, 0.31708734, 1.3862068, 2.0379907, 0.78789164, 0.026530222]
    denominator: [1.0, 9.9474055, 60.020864, 212.95477, 478.14008, 563.37758, 60.68135, 0.0]
  tower:
    numerator: [83.982382, 400.0993, 1241.3933, 1951.2907]
    denominator: [1.0, 39.706846, 1088.5105, 4567.3663, 30834.781, 34056.242, 17663.764]
