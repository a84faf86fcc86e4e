"""Seeded turbulence for a farm, made block by block so that memory does not grow with time.

A slow field, sampled each second, is coherent across the farm and travels with the wind. The fast
rest, and the harmonics around the rotor, are independent for each turbine. Both are endless chains
of random Fourier series that overlap by half under a sine window, so the variance is constant.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft

from rtctrl._arrays import Array
from rtctrl.scenario._settings import turbulence_length
from rtctrl.sim.wind import _spectra as spectra
from rtctrl.sim.wind._coherence import FarmCoherence
from rtctrl.sim.wind._inflow import BLOCK_SAMPLES, HUB, LATERAL, ROTOR, SAMPLE_STEP, STREAMS, VANE

Samples = NDArray[np.float32]
Noise = NDArray[np.complex64]

_SLOW_SAMPLES = 2048  # per half segment, one a second
_CROSSOVER = (0.1, 0.2)  # Hz; the slow field hands over to the fast one in this band
_SHORTEST_MEAN = 600.0  # s; a shorter run is the beginning of a ten-minute record


class Disc(NamedTuple):
    """A rotor as the wind sees it, in m."""

    radius: float
    hub_height: float


class Turbulence:
    """Fluctuations about the mean wind, whose average over the run is zero as in TurbSim."""

    def __init__(
        self,
        speed: float,
        deviation: float,
        discs: Sequence[Disc],
        frame: tuple[Array, Array],
        seed: int,
    ) -> None:
        self._discs, self._seed = discs, seed
        downwind, left = frame
        # A gust reaches a turbine after those upwind of it, so they read ahead in the slow field.
        self._lead = (downwind.max() - downwind) / speed
        slow = np.linspace(0.0, 0.5, _SLOW_SAMPLES + 1)
        slow = slow[slow < _CROSSOVER[1]]
        fast = np.linspace(0.0, 0.5 / SAMPLE_STEP, BLOCK_SAMPLES + 1)
        self._coherence = FarmCoherence(downwind, left, speed, np.maximum(slow, slow[1] / 4))
        # The slow field is interpolated linearly, which weakens it by sinc^2.
        slow_gain = np.cos(_crossover(slow)) / np.sinc(slow) ** 2
        self._slow, self._fast = {}, {}
        for disc in set(discs):
            self._slow[disc] = _Filter(slow, speed, deviation, disc, LATERAL + 1, slow_gain)
            self._fast[disc] = _Filter(
                fast, speed, deviation, disc, STREAMS, np.sin(_crossover(fast))
            )

    def blocks(self, duration: float) -> Iterator[Samples]:
        """Yield `[turbine, sample, stream]` for ever; a block ends on the next one's first sample.

        The array is reused.
        """
        count = len(self._discs)
        mean = self._slow_mean(max(duration, _SHORTEST_MEAN))
        fast = [self._fast_chain(turbine) for turbine in range(count)]
        block = np.empty((count, BLOCK_SAMPLES + 1, STREAMS), dtype=np.float32)
        for times, field in self._slow_windows():
            seconds = np.arange(field.shape[-1])
            for turbine in range(count):
                block[turbine] = next(fast[turbine]).T
                for stream in (ROTOR, HUB, LATERAL):
                    slow = np.interp(times + self._lead[turbine], seconds, field[turbine, stream])
                    block[turbine, :, stream] += slow - mean[turbine, stream]
            yield block

    def _slow_windows(self) -> Iterator[tuple[Array, Samples]]:
        """For each block, the stretch of slow field that it needs and its times within that."""
        times = np.arange(BLOCK_SAMPLES + 1, dtype=float) * SAMPLE_STEP
        needed = math.ceil(times[-1] + self._lead.max()) + 1
        chain = self._slow_chain()
        field = next(chain)[..., :-1]
        while True:
            while field.shape[-1] < needed:
                field = np.concatenate([field, next(chain)[..., :-1]], axis=-1)
            yield times, field[..., :needed]
            field = field[..., round(times[-1]) :]

    def _slow_mean(self, duration: float) -> Array:
        """The slow field's average over the run, from a first pass over the same random numbers."""
        total = np.zeros((len(self._discs), LATERAL + 1))
        chain = self._slow_chain()
        for start in range(0, math.ceil(duration + self._lead.max()), _SLOW_SAMPLES):
            time = start + np.arange(_SLOW_SAMPLES) - self._lead[:, None]
            inside = (time >= 0) & (time < duration)
            total += np.sum(next(chain)[..., :-1], axis=-1, where=inside[:, None], dtype=float)
        return total / duration

    def _slow_chain(self) -> Iterator[Samples]:
        generator = np.random.default_rng([self._seed, 0])
        filters = [self._slow[disc] for disc in self._discs]

        def spectrum() -> Noise:
            noise = np.stack([each.draw(generator, LATERAL + 1) for each in filters])
            self._coherence.correlate(noise)
            return np.stack([each.colour(row) for each, row in zip(filters, noise, strict=True)])

        return _chain(spectrum, _sine_window(_SLOW_SAMPLES))

    def _fast_chain(self, turbine: int) -> Iterator[Samples]:
        rotor, vane = (np.random.default_rng([self._seed, part, turbine]) for part in (1, 2))
        each = self._fast[self._discs[turbine]]

        def spectrum() -> Noise:
            return each.colour(np.concatenate([each.draw(rotor, VANE), each.draw(vane, 1)]))

        return _chain(spectrum, _FAST_WINDOW)


