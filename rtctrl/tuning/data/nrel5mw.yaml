# An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
#   pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
# Coefficients are in falling powers of s. Overspeed and downwind are positive.
version: 2
description: 'QFT design for nrel5mw: 2 % less tower DEL than ''pi'' within 0.66 deg/s of pitch travel'
design:
  reduction: 2.0
  travel: 0.66
  save_travel: false
  baseline: pi
  speed_deviation: 0.85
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
    numerator: [0.35814344, 0.80754312, 6.430159, 9.4699028, 4.2635896, 0.083669791]
    denominator: [1.0, 8.0331476, 53.818286, 215.31802, 547.7708, 1123.8573, 80.025423, 0.0]
  tower:
    numerator: [3076.5187, 23778.804, 23062.813, 107763.31]
    denominator: [1.0, 384.13279, 25648.232, 193795.78, 1007491.3, 2410759.1, 1336215.1]
- pitch: 0.21458
  wind: 16.54
  speed:
    numerator: [0.2555052, 0.52725347, 4.6998811, 6.3543066, 3.2810032, 0.076650233]
    denominator: [1.0, 7.0081336, 55.304943, 193.60682, 579.44061, 965.67251, 100.08299, 0.0]
  tower:
    numerator: [3079.2766, 25646.417, 36137.283, 130090.33]
    denominator: [1.0, 384.36254, 25738.522, 200456.42, 1098888.4, 2682678.9, 1494130.7]
- pitch: 0.27345
  wind: 18.97
  speed:
    numerator: [0.17861744, 0.52424644, 3.4495766, 6.0334914, 2.4752313, 0.064961748]
    denominator: [1.0, 7.9517439, 61.176143, 220.48156, 637.43612, 1093.1153, 106.95328, 0.0]
  tower:
    numerator: [2722.1542, 26621.421, 38607.255, 150353.11]
    denominator: [1.0, 372.61776, 24800.378, 195995.2, 1068339.3, 2526209.1, 1390280.0]
- pitch: 0.33388
  wind: 21.8
  speed:
    numerator: [0.10984889, 0.40762887, 2.7049523, 3.8500045, 1.4247628, 0.041338721]
    denominator: [1.0, 9.3167622, 65.682458, 240.77805, 644.95617, 784.74175, 75.640844, 0.0]
  tower:
    numerator: [122.11247, 566.78117, 1385.7269, 2400.8753]
    denominator: [1.0, 43.668962, 1140.2084, 5647.6402, 31804.407, 35178.897, 17382.363]
- pitch: 0.3982
  wind: 25.0
  speed:
    numerator: [0.080646878, 0.32417105, 2.0085624, 2.9820332, 1.1354526, 0.032785738]
    denominator: [1.0, 8.8661046, 62.555203, 225.54867, 609.02409, 718.89176, 67.414062, 0.0]
  tower:
    numerator: [110.43412, 536.13393, 1382.0943, 2441.2046]
    denominator: [1.0, 40.506514, 1115.2622, 5255.6444, 31639.466, 34555.797, 17649.798]
