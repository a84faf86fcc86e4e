"""A TurbSim box as the simulator's streams, so that both engines can run on the same wind."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np
from openfast_io.turbsim_file import TurbSimFile
from scipy.interpolate import RegularGridInterpolator
from scipy.signal import resample

from rtctrl.sim.wind._inflow import BLOCK_SAMPLES, RINGS, SAMPLE_STEP, around_rotor
from rtctrl.turbine._description import Turbine


def projected_wind(path: Path, turbine: Turbine) -> Iterator[np.ndarray]:
    """Blocks for `simulate`: the fluctuations of a periodic box, as harmonics around the rotor."""
    box = TurbSimFile(str(path))
    wind = box["u"][0] - box["u"][0].mean(axis=0)
    wind = resample(wind, round(len(wind) * box["dt"] / SAMPLE_STEP))
    field = RegularGridInterpolator((box["y"], box["z"]), np.moveaxis(wind, 0, -1))
    azimuth = np.linspace(0, 2 * np.pi, 72, endpoint=False)[:, None]
    radius = RINGS * turbine.rotor.radius
    hub = turbine.tower.hub_height
    rings = field((-radius * np.sin(azimuth), hub + radius * np.cos(azimuth)))
    series = around_rotor(rings)
    streams = [series[0].real, field([0.0, hub])[0], np.zeros(len(wind))]
    for harmonic in series[1:]:
        streams += [harmonic.real, -harmonic.imag]
    samples = np.column_stack(streams).astype(np.float32)
    for start in count(0, BLOCK_SAMPLES):
        yield samples.take(start + np.arange(BLOCK_SAMPLES + 1), axis=0, mode="wrap")[None]
