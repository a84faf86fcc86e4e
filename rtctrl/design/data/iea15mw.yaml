# An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
#   pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
# Coefficients are in falling powers of s. Overspeed and downwind are positive.
version: 2
description: 'QFT design for iea15mw: 14 % less tower DEL than ''rosco'' within 0.4 deg/s of pitch travel'
design:
  reduction: 14.0
  travel: 0.4
  save_travel: false
  baseline: rosco
  speed_deviation: 0.95
  speed_allowance: 3.5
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
    numerator: [28.403428, 34.64345, 181.93071, 174.71955, 42.936853, 0.74452567]
    denominator: [1.0, 5.3381217, 24.18805, 71.990093, 110.17964, 192.73064, 20.978386, 0.0]
  tower:
    numerator: [48.300208, 131.68788, 96.563478, 218.26942]
    denominator: [1.0, 79.377609, 982.57017, 3233.8578, 10727.038, 6978.6172, 673.51727]
- pitch: 0.16633
  wind: 13.63
  speed:
    numerator: [30.622013, 47.454795, 204.80183, 231.56732, 73.674355, 1.3007744]
    denominator: [1.0, 8.2359967, 29.762325, 115.79149, 152.62084, 320.23853, 60.390407, 0.0]
  tower:
    numerator: [99.500367, 299.94945, 252.7137, 549.18061]
    denominator: [1.0, 159.32334, 2111.2879, 7816.5337, 24157.037, 26468.035, 2569.5603]
- pitch: 0.2216
  wind: 15.8
  speed:
    numerator: [38.071807, 80.861676, 279.74603, 395.29159, 167.62795, 4.2045051]
    denominator: [1.0, 16.044563, 48.593532, 243.85523, 306.77064, 707.98503, 250.45272, 0.0]
  tower:
    numerator: [101.76618, 335.56781, 359.37122, 672.68546]
    denominator: [1.0, 171.33823, 2258.1678, 8394.5378, 25404.138, 29097.761, 2781.8973]
- pitch: 0.27836
  wind: 18.44
  speed:
    numerator: [72.839434, 215.03685, 635.14281, 1157.5863, 707.86617, 26.952343]
    denominator: [1.0, 42.56474, 140.47369, 726.00958, 1256.4663, 2385.1625, 2044.4518, 0.0]
  tower:
    numerator: [110.2666, 268.90908, 438.15275, 646.19002]
    denominator: [1.0, 200.42538, 2375.5935, 8271.3, 23686.724, 30427.867, 2570.0529]
- pitch: 0.3362
  wind: 21.52
  speed:
    numerator: [77.222528, 217.23938, 657.16581, 1169.01, 616.15334, 36.375404]
    denominator: [1.0, 59.281161, 234.51058, 1033.7072, 2109.7782, 3430.3907, 3470.6257, 0.0]
  tower:
    numerator: [99.85304, 237.70631, 475.25613, 648.48175]
    denominator: [1.0, 199.61379, 2206.7893, 7292.462, 21078.752, 27661.112, 2201.3398]
- pitch: 0.39476
  wind: 25.0
  speed:
    numerator: [8.4565813, 19.788785, 79.792228, 124.40018, 46.840167, 5.1198241]
    denominator: [1.0, 9.175599, 52.424527, 174.5011, 425.61409, 594.8154, 604.72741, 0.0]
  tower:
    numerator: [92.997258, 268.06504, 514.87155, 794.30005]
    denominator: [1.0, 199.8957, 2259.1259, 7162.5121, 20886.807, 28218.593, 2356.5682]
