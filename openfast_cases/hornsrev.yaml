# The study of Zhao et al. (2020), with the paper's square grid, turbulence and years.
# The V80's curves and the wind rose are those of Horns Rev 1 in PyWake (DTU Wind Energy, MIT licence).
version: 2
name: hornsrev
description: >-
  80 Vestas V80 turbines at Horns Rev: eight years of conventional control, and then eight in which
  the dispatcher evens out their fatigue.

layout: {rows: 8, columns: 10, spacing: 7}

farm:
  strategy: balance
  options:
    mode: wakes   # or paper
    budget: 0.06  # share of the energy that balancing may cost
    horizon: 7    # years in which to even fatigue out; the last year then only keeps it even
    deepest: 1.0  # a turbine may be asked for all of its power

lifetime:
  conventional_years: 8
  balanced_years: 8
  turbulence: 0.045206
  rose:
    frequency: [3.597, 3.949, 5.167, 7.0, 8.365, 6.435, 8.643, 11.771, 15.158, 14.738, 10.012, 5.166]
    weibull_scale: [9.177, 9.782, 9.532, 9.91, 10.043, 9.594, 9.584, 10.515, 11.399, 11.687, 11.637, 10.088]
    weibull_shape: [2.393, 2.447, 2.412, 2.592, 2.756, 2.596, 2.584, 2.549, 2.471, 2.607, 2.627, 2.326]
  data_sheet:
    diameter: 80
    wind: [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25]
    power: [0, 66.6e3, 154e3, 282e3, 460e3, 696e3, 996e3, 1341e3, 1661e3, 1866e3, 1958e3, 1988e3,
            1997e3, 1999e3, 2e6, 2e6, 2e6, 2e6, 2e6, 2e6, 2e6, 2e6, 2e6]
    thrust_coefficient: [0, 0.818, 0.806, 0.804, 0.805, 0.806, 0.807, 0.793, 0.739, 0.709, 0.409, 0.314,
                         0.249, 0.202, 0.167, 0.140, 0.119, 0.102, 0.088, 0.077, 0.067, 0.060, 0.053]
