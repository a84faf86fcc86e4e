"""Who drives the plant: the device, the reference controller, or the watchdog's safe stop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtctrl.core.supervision._stop import UNLOADING_PITCH
from rtctrl.hil.bench._channels import DEVICE, REFERENCE, SAFE
from rtctrl.hil.bench._scenario import BenchScenario
from rtctrl.hil.links._frames import ACTUATORS, EPOCH, PITCHES, TORQUE, Frame
from rtctrl.turbine._description import Turbine


class SafeStop(NamedTuple):
    """Feather at the full pitch rate. Torque is held above rated speed, and else ramps to zero.

    The supervisor stops so on a sensor fault. A watchdog must not call it: it acts when the
    controller has failed, and that controller may not be ours. The bridge repeats the two ramps
    in C, because it runs inside OpenFAST without Python. It takes these numbers from this class.
    """

    pitch: float
    pitch_rate: float
    speed: float
    torque_rate: float

    @classmethod
    def of(cls, turbine: Turbine) -> "SafeStop":
        rate = turbine.pitch.max_rate
        unloading = turbine.rated_generator_torque * rate / UNLOADING_PITCH
        return cls(turbine.pitch.maximum, rate, turbine.rated_generator_speed, unloading)


class Authority:
    """Fills `applied[turbine, signal]` at every step, with no jump when the source changes.

    A device is invited to take over by a new `epoch`, at which it starts afresh from the measured
    pitch and torque. It gets control with its first answer of that epoch, and whatever difference
    is left fades over the scenario's `blend`.
    """

    def __init__(
        self, scenario: BenchScenario, turbines: Sequence[Turbine], step: float, signals: int
    ) -> None:
        self.source = self._wanted = DEVICE if scenario.control == "device" else REFERENCE
        self.epoch = 0
        self.reference_starts = True
        """Whether the reference is to start afresh on the next frame."""
        self.changes = [(0.0, self.source)]
        self.applied = np.zeros((len(turbines), signals), np.float32)
        self._step, self._rejoin = step, scenario.rejoin
        self._patience = int(scenario.watchdog / step + 1e-6)
        self._blend_steps, self._blend_left = round(scenario.blend / step), 0
        self._invited = False
        self._actuators = self.applied[:, ACTUATORS]
        self._offset, self._fading = np.zeros((2, *self._actuators.shape), np.float32)
        stops = np.array([SafeStop.of(turbine) for turbine in turbines])
        self._feather, self._pitch_move = stops[:, :1], stops[:, 1:2] * step
        self._rated_speed, self._torque_move = stops[:, 2], stops[:, 3] * step

    def hand_to(self, source: int) -> None:
        """Ask for a transfer of control. A silent device does not get control until it answers."""
        if source != self._wanted:
            self._wanted, self._invited = source, False
            if source == REFERENCE and self.source != REFERENCE:
                self._begin_epoch()

    def update(
        self, sequence: int, answer: Frame, age: int, reference: np.ndarray, speed: np.ndarray
    ) -> None:
        """`age` counts the steps since the measurement behind the device's newest `answer`."""
        self.reference_starts = False
        source = self._choose(alive=age <= self._patience, epoch=answer.header[EPOCH])
        demands = answer.values if source == DEVICE else reference
        if source != self.source:
            self.reference_starts |= self.source == REFERENCE
            self.source, self._invited = source, False
            self.changes.append((sequence * self._step, source))
            np.subtract(self._actuators, demands[:, ACTUATORS], out=self._offset)
            self._blend_left = self._blend_steps if sequence else 0
        if source == SAFE:
            self._stop(speed)
            return
        self.applied[:] = demands
        if self._blend_left:
            np.multiply(self._offset, self._blend_left / self._blend_steps, out=self._fading)
            self._actuators += self._fading
            np.maximum(self.applied[:, TORQUE], 0.0, out=self.applied[:, TORQUE])
            self._blend_left -= 1

    def _choose(self, alive: bool, epoch: int) -> int:
        if self._wanted == REFERENCE:
            return REFERENCE
        if not alive:
            return SAFE if self.source == DEVICE else self.source
        if self.source == DEVICE or (self.source == SAFE and not self._rejoin):
            return self.source
        if not self._invited:  # only once, or a device that is slow to start would never finish
            self._invited = True
            self._begin_epoch()
        return DEVICE if epoch == self.epoch else self.source

    def _begin_epoch(self) -> None:
        """A reference in the shadow starts with the device, so that the two stay comparable."""
        self.epoch += 1
        self.reference_starts |= self.source != REFERENCE

    def _stop(self, speed: np.ndarray) -> None:
        pitches, torque = self.applied[:, PITCHES], self.applied[:, TORQUE]
        np.minimum(pitches + self._pitch_move, self._feather, out=pitches)
        np.maximum(torque - self._torque_move, 0.0, out=torque, where=speed <= self._rated_speed)
