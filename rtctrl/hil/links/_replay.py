"""Running a controller again on exactly the frames that the device saw."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtctrl._errors import InputError
from rtctrl.hil.links import _frames as frames
from rtctrl.hil.links._controllers import Controllers
from rtctrl.hil.links._frames import CALLS, DEMANDS, EPOCH, HEARD, MEASUREMENTS, SEQUENCE, Frame
from rtctrl.hil.links._recording import ANSWER, read_frames


@dataclass
class Replay:
    """How the replayed demands compare with the recorded ones; differences are in SI units."""

    compared: int = 0
    different: int = 0
    first_difference: float | None = None
    """Plant time, s."""
    pitch: float = 0.0
    torque: float = 0.0


def replay(path: Path, controllers: Controllers) -> Replay:
    """Compare every recorded answer, bit for bit, with the one that `controllers` give."""
    answered, seen, starts = _what_the_device_saw(path)
    result, last = Replay(), None
    waiting: dict[int, tuple[float, np.ndarray]] = {}
    for kind, frame in _frames(path):
        sequence = frame.header[SEQUENCE]
        if kind == ANSWER and sequence in waiting:
            _compare(result, *waiting.pop(sequence), frame.values)
        elif kind != ANSWER and sequence in seen:
            demands = Frame(DEMANDS, *frame.form).values
            if last is None or sequence in starts:
                controllers.start(frame, demands)
            elif 0 < sequence - last < 1_000_000:
                controllers.step(frame, demands, sequence - last)
            else:
                raise InputError(f"{path}: is damaged: frame {sequence} follows frame {last}.")
            last = sequence
            if sequence in answered:
                waiting[sequence] = float(frame.values[0, frames.MEASURED["time"]]), demands
    if not result.compared:
        raise InputError(f"{path}: holds no answer of a device, so there is nothing to compare.")
    return result


def _frames(path: Path) -> Iterator[tuple[int, Frame]]:
    for kind, data in read_frames(path):
        signals = DEMANDS if kind == ANSWER else MEASUREMENTS
        if not (form := frames.form_of(data, signals)):
            raise InputError(f"{path}: holds a damaged frame, or one from a later rtctrl.")
        frame = Frame(signals, *form)
        frame.data[:] = data
        yield kind, frame


def _what_the_device_saw(path: Path) -> tuple[set[int], set[int], set[int]]:
    """The frames that were answered, those that were used, and those that began a new start.

    An answer tells of the 32 frames before it, so one that the network lost does no harm.
    """
    answered: set[int] = set()
    unanswered: set[int] = set()
    starts: set[int] = set()
    epoch = None
    for kind, frame in _frames(path):
        if kind != ANSWER:
            continue
        header, sequence = frame.header, frame.header[SEQUENCE]
        if sequence - 1 not in answered:
            unanswered.update(sequence - 1 - bit for bit in range(32) if header[HEARD] >> bit & 1)
        if header[CALLS] or header[EPOCH] != epoch:
            starts.add(sequence + 1 - max(header[CALLS], 1))
        answered.add(sequence)
        epoch = header[EPOCH]
    return answered, answered | unanswered | starts, starts


def _compare(result: Replay, time: float, ours: np.ndarray, theirs: np.ndarray) -> None:
    frames.fill_blades(ours)
    frames.fill_blades(theirs)
    gap = np.nan_to_num(np.abs(ours - theirs), nan=np.inf)
    result.compared += 1
    if gap[:, frames.ACTUATORS].any():
        result.different += 1
        result.first_difference = time if result.different == 1 else result.first_difference
        result.pitch = max(result.pitch, float(gap[:, frames.PITCHES].max()))
        result.torque = max(result.torque, float(gap[:, frames.TORQUE].max()))
