"""What every device must do, whatever the test: answer, and keep to the turbine's limits."""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtctrl.criteria._criterion import Verdict
from rtctrl.hil.links import _frames as frames
from rtctrl.hil.links._frames import DEMANDED, DEMANDS, HEADER_WORDS, SEQUENCE
from rtctrl.hil.links._recording import ANSWER, read_frames
from rtctrl.sim.machine._actuators import FASTEST_YAW
from rtctrl.turbine._description import Turbine

KEEPS_ANSWERING = "the device keeps answering"
WITHIN_LIMITS = "demands keep to the turbine's limits"

# For a device that has the limits as rounded numbers.
_TORQUE_MARGIN = 0.02  # of the largest torque
_PITCH_MARGIN = math.radians(0.5)
_JUDGED = DEMANDED["yaw_rate"] + 1  # the actuators' demands come first
_SHOWN_AS = {
    "N m": (1e-3, "kN m"),
    "rad": (180 / math.pi, "deg"),
    "rad/s": (180 / math.pi, "deg/s"),
}
_TINY = 1e-30  # what a round number becomes with its bytes in another order
_BLOCK = 1024  # answers


class Silence(NamedTuple):
    """The most frames in a row that were sent and not answered, and the first one's number."""

    frames: int = 0
    start: int = 0


def judge_silence(silence: Silence, step: float, watchdog: float, fault: str | None) -> Verdict:
    """`fault` says what was wrong with the last answer that was rejected."""
    if silence.frames <= int(watchdog / step + 1e-6):
        return Verdict(KEEPS_ANSWERING, True, f"{silence.frames} frames in a row unanswered")
    found = f"no answer for {silence.frames * step:g} s from {silence.start * step:g} s"
    return Verdict(KEEPS_ANSWERING, False, found + (f"; an answer {fault}" if fault else ""))


def recorded_silence(recording: Path) -> Silence:
    """Of a link with no injected faults, on which every recorded frame was sent."""
    longest, answered, sent = Silence(), -1, -1
    for kind, data in read_frames(recording):
        sequence = data[: frames.HEADER_BYTES].cast("I")[SEQUENCE]
        if kind == ANSWER:
            answered = sequence
        else:
            longest, sent = _longer(longest, answered, sent), sequence
    return _longer(longest, answered, sent)


def _longer(longest: Silence, answered: int, sent: int) -> Silence:
    return Silence(sent - answered, answered + 1) if sent - answered > longest.frames else longest


def judge_demands(recording: Path, turbines: Sequence[Turbine], step: float) -> Verdict:
    """The first demand beyond a limit. Rates are not judged, as a demand may be a step."""
    low, high = np.array([_limits(turbine) for turbine in turbines]).transpose(2, 0, 1)
    count = 0
    for sequences, demands in _answers(recording, len(turbines)):
        beyond = (demands < low) | (demands > high)
        if not count and _has_tiny(demands[0]) and (order := _wrong_order(demands[0], low, high)):
            return Verdict(WITHIN_LIMITS, False, f"next to zero, but {order}")
        if beyond.any():
            row, turbine, column = np.unravel_index(beyond.argmax(), beyond.shape)
            factor, unit = _SHOWN_AS[DEMANDS[column].unit]
            value, least, most = (
                factor * float(each[turbine, column]) for each in (demands[row], low, high)
            )
            place = f" on T{turbine + 1}" * (len(turbines) > 1)
            found = (
                f"{DEMANDS[column].name} {value:.4g} {unit} at {sequences[row] * step:g} s{place}, "
                f"outside {least:.4g} to {most:.4g}"
            )
            order = _wrong_order(demands[row], low, high)
            return Verdict(WITHIN_LIMITS, False, f"{found}; {order}" if order else found)
        count += len(demands)
    return Verdict(WITHIN_LIMITS, True, f"{count} answers")


def _limits(turbine: Turbine) -> list[tuple[float, float]]:
    """Of torque, the four pitches and the yaw rate."""
    torque = turbine.drivetrain.max_generator_torque
    pitch = turbine.lowest_pitch - _PITCH_MARGIN, turbine.pitch.maximum + _PITCH_MARGIN
    torques = -_TORQUE_MARGIN * torque, (1 + _TORQUE_MARGIN) * torque
    return [torques, *[pitch] * 4, (-FASTEST_YAW, FASTEST_YAW)]


def _answers(
    recording: Path, turbines: int
) -> Iterator[tuple[NDArray[np.uint32], NDArray[np.float32]]]:
    """Blocks of `sequence[answer]` and `demands[answer, turbine, signal]`."""
    answers = (data for kind, data in read_frames(recording) if kind == ANSWER)
    while block := list(itertools.islice(answers, _BLOCK)):
        words = np.frombuffer(b"".join(block), "<u4").reshape(len(block), -1)
        values = words[:, HEADER_WORDS:].view("<f4").reshape(len(block), turbines, -1)
        yield words[:, SEQUENCE], values[..., :_JUDGED]


def _has_tiny(demands: NDArray[np.float32]) -> bool:
    return bool(((demands != 0) & (np.abs(demands) < _TINY)).any())


def _wrong_order(demands: NDArray[np.float32], low: np.ndarray, high: np.ndarray) -> str | None:
    """A device that copies the header as it is can get its own floats wrong unnoticed."""
    data = np.frombuffer(demands.tobytes(), np.uint8).reshape(*demands.shape, 4)
    for order, words in frames.WRONG_ORDERS.items():
        other = np.ascontiguousarray(data[..., order]).view("<f4")[..., 0]
        is_plain = (other == 0) | (np.abs(other) > 1e-6)
        if (is_plain & (low <= other) & (other <= high)).all():
            return f"the floats make sense if the device {words}"
    return None
