"""The controllers printed by Miquelez-Madariaga et al. (2026), eqs. 11 and 12."""

import math

import numpy as np

from rtctrl._errors import InputError
from rtctrl.tuning._controller_file import Controller, SchedulePoint, Transfer
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_DESIGN_WIND = 19.0
# The paper gives no units. Only rad of pitch per rpm reproduces its speed deviation.
_RPM_PER_RAD_S = 30.0 / math.pi


def paper_controller(turbine: Turbine) -> Controller:
    """The paper prints its 19 m/s point alone, so that one serves at every wind."""
    if turbine.drivetrain.gear_ratio != 1 or not math.isclose(
        turbine.operation.rated_power, 15e6, rel_tol=0.05
    ):
        raise InputError(
            f"controller: 'paper' was designed for iea15mw and does not suit {turbine.name}. "
            "Use 'default' or 'pi', or make one with 'rtctrl design'."
        )
    numerator = 4.8167 * _RPM_PER_RAD_S * np.polymul([1, 0.6], [1, 0.7337, 0.2441])
    denominator = np.polymul([1, 1.872, 2.306, 0], [1, 2.297, 26.67])
    point = SchedulePoint(
        pitch=float(SteadyRotor(turbine).operating_point(_DESIGN_WIND).pitch),
        wind=_DESIGN_WIND,
        speed=Transfer(numerator=numerator.tolist(), denominator=denominator.tolist()),
        tower=Transfer(numerator=(0.014187, 0.014187 * 4.357), denominator=(1.0, 0.3276)),
    )
    return Controller(description="Miquelez-Madariaga et al. 2026, eqs. 11, 12", schedule=(point,))
