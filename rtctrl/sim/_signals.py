"""What a turbine shows to its controller and to the result file."""

import math
from typing import Any

from rtctrl.core._numerics import direction
from rtctrl.discon import _swap as records
from rtctrl.sim.machine._dynamics import (
    AZIMUTH,
    SIDE,
    SPEED,
    TOWER,
    VELOCITY,
    flapwise_moment,
    generator_speed,
    rotor_speed,
)

_RPM = 30 / math.pi
_DEGREES = 180 / math.pi
_KILO = 1e-3


def demanded_pitch(swap: Any) -> tuple[float, float, float]:
    """A controller that leaves all blades at zero means the collective demand."""
    first, second = 1.0 * swap[records.PITCH_DEMAND_1], 1.0 * swap[records.PITCH_DEMAND_2]
    third = 1.0 * swap[records.PITCH_DEMAND_3]
    if first == 0.0 and second == 0.0 and third == 0.0:
        first = second = third = 1.0 * swap[records.PITCH_DEMAND]
    return first, second, third


def demanded_torque(swap: Any) -> float:
    """Nothing while the generator's contactor is open."""
    return 1.0 * swap[records.TORQUE_DEMAND] if swap[records.CONTACTOR] != 0 else 0.0


def _electrical_power(model: Any, rotor: Any) -> float:
    shaft = rotor.generator_torque * generator_speed(model, rotor)
    return shaft * model.generator_efficiency if shaft > 0 else shaft / model.generator_efficiency


def write_measurements(model: Any, unit: Any, swap: Any) -> None:
    """Fill the records that OpenFAST fills."""
    rotor = unit.rotor
    swap[records.BLADE_PITCH_1] = unit.drive[0]
    swap[records.BLADE_PITCH_2] = unit.drive[1]
    swap[records.BLADE_PITCH_3] = unit.drive[2]
    swap[records.SHAFT_POWER] = rotor.shaft_torque * rotor.state[SPEED]
    swap[records.GENERATOR_POWER] = _electrical_power(model, rotor)
    swap[records.GENERATOR_SPEED] = generator_speed(model, rotor)
    swap[records.ROTOR_SPEED] = rotor_speed(model, rotor)
    swap[records.GENERATOR_TORQUE] = rotor.generator_torque
    swap[records.HUB_WIND] = abs(unit.hub_wind)
    swap[records.YAW_ERROR] = unit.vane
    swap[records.HEADING] = unit.heading
    swap[records.ROOT_MOMENT_1] = rotor.root_moment[0]
    swap[records.ROOT_MOMENT_2] = rotor.root_moment[1]
    swap[records.ROOT_MOMENT_3] = rotor.root_moment[2]
    top = model.top_travel * complex(rotor.rate[VELOCITY + TOWER], rotor.rate[VELOCITY + SIDE])
    if unit.heading != 0.0:  # the tower-top axes do not yaw with the nacelle
        cosine, sine = direction(unit.heading)
        top *= complex(cosine, sine)
    swap[records.TOWER_FORE_AFT] = top.real
    swap[records.TOWER_SIDE] = top.imag
    swap[records.NACELLE_NODDING] = model.top_slope * rotor.rate[VELOCITY + TOWER]
    swap[records.AZIMUTH] = rotor.state[AZIMUTH]
    swap[records.SHAFT_TORQUE] = rotor.shaft_torque


def write_row(model: Any, unit: Any, swap: Any, row: Any) -> None:
    """Fill one row in the order and units of CHANNELS."""
    rotor = unit.rotor
    values = (
        unit.hub_wind * direction(unit.yaw_error + unit.heading)[0],
        unit.rotor_wind,
        _KILO * _electrical_power(model, rotor),
        _KILO * rotor.generator_torque,
        _RPM * generator_speed(model, rotor),
        _RPM * rotor_speed(model, rotor),
        _DEGREES * rotor.state[AZIMUTH],
        _DEGREES * rotor.pitch[0],
        rotor.thrust,
        _KILO * rotor.shaft_torque,
        _KILO * flapwise_moment(model, rotor),
        _KILO * rotor.tower_moment,
        model.top_travel * rotor.state[TOWER],
        model.top_travel * rotor.rate[VELOCITY + TOWER],
        unit.wake.added,
        1.0 * swap[records.SUPERVISOR_MODE],
        _KILO * swap[records.AVAILABLE_POWER],
        1.0 * swap[records.ESTIMATED_WIND],
        _KILO * swap[records.PAC_CHANGE],
        1.0 * swap[records.PAC_FLAGS],
        1.0 * swap[records.GUARD_ACTIVE],
        _DEGREES * rotor.pitch[1],
        _KILO * rotor.side_moment,
        model.top_travel * rotor.rate[VELOCITY + SIDE],
        _DEGREES * unit.heading,
        _DEGREES * rotor.pitch[2],
        1.0 * swap[records.GUARD_LOOPS],
        1.0 * swap[records.BAD_SENSORS],
    )
    for column in range(len(values)):
        row[column] = values[column]
