"""The controller's model of the rotor: steady tables, read at a wind that carries induction lag.

The blades feel the wind V less the induced velocity W. A steady wake would have W = W_qs, so the
steady tables hold at the equivalent wind V - W + W_qs. W follows W_qs through Oye's two lags.
"""

import math

from rtctrl.core._numerics import clamp
from rtctrl.core._parameters import Parameters

MIN_WIND = 0.5
MAX_WIND = 60.0

# Entries of an inflow array. The table cell is kept because the next one is nearly always the same.
_STEADY, _FAR_WAKE, _INDUCED, _ROW, _COLUMN = 0, 1, 2, 3, 4
# Momentum theory fails in the turbulent wake state, and for a strongly braking rotor.
_MIN_THRUST_COEFFICIENT, _MAX_THRUST_COEFFICIENT = -1.0, 0.96
# Oye's second time constant over his first, 0.39 - 0.26 (r/R)^2, at 70 % of the radius.
_NEAR_WAKE_RATIO = 0.2626


def _hunt(grid: list[float], points: int, cell: int, position: float) -> tuple[int, float, float]:
    """The cell around a position, the fraction of the way through it, and one over its width."""
    while cell > 0 and position < grid[cell]:
        cell -= 1
    while cell < points - 2 and position > grid[cell + 1]:
        cell += 1
    slope = 1.0 / (grid[cell + 1] - grid[cell])
    return cell, clamp((position - grid[cell]) * slope, 0.0, 1.0), slope


def _bilinear(
    table: list[float], corner: int, columns: int, down: float, across: float
) -> tuple[float, float, float]:
    """The value in a cell, and its changes from row to row and from column to column."""
    near_slope = table[corner + 1] - table[corner]
    far_slope = table[corner + columns + 1] - table[corner + columns]
    near = table[corner] + across * near_slope
    far = table[corner + columns] + across * far_slope
    return near + down * (far - near), far - near, near_slope + down * (far_slope - near_slope)


def torque_scale(p: Parameters) -> float:
    """Torque at the generator shaft per unit of Cq and of wind speed squared."""
    area = math.pi * p.rotor_radius * p.rotor_radius
    arm = p.rotor_radius * p.drivetrain_efficiency / p.drivetrain_ratio
    return 0.5 * p.rotor_air_density * area * arm


def steady_loads(
    p: Parameters, inflow: list[float], wind: float, speed: float, pitch: float
) -> tuple[float, float, float, float]:
    """Torque, its slopes with wind and with pitch, and the thrust coefficient."""
    tsr = speed * (p.rotor_radius / p.drivetrain_ratio) / wind
    columns = p.rotor_pitch_points
    row, down, per_tsr = _hunt(p.rotor_tsr, p.rotor_tsr_points, int(inflow[_ROW]), tsr)
    column, across, per_pitch = _hunt(p.rotor_pitch, columns, int(inflow[_COLUMN]), pitch)
    inflow[_ROW], inflow[_COLUMN] = float(row), float(column)
    corner = row * columns + column
    cq, by_row, by_column = _bilinear(p.rotor_torque_coefficients, corner, columns, down, across)
    ct = _bilinear(p.rotor_thrust_coefficients, corner, columns, down, across)[0]
    scale = torque_scale(p) * wind
    wind_slope = scale * (2.0 * cq - tsr * by_row * per_tsr)
    return scale * wind * cq, wind_slope, scale * wind * by_column * per_pitch, ct


def _induction(thrust_coefficient: float) -> float:
    limited = clamp(thrust_coefficient, _MIN_THRUST_COEFFICIENT, _MAX_THRUST_COEFFICIENT)
    return 0.5 - 0.5 * math.sqrt(1.0 - limited)


def start_inflow(
    p: Parameters, inflow: list[float], wind: float, speed: float, pitch: float
) -> None:
    inflow[_ROW] = inflow[_COLUMN] = 0.0
    induced = wind * _induction(steady_loads(p, inflow, wind, speed, pitch)[3])
    inflow[_STEADY] = inflow[_FAR_WAKE] = inflow[_INDUCED] = induced


def run_rotor(
    p: Parameters, inflow: list[float], wind: float, speed: float, pitch: float, step: float
) -> tuple[float, float, float, float]:
    """Advance the induction; return torque, its slopes with wind and with pitch, and thrust."""
    # W_qs depends on the equivalent wind in turn; the last step's value breaks that loop.
    equivalent = clamp(wind + (inflow[_STEADY] - inflow[_INDUCED]), MIN_WIND, MAX_WIND)
    torque, wind_slope, pitch_slope, ct = steady_loads(p, inflow, equivalent, speed, pitch)
    if p.rotor_induction_lag:
        induction = _induction(ct)
        steady = induction * equivalent
        progress = (1.0 - 1.3 * induction) * wind * (step / (1.1 * p.rotor_radius))
        progress = min(progress, _NEAR_WAKE_RATIO)
        target = 0.6 * steady + 0.4 * inflow[_FAR_WAKE]
        inflow[_STEADY] = steady
        inflow[_FAR_WAKE] += progress * (steady - inflow[_FAR_WAKE])
        inflow[_INDUCED] += progress * (1.0 / _NEAR_WAKE_RATIO) * (target - inflow[_INDUCED])
    pressure = 0.5 * p.rotor_air_density * equivalent * equivalent
    thrust = pressure * ct * (math.pi * p.rotor_radius * p.rotor_radius)
    return torque, wind_slope, pitch_slope, thrust
