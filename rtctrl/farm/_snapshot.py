"""Reports in and set points out, as arrays with one entry per turbine, T1 first."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rtctrl._arrays import Array, Mask
from rtctrl.core._codes import FLAG_AVAILABLE, FLAG_NO_VANE, REQUEST_ABSOLUTE, REQUEST_CHANGE


class _Reports(NamedTuple):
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


class Snapshot(_Reports):
    """The reports of one dispatch period: means over it, and flags at its end.

    Every entry of a turbine that has not reported is zero, and its two bearings are NaN.
    """

    # They stand beside the tuple, whose length programs may rely on.
    _bearings: Array | None = None

    def with_bearings(self, heading: Array, wind_direction: Array) -> Self:
        """Private: this snapshot, with what turbines on version 2 of the link also report."""
        known = self.present & ((self.flags & FLAG_NO_VANE) == 0)
        bearings = np.where([self.present, known], [heading, wind_direction], np.nan)
        self._bearings = bearings % math.tau % math.tau  # once rounds a tiny negative one up to tau
        return self

    @property
    def heading(self) -> Array:
        """Bearing that each rotor faces, 0 to 2 pi clockwise from north; NaN if not reported."""
        return np.full(len(self.present), np.nan) if self._bearings is None else self._bearings[0]

    @property
    def wind_direction(self) -> Array:
        """Bearing that the wind comes from by each turbine's vane, rad; NaN likewise."""
        return np.full(len(self.present), np.nan) if self._bearings is None else self._bearings[1]

    @property
    def accepting(self) -> Mask:
        """Turbines that have wind enough, are in a safe zone and are not recovering."""
        return (self.flags & FLAG_AVAILABLE) != 0


class SetPoints:
    """One request per turbine: a change of power in W, or where `absolute` the power itself.

    An absolute set point above the available power lets the turbine run free. With `priority` a
    request may enter the amber and red zones, and an absolute one may draw on the rotor's energy.
    `yaw` turns a nacelle from the wind, in rad anticlockwise as in FLORIS; it needs `yaw.enabled`.
    """

    __slots__ = ("absolute", "power", "priority", "yaw")

    def __init__(
        self,
        power: ArrayLike,
        absolute: ArrayLike = False,
        priority: ArrayLike = False,
        yaw: ArrayLike = 0.0,
    ) -> None:
        self.power: Array = np.array(power, dtype=np.float64)
        self.absolute: Mask = np.full(self.power.shape, absolute, dtype=bool)
        self.priority: Mask = np.full(self.power.shape, priority, dtype=bool)
        self.yaw: Array = np.full(self.power.shape, yaw, dtype=np.float64)

    def __repr__(self) -> str:
        kinds = f"absolute={self.absolute}, priority={self.priority}"
        return f"SetPoints({self.power}, {kinds}{f', yaw={self.yaw}' * bool(self.yaw.any())})"

    @classmethod
    def free(cls, count: int) -> Self:
        """No request to any of `count` turbines."""
        return cls(np.zeros(count))

    @property
    def kind(self) -> NDArray[np.int64]:
        """Private: the core's `request_kind`."""
        return np.where(self.absolute, REQUEST_ABSOLUTE, REQUEST_CHANGE)
