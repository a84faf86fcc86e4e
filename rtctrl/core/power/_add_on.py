"""The PAC as an add-on to a controller that it knows only by its demands.

The shell shows that controller the turbine as it would be without the adjustment, and hands its
answer in as `inner_pitch` and `inner_torque`. Supervision stays with that controller.
"""

from rtctrl.core._codes import PARKED, PRODUCING
from rtctrl.core._filters import run_section
from rtctrl.core._pitch import scheduled_floor
from rtctrl.core._records import Measurements, Parameters, State
from rtctrl.core.power._pac import bypass_pac, run_pac

# Beyond this pitch in rad, or under this share of rated speed, a turbine is starting or stopping.
_HIGHEST_PITCH, _LOWEST_SPEED = 0.8, 0.25


def run_add_on(p: Parameters, s: State, m: Measurements, wind: float) -> None:
    """Update `last_pitch` and `last_torque`; with the PAC at rest they are the inner demands."""
    is_finite = abs(m.inner_pitch) < 1e3 and abs(m.inner_torque) < 1e30
    s.pitch_demand = s.pitch_feedback = m.inner_pitch if is_finite else p.pitch_max
    s.torque_demand = max(m.inner_torque, 0.0) if is_finite else 0.0
    s.pitch_floor = scheduled_floor(p, wind)
    s.torque_speed = run_section(s.torque_filter, 0, s.sensed_speed - s.pac_speed)
    is_producing = (
        s.pitch_demand < _HIGHEST_PITCH
        and s.sensed_speed > _LOWEST_SPEED * p.generator_rated_speed
        and s.sensed_bad_time < p.supervisor_hold_time
    )
    s.supervisor_mode = PRODUCING if is_producing else PARKED
    if p.pac_enabled and is_producing:
        s.last_pitch, s.last_torque = run_pac(p, s, wind)
    else:
        s.last_pitch, s.last_torque = s.pitch_demand, s.torque_demand
        bypass_pac(p, s, s.torque_demand)
