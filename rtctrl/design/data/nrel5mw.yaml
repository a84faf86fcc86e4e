# An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
#   pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
# Coefficients are in falling powers of s. Overspeed and downwind are positive.
version: 1
description: 'QFT design for nrel5mw: 20 % less tower DEL than ''rosco'' within 1.2 deg/s of pitch travel'
settings:
  schedule.filter_time: 5.0
schedule:
- pitch: 0.1561
  wind: 14.55
  speed:
    numerator: [2.877568, 7.5800322, 29.415459, 44.781265, 47.258335, 17.233724]
    denominator: [1.0, 51.755767, 202.89223, 924.75524, 1830.0055, 3324.3603, 3120.6895, 0.0]
  tower:
    numerator: [590.50537, 796.42775, 4459.0247, 4885.9933]
    denominator: [1.0, 132.78326, 2578.6708, 16056.292, 48456.149, 79005.638, 55302.559]
- pitch: 0.21458
  wind: 16.54
  speed:
    numerator: [0.51807571, 1.9499176, 12.96714, 14.139142, 10.005193, 0.91792365]
    denominator: [1.0, 11.274233, 81.368604, 422.37566, 1037.9977, 1793.267, 286.1038, 0.0]
  tower:
    numerator: [553.71778, 676.26145, 4706.4843, 2191.7235]
    denominator: [1.0, 131.39989, 2413.7107, 14674.326, 38786.276, 45196.671, 18102.95]
- pitch: 0.27345
  wind: 18.97
  speed:
    numerator: [0.67683536, 1.0090431, 13.069799, 9.4475828, 6.1595449, 0.50212351]
    denominator: [1.0, 24.460056, 142.25265, 559.71536, 1638.7214, 1364.5188, 249.71829, 0.0]
  tower:
    numerator: [500.76532, 1454.7963, 5104.7557, 7318.2205]
    denominator: [1.0, 130.3719, 2301.0053, 14842.973, 43145.31, 55354.983, 23089.219]
- pitch: 0.33388
  wind: 21.8
  speed:
    numerator: [0.78335694, 1.067422, 15.99326, 13.437778, 10.379557, 0.92991243]
    denominator: [1.0, 43.094564, 241.6236, 1022.2417, 2911.7292, 2850.7428, 663.1772, 0.0]
  tower:
    numerator: [496.63167, 1719.3983, 5896.5497, 8782.2523]
    denominator: [1.0, 131.57228, 2447.8518, 16428.955, 48676.773, 60807.217, 20881.805]
- pitch: 0.3982
  wind: 25.0
  speed:
    numerator: [0.53131528, 0.83673759, 12.94186, 12.435303, 10.656059, 0.93510117]
    denominator: [1.0, 50.73681, 338.58568, 1374.4733, 3691.4263, 3998.4286, 935.95568, 0.0]
  tower:
    numerator: [568.76951, 2301.8919, 7438.1306, 9108.0719]
    denominator: [1.0, 140.83036, 3541.9175, 24165.252, 65557.977, 68250.631, 13608.432]
