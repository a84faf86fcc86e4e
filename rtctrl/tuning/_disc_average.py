"""The controller's torque table: the steady one, averaged over the gusts across the rotor.

A pitched blade gains more from a gust than it loses in a lull; one at fine pitch does not. With
the steady table the PAC would therefore shed too little power in turbulence.
"""

import numpy as np

from rtctrl._arrays import Array
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# Deviation of a blade's wind from the rotor average, over that average. This is a site of middling
# turbulence: between steady wind and IEC class B below rated, the error is shared evenly.
_SPREAD = 0.09
_LOWEST_RATIO = 2.0  # slower than this the rotor is starting or idling, and the PAC is off


def induction(thrust_coefficient: Array) -> Array:
    """Axial induction by momentum theory, held where that fails, as in the core."""
    return 0.5 * (1.0 - np.sqrt(1.0 - np.clip(thrust_coefficient, -1.0, 0.96)))


def averaged_torque_table(turbine: Turbine) -> Array:
    """Cq on the turbine's own grid. A gust passes before the induced velocity can follow it."""
    rotor, tables = SteadyRotor(turbine), turbine.tables
    table, ratios = np.array(tables.torque), np.array(tables.tip_speed_ratio)
    rows = (ratios >= _LOWEST_RATIO) & (ratios <= 0.6 * ratios[-1])
    fine = np.geomspace(ratios[-1], max(ratios[0], 0.5 * _LOWEST_RATIO), 400)
    for column, pitch in enumerate(tables.pitch):
        slowing = induction(rotor.coefficient("thrust", fine, pitch)) * turbine.rotor.induction_lags
        # Through-flow over tip speed decides the load, whatever made that flow.
        flow = np.maximum.accumulate((1.0 - slowing) / fine)
        load = rotor.coefficient("torque", fine, pitch) / fine**2
        mean = np.interp(-ratios[rows], -fine, flow)
        lull, calm, gust = (
            np.interp(mean + side * _SPREAD / ratios[rows], flow, load) for side in (-1, 0, 1)
        )
        table[rows, column] += ratios[rows] ** 2 * (0.5 * (lull + gust) - calm)
    return table
