"""Grid loss: the generator does not give the torque that is demanded of it."""

from rtctrl.core._numerics import lag
from rtctrl.core._records import Measurements, Parameters, State

# Of rated torque. Without a grid this demand does nothing, and its effect shows the grid's return.
PROBING_TORQUE = 0.05
_LEAST_EXPECTED = 0.02  # of rated torque
_MISSING = 0.25  # of the expected torque
_RISE_TIME = 2.0  # s; allows for the generator's lag, and for a slow link to it


def start_grid(s: State) -> None:
    s.grid_expected, s.grid_time = 0.0, 0.0
    s.grid_is_measured = s.grid_lost = 0


def watch_grid(p: Parameters, s: State, m: Measurements) -> None:
    """Update `grid_lost`. A host that never reports any torque is taken not to measure it."""
    step, least = s.clock_step, _LEAST_EXPECTED * s.rated_torque
    if m.generator_torque > least or abs(m.shaft_power) > 0.0:
        s.grid_is_measured = 1
    s.grid_expected = min(lag(s.grid_expected, s.sent_torque, _RISE_TIME, step), s.sent_torque)
    missing = s.grid_expected > least and m.generator_torque < _MISSING * s.grid_expected
    s.grid_time = s.grid_time + step if missing and s.grid_is_measured else 0.0
    if 0.0 < p.supervisor_grid_time < s.grid_time:
        s.grid_lost = 1
    elif m.generator_torque > least:
        s.grid_lost = 0


def acting_torque(s: State) -> float:
    """The generator torque that brakes the rotor."""
    return 0.0 if s.grid_lost or s.grid_time > 0.0 else s.last_torque
