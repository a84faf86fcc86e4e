"""Individual pitch control at 1P and 2P, through the multi-blade transform (Bossanyi 2003).

For harmonic n, with blade k at the azimuth psi_k and the root moment M_k:

    Mc, Ms = 2/3 sum M_k cos(n psi_k), 2/3 sum M_k sin(n psi_k)
    c, s = gain / (s + leak) x Mc, Ms
    pitch_k = c cos(n psi_k + offset) + s sin(n psi_k + offset)

The offset makes up for the lag of actuator and blade (Mulders et al. 2019).
"""

import math

from rtctrl.core._codes import BAD_AZIMUTH, BLADE_LOOP, PRODUCING
from rtctrl.core._dampers import torque_fade
from rtctrl.core._numerics import approach, clamp, direction, doubled
from rtctrl.core._records import Measurements, Parameters, State
from rtctrl.core.supervision._guard import guard_loop

_HALF_ROOT_3 = 0.8660254037844386
_SUSPECT_LOAD = 0.4  # of rotor.root_moment; the cyclic load at which the guard suspects the law
_FADE_TIME = 3.0  # s from all to none
_SPREAD_TIME = 10.0  # s for which blades behind a slow actuator may still be apart


def start_individual_pitch(s: State) -> None:
    for entry in range(4):
        s.ipc_integrals[entry] = 0.0
    for blade in range(3):
        s.ipc_offsets[blade] = 0.0
    s.ipc_share = s.sent_spread = 0.0


def _wanted_share(p: Parameters, s: State, m: Measurements) -> float:
    sound = s.loads_are_sound and not s.sensed_bad & BAD_AZIMUTH
    if not sound or m.collective_only or s.supervisor_mode != PRODUCING or s.blades_held:
        return 0.0
    return torque_fade(s, p.ipc_fade_torque)


def _integrate(
    s: State,
    at: int,
    turn: tuple[float, float],
    moment: tuple[float, float],
    gains: tuple[float, float],
) -> float:
    """One step of a harmonic's two integrators; returns their amplitude."""
    growth, kept = gains
    first = kept * s.ipc_integrals[at] + growth * (moment[0] * turn[0] - moment[1] * turn[1])
    second = kept * s.ipc_integrals[at + 1] + growth * (moment[0] * turn[1] + moment[1] * turn[0])
    s.ipc_integrals[at], s.ipc_integrals[at + 1] = first, second
    return math.sqrt(first * first + second * second)


def _to_rotor(s: State, at: int, angle: float) -> tuple[float, float]:
    cosine, sine = direction(angle)
    first, second = s.ipc_integrals[at], s.ipc_integrals[at + 1]
    return first * cosine + second * sine, second * cosine - first * sine


def run_individual_pitch(p: Parameters, s: State, m: Measurements) -> tuple[float, float, float]:
    """The pitch that each blade is to add. The three sum to zero."""
    step = s.clock_step
    # Three moments that sum to zero are one vector, which turns with the rotor.
    load, wanted = s.loads_cyclic, _wanted_share(p, s, m)
    along = (2.0 * load[0] - load[1] - load[2]) * (1.0 / 3.0)
    across = (load[1] - load[2]) * (2.0 / 3.0 * _HALF_ROOT_3)
    size = wanted * (along * along + across * across) * (1.0 / (_SUSPECT_LOAD * _SUSPECT_LOAD))
    wanted *= guard_loop(p, s, BLADE_LOOP, size, p.generator_rated_speed / p.drivetrain_ratio)
    s.ipc_share = approach(s.ipc_share, wanted, step * (1.0 / _FADE_TIME))
    if s.ipc_share == 0.0:
        for entry in range(4):
            s.ipc_integrals[entry] = 0.0
        return 0.0, 0.0, 0.0
    turn, kept = direction(s.azimuth_last), 1.0 / (1.0 + p.ipc_leak * step)
    heed = step * s.loads_are_sound
    amplitude = _integrate(s, 0, turn, (along, across), (p.ipc_gain * heed, kept))
    if p.ipc_2p_gain > 0.0:
        twice = doubled(turn[0], turn[1])
        amplitude += _integrate(s, 2, twice, (along, -across), (p.ipc_2p_gain * heed, kept))
    # No blade may need less than fine pitch, or the mean would rise.
    most = s.ipc_share * min(p.ipc_limit, s.last_pitch - p.pitch_min)
    if amplitude > most:
        for entry in range(4):
            s.ipc_integrals[entry] *= most / amplitude
    pace = s.sensed_speed / p.generator_rated_speed
    along, across = _to_rotor(s, 0, s.azimuth_last + pace * p.ipc_offset)
    if p.ipc_2p_gain > 0.0:
        second = _to_rotor(s, 2, 2.0 * s.azimuth_last + pace * p.ipc_2p_offset)
        along, across = along + second[0], across - second[1]
    return along, _HALF_ROOT_3 * across - 0.5 * along, -_HALF_ROOT_3 * across - 0.5 * along


def limit_offsets(
    p: Parameters,
    s: State,
    offsets: list[float],
    wanted: tuple[float, float, float],
    collective: tuple[float, float],
) -> None:
    """Move `offsets` towards `wanted` with the rate that the collective pitch leaves over.

    `collective` is its demand in the last step and in this one. All blades go the same share of
    their way, so their mean stays the collective pitch.
    """
    move, moved, share = p.pitch_rate * s.clock_step, collective[1] - collective[0], 1.0
    for blade in range(3):
        way = wanted[blade] - offsets[blade]
        room = max(move - moved if way > 0.0 else move + moved, 0.0)
        if abs(way) * share > room:
            share = room / abs(way)
    low, high = p.pitch_min - collective[1], p.pitch_max - collective[1]
    for blade in range(3):
        way = wanted[blade] - offsets[blade]
        reached = wanted[blade] if share == 1.0 else offsets[blade] + share * way
        offsets[blade] = clamp(reached, low, high)
    spread = max(offsets[0], offsets[1], offsets[2]) - min(offsets[0], offsets[1], offsets[2])
    s.sent_spread = max(spread, s.sent_spread * (1.0 - s.clock_step * (1.0 / _SPREAD_TIME)))
