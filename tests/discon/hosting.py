"""Traces of swap records, and ways to put a controller through them."""

import functools
import math
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtctrl.core._rotor import steady_loads
from rtctrl.discon import _swap
from rtctrl.discon.building._header import swap_header
from rtctrl.discon.building._toolchain import find_target, link

SAMPLES = Path(__file__).with_name("samples")
DEMANDS = [_swap.PITCH_DEMAND, _swap.TORQUE_DEMAND]
PITCHES = [_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2, _swap.BLADE_PITCH_3]


class Trace(NamedTuple):
    """One row of `values` for each call; the first column is the status."""

    indices: np.ndarray
    values: np.ndarray

    def rows(self, begin=None, end=None):
        return Trace(self.indices, self.values[begin:end])

    def with_call(self, status, before):
        """The same with one more call, which repeats its neighbour's records."""
        row = self.values[max(before - 1, 0)].copy()
        row[0] = status
        return Trace(self.indices, np.insert(self.values, before, row, axis=0))

    def column(self, index):
        return self.values[:, list(self.indices).index(index)]


@functools.cache
def openfast_trace():
    with np.load(SAMPLES / "openfast_trace.npz") as stored:
        return Trace(stored["records"] - 1, stored["values"])


def replay(host, trace, outputs=DEMANDS):
    results = np.empty((len(trace.values), len(outputs)), "f4")
    for result, row in zip(results, trace.values, strict=True):
        host.swap[trace.indices] = row
        host.call(int(row[0]))
        result[:] = host.swap[outputs]
    return results


class Rotor:
    """A rigid rotor with ideal actuators, which closes the loop around a host."""

    def __init__(self, host, parameters, speed=122.0, pitch=0.2):
        self.host, self.p, self.speed, self.calls = host, parameters, speed, 0
        self.step = float(f"{host.swap[_swap.STEP]:.6g}")
        self.cell = [0.0] * 5
        host.swap[_swap.PITCH_DEMAND] = pitch

    def measure(self, wind):
        swap, p = self.host.swap, self.p
        pitch, torque = map(float, swap[DEMANDS])
        if self.calls:
            driving = steady_loads(p, self.cell, wind, self.speed, pitch)[0]
            self.speed = max(self.speed + (driving - torque) * self.step / p.drivetrain_inertia, 0)
        swap[_swap.TIME], swap[PITCHES], swap[_swap.HUB_WIND] = self.calls * self.step, pitch, wind
        swap[_swap.GENERATOR_SPEED], swap[_swap.GENERATOR_TORQUE] = self.speed, torque
        swap[_swap.GENERATOR_POWER] = torque * self.speed * p.generator_efficiency
        swap[_swap.TOWER_FORE_AFT] = 0.2 * math.sin(2.0 * self.calls * self.step)
        self.calls += 1

    def advance(self, wind=15.0, calls=1):
        """The notices that the calls gave."""
        notices = []
        for _ in range(calls):
            self.measure(wind)
            notices.append(self.host.call())
        return " ".join(filter(None, notices))

    @property
    def power(self):
        return float(self.host.swap[_swap.GENERATOR_POWER])


class Replayer:
    """`replay.c`, built for a target and started by `launcher`."""

    def __init__(self, folder, target=None, launcher=(), environment=None):
        windows = find_target(target).suffix == ".dll"
        self.program = folder / ("replay.exe" if windows else "replay")
        self.launcher, self.environment = launcher, environment or {}
        (folder / "swap.h").write_text(swap_header())
        flags = [f"-I{folder}", *([] if windows else ["-ldl"])]
        source = Path(__file__).with_name("replay.c")
        link([source], self.program, target=target, shared=False, flags=flags)

    def run(self, library, infile, trace, root="run", fails=False, **environment):
        """The demands and what was printed. It runs beside `infile`, in an empty environment."""
        folder = infile.parent
        np.hstack([len(trace.indices), trace.indices, trace.values.ravel()]).astype("f4").tofile(
            folder / "trace.bin"
        )
        names = [f"./{os.path.relpath(library, folder)}", infile.name, f"{root}.SrvD"]
        done = subprocess.run(
            [*self.launcher, self.program, *names, "saved.chkp", "trace.bin", "demands.bin"],
            cwd=folder,
            env=self.environment | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == fails, done
        return np.fromfile(folder / "demands.bin", "f4").reshape(-1, 2), done.stdout
