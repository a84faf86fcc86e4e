"""The thrust limiter: it raises the minimum pitch while the blades' load is unusually high.

Near its optimum, a little pitch costs hardly any power and takes much thrust away. So the peaks of
thrust, which make the tower's fatigue below rated wind, are cheap to cut.
"""

from rtctrl.core._numerics import clamp, lag
from rtctrl.core._records import Parameters, State

_MOST_PITCH = 0.12  # rad; also bounds what a wrong sensor can cost
_ARM_OF_A_BLADE = 2.0 / 9.0  # a third of the thrust acts at two thirds of the radius
_RELEASE_TIME = 5.0  # s, once the loads are lost


def start_thrust(s: State) -> None:
    s.thrust_load = s.thrust_mean = s.thrust_pitch = 0.0


def run_thrust(p: Parameters, s: State) -> None:
    step = s.clock_step
    if not s.loads_are_sound:
        s.thrust_pitch = lag(s.thrust_pitch, 0.0, _RELEASE_TIME, step)
        return
    if s.thrust_load == 0.0:  # a host's first loads lack the aerodynamics
        s.thrust_mean = p.thrust_limit
    # Like the rest of the main controller, it sees the turbine as it would be without the PAC.
    spared = s.pac_spared_thrust * (_ARM_OF_A_BLADE * p.rotor_radius / p.rotor_root_moment)
    s.thrust_load = lag(s.thrust_load, s.loads_mean + spared, p.thrust_filter_time, step)
    s.thrust_mean = lag(s.thrust_mean, s.thrust_load, p.thrust_mean_time, step)
    begin = min(max(s.thrust_mean + p.thrust_margin, p.thrust_least_load), p.thrust_limit)
    s.thrust_pitch = clamp(p.thrust_gain * (s.thrust_load - begin), 0.0, _MOST_PITCH)
