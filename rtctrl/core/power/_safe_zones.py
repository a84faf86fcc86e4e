"""The PAC's safe envelope in the torque-speed plane.

On the slow side the distance is the speed deficit to the normal operating curve at the present
torque, which leads to stall. On the fast side it is the excess over rated speed. Amber begins at
60 % of the way to the hard boundary and red at 80 %.
"""

import math

from rtctrl.core._codes import FLAG_AMBER, FLAG_BOUNDARY, FLAG_RED
from rtctrl.core._numerics import clamp
from rtctrl.core._records import Parameters, State

GREEN, AMBER, RED, BOUNDARY = 0, 1, 2, 3
# Limiting the request moves the torque and so the zone; without a hold the two would chatter.
_HOLD_TIME = 5.0  # s


def _zone(way_to_boundary: float) -> int:
    if way_to_boundary < 0.6:
        return GREEN
    if way_to_boundary < 0.8:
        return AMBER
    return RED if way_to_boundary < 0.99 else BOUNDARY


def locate_zone(p: Parameters, speed: float, torque: float) -> int:
    """The zone of a point: positive on the fast side, negative on the slow side."""
    if speed > p.generator_rated_speed:
        return _zone((speed / p.generator_rated_speed - 1.0) / p.pac_fast_boundary)
    lowest = max(p.generator_min_speed, 0.1 * p.generator_rated_speed)
    normal = clamp(math.sqrt(torque / p.torque_optimal_gain), lowest, p.generator_rated_speed)
    return -_zone((normal - speed) / (normal * p.pac_slow_boundary))


def update_zone(p: Parameters, s: State, speed: float) -> None:
    zone = locate_zone(p, speed, s.pac_torque_demand)
    s.pac_zone_time += s.clock_step
    if abs(zone) >= abs(s.pac_zone) or s.pac_zone_time > _HOLD_TIME:
        s.pac_zone, s.pac_zone_time = zone, 0.0


def zone_flag(zone: int) -> int:
    depth = abs(zone)
    if depth == GREEN:
        return 0
    if depth == AMBER:
        return FLAG_AMBER
    return FLAG_RED if depth == RED else FLAG_BOUNDARY


def permitted_change(p: Parameters, zone: int) -> tuple[float, float]:
    """Least and most change of power. A change that leads back to green is always permitted."""
    rated = p.generator_rated_power
    least, most = -2.0 * rated, p.pac_green_increase * rated
    if zone == AMBER:
        least = -p.pac_amber_decrease * rated
    elif zone > AMBER:
        least = 0.0
    elif zone == -AMBER:
        most = p.pac_amber_increase * rated
    elif zone < -AMBER:
        most = 0.0
    return least, most


def boundary_torque(p: Parameters, s: State, speed: float) -> tuple[float, float]:
    """Least and most torque inside the hard boundary. The main controller's own always is."""
    normal = speed / (1.0 - p.pac_slow_boundary)
    most = p.torque_max
    if normal < p.generator_min_speed:
        most = s.torque_demand
    elif normal < p.generator_rated_speed:
        most = clamp(p.torque_optimal_gain * normal * normal, s.torque_demand, p.torque_max)
    too_fast = speed > (1.0 + p.pac_fast_boundary) * p.generator_rated_speed
    return s.torque_demand if too_fast else 0.0, most
