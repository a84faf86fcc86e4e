"""One blade's aerodynamic loads, looked up by the flow through the rotor plane.

The rotor tables hold for a wake in equilibrium with a wind V, where the flow through the rotor is
U = V (1 - a). A blade feels only U and its own speed. Indexed by U, the same tables therefore hold
while the induced velocity lags, and no iteration is needed. Scaling by U + tip speed / 8 instead of
by the wind keeps them finite from standstill to calm.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.turbine._steady import SteadyRotor

_FLOWS, _PITCHES = 256, 192
_SPEED_WEIGHT = 1 / 8  # puts the usual tip-speed ratios in the middle of the table
_MAX_INDUCTION = 0.5

AERODYNAMICS = np.dtype(
    [
        ("weighted_radius", "f8"),
        ("first_pitch", "f8"),
        ("columns_per_radian", "f8"),
        ("torque_factor", "f8"),  # of the true rotor in the true air, over the table
        ("thrust_factor", "f8"),
        # Torque, thrust and root moment by the flow, and the induced velocity by the wind.
        ("table", "f8", (_FLOWS, _PITCHES, 4)),
    ],
    align=True,
)


def axial_induction(thrust_coefficient: Array) -> Array:
    """Momentum theory up to Ct = 0.96, and Buhl's (2005) form of Glauert's correction beyond."""
    momentum = 0.5 * (1 - np.sqrt(1 - np.minimum(thrust_coefficient, 0.96)))
    glauert = (2 + np.sqrt(126 * np.maximum(thrust_coefficient, 0.96) - 108)) / 14
    return np.minimum(np.where(thrust_coefficient > 0.96, glauert, momentum), _MAX_INDUCTION)


def tabulate(steady: SteadyRotor) -> NDArray[np.void]:
    """Resample a turbine's tables into one AERODYNAMICS record."""
    turbine = steady.turbine
    rotor, tables = turbine.rotor, turbine.tables
    pitches = np.linspace(tables.pitch[0], tables.pitch[-1], _PITCHES)
    ratios = np.linspace(tables.tip_speed_ratio[-1], tables.tip_speed_ratio[0], _FLOWS)[:, None]
    torque, thrust, moment = (
        steady.coefficient(name, ratios, pitches) for name in ("torque", "thrust", "root_moment")
    )
    induction = axial_induction(thrust / steady.loaded_area) * rotor.induction_lags
    scale = 1 - induction + _SPEED_WEIGHT * ratios  # per unit of V
    flow = np.maximum.accumulate((1 - induction) / scale, axis=0)
    force = 0.5 * turbine.operation.air_density * turbine.area / rotor.blades / scale**2
    loads = (torque * force * rotor.radius, thrust * force, moment * force * rotor.radius)

    record = np.zeros((), AERODYNAMICS)
    record["weighted_radius"] = _SPEED_WEIGHT * rotor.radius
    record["torque_factor"] = record["thrust_factor"] = 1.0
    record["first_pitch"] = pitches[0]
    record["columns_per_radian"] = 1 / (pitches[1] - pitches[0])
    flows = np.linspace(0.0, 1.0, _FLOWS)
    by_wind = 1 / (1 + _SPEED_WEIGHT * ratios[:, 0])
    for column in range(_PITCHES):
        table = record["table"][:, column]
        for layer, values in enumerate(loads):
            table[:, layer] = np.interp(flows, flow[:, column], values[:, column])
        table[:, 3] = np.interp(flows, by_wind, induction[:, column] * by_wind)
    return record


def blade_loads(
    aerodynamics: Any, flow: float, speed: float, pitch: float
) -> tuple[float, float, float]:
    """Torque, thrust and root moment of one blade."""
    scale, row, column, down, across = _locate(aerodynamics, flow, speed, pitch)
    table = aerodynamics.table
    return (
        scale * scale * _between(table, row, column, 0, down, across) * aerodynamics.torque_factor,
        scale * scale * _between(table, row, column, 1, down, across) * aerodynamics.thrust_factor,
        scale * scale * _between(table, row, column, 2, down, across) * aerodynamics.thrust_factor,
    )


def settled_induction(aerodynamics: Any, wind: float, speed: float, pitch: float) -> float:
    """The induced velocity of a wake in equilibrium with this wind, m/s."""
    scale, row, column, down, across = _locate(aerodynamics, wind, speed, pitch)
    return scale * _between(aerodynamics.table, row, column, 3, down, across)


def _locate(
    aerodynamics: Any, flow: float, speed: float, pitch: float
) -> tuple[float, int, int, float, float]:
    """The scale of the velocities, the table's cell, and the place within it."""
    flow = max(flow, 1e-3)
    scale = max(flow + aerodynamics.weighted_radius * speed, 0.5 * flow)
    down = flow / scale * (_FLOWS - 1)
    across = (pitch - aerodynamics.first_pitch) * aerodynamics.columns_per_radian
    if not abs(down + across) < math.inf:
        return math.nan, 0, 0, 0.0, 0.0
    across = min(max(across, 0.0), _PITCHES - 1.0)
    # A rotor that turns backwards extrapolates the last rows, whose slope brakes it.
    row, column = min(int(down), _FLOWS - 2), min(int(across), _PITCHES - 2)
    return scale, row, column, down - row, across - column


def _between(table: Any, row: int, column: int, layer: int, down: float, across: float) -> float:
    return (
        (1 - down) * (1 - across) * table[row, column, layer]
        + (1 - down) * across * table[row, column + 1, layer]
        + down * (1 - across) * table[row + 1, column, layer]
        + down * across * table[row + 1, column + 1, layer]
    )
