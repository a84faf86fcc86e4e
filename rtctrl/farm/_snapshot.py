"""Reports in and set points out, as arrays with one entry per turbine, T1 first."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rtctrl._arrays import Array, Mask
from rtctrl.core._codes import FLAG_AVAILABLE, REQUEST_ABSOLUTE, REQUEST_CHANGE


class Snapshot(NamedTuple):
    """The reports of one dispatch period: means over it, and flags at its end.

    Every entry of a turbine that has not reported is zero.
    """

    time: float
    """End of the period, s."""
    present: Mask
    """Whether the turbine has reported."""
    power: Array
    """Electrical power at each wind speed, W."""
    available_power: Array
    """What the turbine would have made in the same wind with no request, W."""
    wind_speed: Array
    """The turbine's own estimate, m/s."""
    thrust: Array
    """The turbine's own estimate, N."""
    flags: NDArray[np.int64]
    """Bits of the power adjusting controller's state."""

    @property
    def accepting(self) -> Mask:
        """Turbines that have wind enough, are in a safe zone and are not recovering."""
        return (self.flags & FLAG_AVAILABLE) != 0


class SetPoints:
    """One request per turbine: a change of power in W, or where `absolute` the power itself.

    An absolute set point above the available power lets the turbine run free. With `priority` a
    request may enter the amber and red zones, and an absolute one may draw on the rotor's energy.
    """

    __slots__ = ("absolute", "power", "priority")

    def __init__(
        self, power: ArrayLike, absolute: ArrayLike = False, priority: ArrayLike = False
    ) -> None:
        self.power: Array = np.array(power, dtype=np.float64)
        self.absolute: Mask = np.full(self.power.shape, absolute, dtype=bool)
        self.priority: Mask = np.full(self.power.shape, priority, dtype=bool)

    def __repr__(self) -> str:
        return f"SetPoints({self.power}, absolute={self.absolute}, priority={self.priority})"

    @classmethod
    def free(cls, count: int) -> Self:
        """No request to any of `count` turbines."""
        return cls(np.zeros(count))

    @property
    def kind(self) -> NDArray[np.int64]:
        """Private: the core's `request_kind`."""
        return np.where(self.absolute, REQUEST_ABSOLUTE, REQUEST_CHANGE)
