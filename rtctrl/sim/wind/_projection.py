"""A TurbSim field as the simulator's streams, so that both engines can run on the same wind."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from rtctrl.files._wind_field import field_header, read_field
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim.wind._inflow import BLOCK_SAMPLES, RINGS, SAMPLE_STEP, around_rotor
from rtctrl.sim.wind._turbulence import Samples
from rtctrl.turbine._description import Turbine


def projected_wind(path: str, turbine: Turbine, mean: WindSettings) -> Iterator[Samples]:
    """What the field adds to the `mean` profile, as harmonics around the rotor."""
    from scipy.interpolate import RegularGridInterpolator
    from scipy.signal import resample

    header, hub = field_header(path), turbine.tower.hub_height
    components = read_field(path)
    wind = components[0] - mean.speed * (np.maximum(header.z, 0.1) / hub) ** mean.shear
    at_hub = np.abs(header.y).argmin(), np.abs(header.z - hub).argmin()
    wind = np.column_stack([wind.reshape(len(wind), -1), components[1][:, *at_hub]])
    if not header.periodic:  # its mirror image closes it without a jump
        wind = np.concatenate([wind, wind[::-1]])
    wind = np.roll(wind, -round(header.lead / header.step), axis=0)
    wind = resample(wind, max(round(len(wind) * header.step / SAMPLE_STEP), 1))
    wind, lateral = wind[:, :-1].reshape(len(wind), *components.shape[2:]), wind[:, -1]
    field = RegularGridInterpolator((header.y, header.z), np.moveaxis(wind, 0, -1))
    azimuth = np.linspace(0, 2 * np.pi, 72, endpoint=False)[:, None]
    radius = RINGS * turbine.rotor.radius
    series = around_rotor(field((-radius * np.sin(azimuth), hub + radius * np.cos(azimuth))))
    streams = [series[0].real, field([0.0, hub])[0], np.zeros(len(wind))]
    for harmonic in series[1:]:
        streams += [harmonic.real, -harmonic.imag]
    samples = np.column_stack([*streams, lateral]).astype(np.float32)
    for start in count(0, BLOCK_SAMPLES):
        yield samples.take(start + np.arange(BLOCK_SAMPLES + 1), axis=0, mode="wrap")[None]
