"""The intelligent distributed controller of Stock et al. (IDC, eqs. 3 and 4)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from rtctrl._arrays import Array
from rtctrl.farm._curves import OUTPUTS, WINDS, Curves
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, Strategy


class Intelligent(Strategy):
    """A baseline that cuts off the peak of the tower moment; the rest by wind speed squared.

    `contour` is the wind's static tower moment that the baseline keeps to, as a share of its peak.
    """

    def __init__(self, farm: Farm, contour: Annotated[float, Field(gt=0, le=1)] = 0.7) -> None:
        super().__init__(farm)
        self._types = [
            (np.array([item is curves for item in farm.curves]), baseline(curves, contour))
            for curves in dict.fromkeys(farm.curves)
        ]

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        wind = snapshot.wind_speed
        cut = sum(members * np.interp(wind, WINDS, cuts) for members, cuts in self._types)
        # As printed, eq. 4 lacks the factor V_n^2 without which the shares do not add up.
        return demand.share_change(weights=wind**2, base=-cut * demand.available)


def baseline(curves: Curves, contour: float) -> Array:
    """The share of available power to give up at each of `WINDS`, to stay within the contour.

    The static tower moment is linear in thrust, so the two have the same contours.
    """
    thrust = np.maximum.accumulate(curves.thrust, axis=1)
    level = contour * thrust.max()
    return np.array([1.0 - np.interp(level, row, OUTPUTS) for row in thrust])
