# An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
#   pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
# Coefficients are in falling powers of s. Overspeed and downwind are positive.
version: 3
description: 'QFT design for iea15mw: 12 % less tower DEL than ''rosco'' within 0.38 deg/s of pitch travel'
design:
  reduction: 12.0
  travel: 0.38
  save_travel: false
  baseline: rosco
  speed_deviation: 0.95
  speed_limit: 0.06
  speed_allowance: 3.0
  peak: 1.6
  slope: 4.0
  points: 7
  lowest_wind: 15.7
  below_lowest_wind: next
  turbulence_class: B
  wind_spacing: 12.0
  ipc: 'off'
  ipc_travel: 0.9
  ripple: 0.05
  energy: 0.0
  wind_energy: 1.0
  trials: 70
  plants: builtin
  site:
    mean_wind: 10.0
    shape: 2.0
  uncertainty:
    wind: 1.0
    tower: 0.05
    delays: [0.04, 0.1]
    faster_actuators: true
    air_density: 0.1
    slopes: 0.1
    speed_noise: 0.001
    acceleration_noise: 0.02
settings:
  schedule.filter_time: 9.5
  ipc.enabled: 0.0
  ipc.gain: 0.0685804
  ipc.offset: 1.06067
  ipc.leak: 0.0774818
  side.limit: 0.05
  side.sections: 1.0
  side.filter: [0.0, 93788.3, 41844900.0, 1.0, 1.8264, 1.22715]
  thrust.filter_time: 3.451
  thrust.gain: 0.2378
  thrust.margin: -0.01945
  thrust.limit: 0.8207
  thrust.mean_time: 95.67
  torque.optimal_gain: 28810000.0
  handover.pitch_gain: 3.355
  handover.torque_gain: 0.0429
schedule:
- pitch: 0.2216
  wind: 15.8
  speed:
    numerator: [26.525807, 37.411604, 195.62412, 210.74888, 112.45626, 3.5271513]
    denominator: [1.0, 10.38926, 37.208999, 147.9086, 236.57389, 413.92054, 177.50199, 0.0]
  tower:
    numerator: [60.544316, 182.46581, 190.59936, 314.78594]
    denominator: [1.0, 195.64672, 1455.0017, 6201.1178, 15488.943, 15348.044, 1544.5993]
- pitch: 0.27836
  wind: 18.44
  speed:
    numerator: [20.947654, 37.406062, 158.91631, 216.88692, 110.99006, 5.1501293]
    denominator: [1.0, 11.557834, 43.772236, 179.61762, 318.7409, 549.20954, 331.07311, 0.0]
  tower:
    numerator: [60.029424, 199.25335, 267.15525, 363.53283]
    denominator: [1.0, 195.85744, 1496.4381, 6546.6365, 16645.881, 16796.456, 1948.744]
- pitch: 0.3362
  wind: 21.52
  speed:
    numerator: [10.997394, 16.319394, 80.78407, 88.551079, 41.451849, 2.124432]
    denominator: [1.0, 7.750172, 33.531296, 118.92236, 213.18868, 337.19961, 173.10992, 0.0]
  tower:
    numerator: [58.430978, 214.50832, 296.0892, 395.39163]
    denominator: [1.0, 195.73474, 1474.1249, 6688.3211, 16290.375, 15496.98, 2065.8366]
- pitch: 0.39476
  wind: 25.0
  speed:
    numerator: [7.0003151, 6.6905, 50.286139, 29.962092, 18.23639, 0.67761338]
    denominator: [1.0, 6.1323517, 28.20239, 84.483661, 147.19737, 204.81877, 70.065401, 0.0]
  tower:
    numerator: [51.086872, 184.95128, 270.54207, 383.07031]
    denominator: [1.0, 174.16563, 1318.8779, 5838.8234, 14117.2, 13798.498, 2160.5082]
