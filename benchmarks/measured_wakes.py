"""The steady wake models against the power that rows of turbines made at Horns Rev and Lillgrund.

The measurements are those of PyWake's validation data, and the layouts and turbines come from
PyWake. As there, a model's power is smoothed over the wind's direction, which is uncertain.
"""

import numpy as np
from _common import argument_parser, publish
from py_wake.examples.data import hornsrev1, lillgrund

from rtctrl.farm._curves import Curves
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.wakes._catalogue import MODELS, WakeParameters

BIN = np.linspace(-2.5, 2.5, 6)  # deg
# The site's module and turbine, wind speed, turbulence, and the deviation of direction in deg.
HORNS_REV = hornsrev1, hornsrev1.V80(), 8.0, 0.056, 5.0
LILLGRUND = lillgrund, lillgrund.SWT23(), 9.0, 0.048, 3.3
# The site, the direction, the turbines of each row from upwind, and their power over the first's.
ROWS = {
    "Horns Rev, 7 D": (
        HORNS_REV,
        270,
        np.arange(80).reshape(10, 8).T[1:-1],
        [1, 0.697, 0.694, 0.688, 0.687, 0.677, 0.671, 0.662, 0.641, 0.629],
    ),
    "Lillgrund, 4.3 D": (
        LILLGRUND,
        222,
        [[14, 13, 12, 11, 10, 9, 8, 7]],
        [1, 0.349, 0.430, 0.373, 0.348, 0.321, 0.300, 0.290],
    ),
    "Lillgrund, 3.2 D": (
        LILLGRUND,
        120,
        [[2, 9, 17, 25, 32, 37, 42, 46]],
        [1, 0.179, 0.306, 0.277, 0.290, 0.295, 0.316, 0.340],
    ),
}


def mean_error(model, site, direction, rows, measured):
    data, turbine, speed, intensity, deviation = site
    winds, places = np.arange(3.0, 25.1, 0.25), np.column_stack([data.wt_x, data.wt_y]) * 1.0
    curves = Curves.from_power_curve(
        float(turbine.diameter()), winds, turbine.power(winds), turbine.ct(winds)
    )
    turns = np.arange(-20.0, 20.1)
    weights = np.exp(-0.5 * ((turns[:, None] - BIN) / deviation) ** 2).sum(axis=1)
    parameters = WakeParameters.usual(model)
    powers = [
        SteadyWakes(places, [curves] * len(places), bearing, parameters, intensity)
        .solve(speed)
        .power
        for bearing in np.radians(direction + turns)
    ]
    row = np.average(powers, axis=0, weights=weights)[np.array(rows)].mean(axis=0)
    return f"{np.abs(row / row[0] - measured)[1:].mean():.3f}"


if __name__ == "__main__":
    arguments = argument_parser(__doc__).parse_args()
    table = [
        [f"`{model}`", *(mean_error(model, *row) for row in ROWS.values())] for model in MODELS
    ]
    publish(arguments, "measured wakes", ["Mean error in power ratio", *ROWS], table)
