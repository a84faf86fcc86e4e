"""Grid loss: the generator does not give the torque that is demanded of it."""

from rtctrl.core._codes import GRID_LOSS
from rtctrl.core._numerics import lag
from rtctrl.core._records import Measurements, Parameters, State

# Of rated torque. Without a grid this demand does nothing, and its effect shows the grid's return.
PROBING_TORQUE = 0.05
_LEAST_EXPECTED = 0.02  # of rated torque
_MISSING, _PRESENT = 0.25, 0.6  # of the expected torque
_RISE_TIME = 2.0  # s; allows for the generator's lag, and for a slow link to it
_WORKING_SPEED = 0.85  # of the minimum speed; a slower generator may be unable to give torque
# Such a generator cannot show the grid's return either, so a start is tried after this many
# restart delays. Each failed try doubles the wait, as often as stated.
_FIRST_WAIT, _MOST_DOUBLINGS = 3.0, 4


def start_grid(s: State) -> None:
    s.grid_expected = s.grid_time = s.grid_back_time = 0.0
    s.grid_is_measured = s.grid_lost = s.grid_tries = 0


def _gives(p: Parameters, s: State, m: Measurements, torque: float) -> bool:
    """By its torque or by its power, so that one wrong sensor is no grid loss."""
    speed = max(s.sensed_speed, 0.1 * p.generator_rated_speed)
    return not m.generator_torque < torque or m.generator_power > torque * speed


def watch_grid(p: Parameters, s: State, m: Measurements, may_start: bool) -> None:
    """Update `grid_lost`. A host that never reports any torque is taken not to measure it."""
    step, least = s.clock_step, _LEAST_EXPECTED * s.rated_torque
    if m.generator_torque > least or abs(m.shaft_power) > 0.0:
        s.grid_is_measured = 1
    s.grid_expected = min(lag(s.grid_expected, s.sent_torque, _RISE_TIME, step), s.sent_torque)
    expects = s.grid_is_measured != 0 and s.grid_expected > least
    works = s.sensed_speed >= _WORKING_SPEED * p.generator_min_speed
    missing = expects and works and not _gives(p, s, m, _MISSING * s.grid_expected)
    s.grid_time = s.grid_time + step if missing else 0.0
    if s.grid_lost or s.grid_tries:
        present = expects and _gives(p, s, m, _PRESENT * s.grid_expected)
        s.grid_back_time = s.grid_back_time + step if present else 0.0
    wait = _FIRST_WAIT * p.supervisor_restart_delay * (1 << s.grid_tries)
    if 0.0 < p.supervisor_grid_time < s.grid_time:
        s.grid_lost = 1
    elif s.grid_back_time > p.supervisor_grid_time:
        s.grid_lost, s.grid_tries, s.grid_back_time = 0, 0, 0.0
    elif s.grid_lost and may_start and s.supervisor_mode == GRID_LOSS and s.supervisor_time > wait:
        s.grid_lost, s.grid_tries = 0, min(s.grid_tries + 1, _MOST_DOUBLINGS)


def acting_torque(s: State) -> float:
    """The generator torque that brakes the rotor."""
    return 0.0 if s.grid_lost or s.grid_time > 0.0 else s.last_torque
