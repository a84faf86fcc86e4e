# An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
#   pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
# Coefficients are in falling powers of s. Overspeed and downwind are positive.
version: 2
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
  lowest_wind: 12.0
  below_lowest_wind: next
  turbulence_class: B
  wind_spacing: 12.0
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
schedule:
- pitch: 0.11401
  wind: 12.05
  speed:
    numerator: [29.115139, 33.603626, 203.34669, 182.66525, 42.356774, 0.61771161]
    denominator: [1.0, 6.3481701, 25.569498, 82.841055, 127.43828, 207.31899, 19.344483, 0.0]
  tower:
    numerator: [62.988191, 230.74299, 125.90875, 366.66226]
    denominator: [1.0, 92.255837, 1397.8503, 4566.0583, 15644.53, 11711.423, 1442.7964]
- pitch: 0.16633
  wind: 13.63
  speed:
    numerator: [25.640209, 31.373823, 182.6405, 167.78941, 61.61234, 1.3718863]
    denominator: [1.0, 6.6894842, 27.357757, 90.532541, 146.93134, 239.89208, 53.386949, 0.0]
  tower:
    numerator: [93.499508, 267.83999, 212.98748, 465.6279]
    denominator: [1.0, 162.61421, 1886.4572, 7178.5373, 21036.189, 22454.334, 1769.1093]
- pitch: 0.2216
  wind: 15.8
  speed:
    numerator: [18.851969, 28.549511, 150.31334, 154.37883, 155.78589, 5.1399933]
    denominator: [1.0, 6.3276256, 31.037243, 91.493716, 203.09836, 265.54095, 258.48661, 0.0]
  tower:
    numerator: [98.238435, 276.2677, 303.42825, 555.5932]
    denominator: [1.0, 187.2918, 1994.5841, 7907.9732, 22140.084, 24806.462, 1627.5739]
- pitch: 0.27836
  wind: 18.44
  speed:
    numerator: [14.905511, 30.542098, 121.71515, 170.28192, 130.55481, 6.2670936]
    denominator: [1.0, 7.214457, 36.597032, 113.24767, 269.51631, 365.90411, 402.89264, 0.0]
  tower:
    numerator: [71.960749, 179.00969, 299.81909, 445.83681]
    denominator: [1.0, 146.85681, 1508.761, 6001.4012, 16246.937, 22399.215, 1348.6263]
- pitch: 0.3362
  wind: 21.52
  speed:
    numerator: [10.796968, 18.41856, 85.390864, 99.806904, 70.812507, 3.7874967]
    denominator: [1.0, 7.4286347, 35.759422, 111.73825, 243.12024, 338.01568, 308.66241, 0.0]
  tower:
    numerator: [50.08907, 126.43832, 224.19052, 326.77418]
    denominator: [1.0, 116.71647, 1064.8104, 4205.3308, 10601.692, 14397.309, 996.27317]
- pitch: 0.39476
  wind: 25.0
  speed:
    numerator: [7.3041149, 7.9303799, 54.41106, 33.259338, 29.485257, 1.1856465]
    denominator: [1.0, 7.0969962, 30.784671, 88.983211, 165.2635, 214.48663, 122.3094, 0.0]
  tower:
    numerator: [35.431775, 91.911874, 153.57254, 218.16385]
    denominator: [1.0, 93.22286, 778.03234, 2957.091, 7230.6047, 8119.8331, 767.30996]
