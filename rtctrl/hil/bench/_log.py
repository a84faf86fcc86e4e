"""What a run leaves on disk. The loop only appends raw rows; result files are made afterwards."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np

from rtctrl.discon import _swap
from rtctrl.files._outb import OutbWriter
from rtctrl.hil.bench._channels import BENCH_CHANNELS, DEVICE, ROW, SAFE, Status
from rtctrl.hil.bench._rig import Rig
from rtctrl.hil.bench._spooler import spooled
from rtctrl.hil.links._frames import FIRST_BLADE, TORQUE
from rtctrl.scenario._channels import CHANNELS, COLUMN, Channel
from rtctrl.scenario._scenario import Scenario

BENCH_FILE = "bench.outb"

_RAW_STEPS, _RAW_OUTPUTS = "steps.raw", "outputs.raw"
_BLOCK_BYTES = 1 << 24


class Log:
    """On leaving, writes bench.outb with a row for each step, and T1.outb, T2.outb and so on."""

    def __init__(self, folder: Path, scenario: Scenario, rig: Rig) -> None:
        self._folder, self._scenario, self._rig = folder, scenario, rig
        self._every = scenario.steps_in(scenario.output_step, "output_step")
        self._files = ExitStack()
        self._steps = self._files.enter_context(spooled(folder / _RAW_STEPS))
        self._outputs = self._files.enter_context(spooled(folder / _RAW_OUTPUTS))
        self._row = bytearray(ROW.size)
        self._powers = rig.plant.outputs[:, COLUMN["GenPwr"]]
        self._overruns = self._missed = 0
        self._worst = self._latency = self._power = 0.0

    def add(self, lateness: float, work: float, latency: float) -> None:
        """Note the step that has just been decided; times are in s."""
        rig, linked = self._rig, self._rig.link.channel is not None
        age, source = rig.sequence - rig.link.answered, rig.authority.source
        overrun, missed = lateness >= rig.step, linked and age > 0
        pitch_gap, torque_gap = rig.differences()
        applied, self._power = rig.authority.applied, float(self._powers.sum())
        ROW.pack_into(
            self._row, 0,
            1e3 * lateness, 1e3 * work, 1e3 * latency, overrun, missed,
            1e3 * age * rig.step if linked else math.nan,
            source == DEVICE, source == SAFE,
            math.degrees(applied.item(0, FIRST_BLADE)), 1e-3 * applied.item(0, TORQUE),
            math.degrees(pitch_gap), 1e-3 * torque_gap,
            self._power, rig.grid_frequency,
        )  # fmt: skip
        self._steps.write(self._row)
        if rig.sequence % self._every == 0:
            self._outputs.write(rig.plant.outputs.data)
        self._overruns += overrun
        self._missed += missed
        self._worst = max(self._worst, lateness)
        self._latency = self._latency if math.isnan(latency) else latency

    def status(self) -> Status:
        rig, swap = self._rig, self._rig.plant.swap[0]
        return Status(
            time=rig.sequence * rig.step,
            source=rig.authority.source,
            farm_power=1e3 * self._power,
            power_demand=rig.operator.power,
            grid_frequency=rig.grid_frequency,
            hub_wind=rig.plant.hub_wind.item(0),
            generator_speed=rig.plant.truth("GenSpeed").item(0),
            pitch=rig.plant.truth("BldPitch1").item(0),
            generator_torque=rig.plant.truth("GenTq").item(0),
            supervisor_mode=swap.item(_swap.SUPERVISOR_MODE),
            overruns=self._overruns,
            missed=self._missed,
            worst_lateness=self._worst,
            latency=self._latency,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()
        folder, scenario = self._folder, self._scenario
        if (folder / _RAW_STEPS).stat().st_size == 0:
            return
        bench = _writer(folder / BENCH_FILE, BENCH_CHANNELS, scenario.step, exact=True)
        _convert(folder / _RAW_STEPS, np.dtype(("<f8", (1, len(BENCH_CHANNELS)))), [bench])
        turbines = [
            _writer(folder / f"T{number + 1}.outb", CHANNELS, scenario.output_step, exact=False)
            for number in range(len(scenario.sites))
        ]
        _convert(folder / _RAW_OUTPUTS, np.dtype(("f4", self._rig.plant.outputs.shape)), turbines)


def _writer(path: Path, channels: tuple[Channel, ...], step: float, exact: bool) -> OutbWriter:
    names, units, _ = zip(*channels, strict=True)
    return OutbWriter(path, names, units, step, description="rtctrl hil", exact=exact)


def _convert(raw: Path, row: np.dtype, writers: list[OutbWriter]) -> None:
    """`row` is `[file, channel]`."""
    with raw.open("rb") as file:
        while len(block := np.fromfile(file, row, _BLOCK_BYTES // row.itemsize)):
            for index, writer in enumerate(writers):
                writer.append(block[:, index])
    for writer in writers:
        writer.close()
    raw.unlink()
