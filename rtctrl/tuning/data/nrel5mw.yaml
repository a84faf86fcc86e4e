# An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
#   pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
# Coefficients are in falling powers of s. Overspeed and downwind are positive.
version: 2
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
  lowest_wind: 14.0
  below_lowest_wind: pi
  turbulence_class: B
  wind_spacing: 6.0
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
schedule:
- pitch: 0.06767931869597905
  wind: 12.369573109414091
  speed:
    numerator: [0.41347525929691464, 0.12370071213580651]
    denominator: [1.0, 8.342937035999999, 35.51255019727574, 0.0]
  tower:
    numerator: [0.02922829223062899]
    denominator: [1.0, 0.61647318]
- pitch: 0.10243535646692625
  wind: 13.087989163498772
  speed:
    numerator: [0.34750460252634796, 0.10586042884244405]
    denominator: [1.0, 8.342937035999999, 35.51255019727574, 0.0]
  tower:
    numerator: [0.028644026654178055]
    denominator: [1.0, 0.61647318]
- pitch: 0.1561
  wind: 14.55
  speed:
    numerator: [0.24555876, 0.77686297, 5.3866678, 8.893618, 3.8746464, 0.075911652]
    denominator: [1.0, 7.1939019, 54.49955, 222.11154, 577.20181, 1124.4319, 92.071039, 0.0]
  tower:
    numerator: [1350.7753, 7559.017, 12065.203, 33686.461]
    denominator: [1.0, 261.24192, 13323.336, 74476.606, 443729.14, 887893.59, 396863.3]
- pitch: 0.21458
  wind: 16.54
  speed:
    numerator: [0.15708502, 0.74571698, 4.262952, 6.9145265, 2.9202124, 0.069725627]
    denominator: [1.0, 6.9614074, 62.305459, 233.89301, 649.69496, 1055.9361, 101.53401, 0.0]
  tower:
    numerator: [1654.0912, 9952.8138, 17591.959, 48885.904]
    denominator: [1.0, 291.37339, 15466.769, 94490.619, 534444.98, 1132063.4, 518255.17]
- pitch: 0.27345
  wind: 18.97
  speed:
    numerator: [0.10436279, 0.60391242, 2.9842779, 5.4650612, 2.0976768, 0.063063132]
    denominator: [1.0, 7.1734704, 64.497286, 239.42223, 674.73554, 1044.4004, 115.40763, 0.0]
  tower:
    numerator: [2046.5025, 12178.847, 26718.569, 73567.373]
    denominator: [1.0, 343.08775, 18982.753, 118382.16, 658659.53, 1587537.7, 758980.01]
- pitch: 0.33388
  wind: 21.8
  speed:
    numerator: [0.07903278, 0.44796944, 2.1243075, 3.4957262, 1.428145, 0.051242124]
    denominator: [1.0, 8.0346495, 61.081532, 233.1525, 595.86008, 832.23475, 104.18082, 0.0]
  tower:
    numerator: [1766.7903, 10982.915, 27189.686, 77483.137]
    denominator: [1.0, 348.9224, 18182.326, 107568.18, 616974.43, 1556903.2, 708513.3]
- pitch: 0.3982
  wind: 25.0
  speed:
    numerator: [0.0595485, 0.32083757, 1.4637005, 2.4015213, 0.92356778, 0.031059659]
    denominator: [1.0, 9.830283, 61.710112, 226.81123, 525.18963, 670.89432, 71.036462, 0.0]
  tower:
    numerator: [73.613293, 451.48453, 1299.4062, 2493.0867]
    denominator: [1.0, 26.482542, 1045.8349, 4379.8497, 32194.789, 43354.473, 18380.47]
