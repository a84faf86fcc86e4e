"""The strategy `rear-first`: the turbines whose wakes reach no other give up their power first.

Curtailing any other turbine leaves more wind to those behind it, and only a wake model can say how
much. Power that is held back at the rear is there when it is asked for, under any model.
"""

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.farm._strategy import Demand, Strategy
from rtctrl.wakes._geometry import pair_covers

_USUAL_THRUST_COEFFICIENT = 0.75
_NO_INFLUENCE = 0.002  # that of a wake which covers 2 % of a rotor at 10 diameters


class RearFirst(Strategy):
    """The rest of the change goes to the turbines whose wakes matter least."""

    def __init__(self, farm: Farm) -> None:
        super().__init__(farm)
        self._wakes, self._weights = farm.wakes, _weights(farm.wakes)

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        if self.farm.wakes is not self._wakes:
            self._wakes, self._weights = self.farm.wakes, _weights(self.farm.wakes)
        return demand.share_change(self._weights * demand.available)


def _weights(wakes: SteadyWakes) -> Array:
    geometry = wakes.geometry
    covered, spacing = pair_covers(geometry, (_USUAL_THRUST_COEFFICIENT, 0.0, 0.0, wakes.intensity))
    influence = np.bincount(geometry.source, covered / spacing, len(geometry.order))
    return np.asarray((_NO_INFLUENCE + influence) ** -2.0)
