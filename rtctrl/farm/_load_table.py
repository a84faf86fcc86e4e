"""A turbine type's damage-equivalent loads over wind, turbulence and curtailment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PARTS = ("tower", "blade", "shaft")


@dataclass(frozen=True, eq=False)
class LoadTable:
    """DELs of one turbine alone that makes a constant share of its available power."""

    winds: Array  # m/s
    turbulence: Array  # intensity
    outputs: Array  # power made over power available
    loads: Array  # [wind, turbulence, output, part], N m