class _Filter:
    """Gives white Fourier coefficients the spectra of one rotor's first `streams` streams."""

    def __init__(
        self,
        frequency: Array,
        speed: float,
        deviation: float,
        disc: Disc,
        streams: int,
        band: Array,
    ) -> None:
        length = turbulence_length(disc.hub_height)
        decay = disc.radius * spectra.coherence_decay(frequency, speed, length)
        point = spectra.kaimal(frequency, speed, deviation, length)
        lateral = spectra.kaimal(
            frequency, speed, spectra.LATERAL_DEVIATION * deviation, spectra.LATERAL_LENGTH * length
        )
        density = np.empty((STREAMS, len(frequency)))
        density[ROTOR] = band**2 * point * spectra.harmonic_share(0, decay)
        density[HUB] = band**2 * point
        # A wake is carried by the lateral wind averaged over its width, about two diameters.
        density[LATERAL] = band**2 * lateral * spectra.harmonic_share(0, 2 * decay)
        shares = [spectra.harmonic_share(order, decay) for order in spectra.HARMONICS]
        density[LATERAL + 1 : VANE] = point * np.repeat(shares, 2, axis=0)
        density[VANE] = lateral * (1 - spectra.harmonic_share(0, 2 * decay))
        gain = 0.5 * np.sqrt(density[:streams] * frequency[1])
        gain[:, 0] *= math.sqrt(2)  # the mean's bin is half as wide, and has no mirror image
        self._gain = gain.astype(np.float32)
        self._shared = spectra.hub_correlation(decay).astype(np.float32)
        self._own = np.sqrt(1 - self._shared**2)

    def draw(self, generator: np.random.Generator, streams: int) -> Noise:
        bins = self._gain.shape[1]
        return generator.standard_normal((streams, 2 * bins), dtype=np.float32).view(np.complex64)

    def colour(self, noise: Noise) -> Noise:
        noise[HUB] = self._shared * noise[ROTOR] + self._own * noise[HUB]
        return noise * self._gain


def _crossover(frequency: Array) -> Array:
    """An angle whose cosine weights the slow field and whose sine the fast one."""
    return np.interp(frequency, _CROSSOVER, (0.0, np.pi / 2))


def _sine_window(half: int) -> Samples:
    return np.sin(np.pi * np.arange(2 * half) / (2 * half)).astype(np.float32)


_FAST_WINDOW = _sine_window(BLOCK_SAMPLES)


def _chain(spectrum: Callable[[], Noise], window: Samples) -> Iterator[Samples]:
    """Yield half a segment at a time, with the first sample of the next half appended."""
    half = len(window) // 2

    def extend(tail: Samples) -> Samples:
        segment = irfft(spectrum(), len(window), norm="forward") * window
        segment[..., :half] += tail
        tail[...] = segment[..., half:]
        return segment[..., : half + 1]

    tail = (irfft(spectrum(), len(window), norm="forward") * window)[..., half:].copy()
    while True:
        yield extend(tail)
