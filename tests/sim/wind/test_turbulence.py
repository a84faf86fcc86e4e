from functools import partial
from itertools import islice, pairwise

import numpy as np
import pytest
from scipy import signal

from rtctrl.sim.wind import _spectra as spectra
from rtctrl.sim.wind._coherence import ACROSS, ALONG, FarmCoherence
from rtctrl.sim.wind._inflow import BLOCK_SAMPLES, HUB, ROTOR, SAMPLE_STEP
from rtctrl.sim.wind._turbulence import Disc, Turbulence

SPEED, DEVIATION, RADIUS, LENGTH = 10.0, 1.5, 63.0, 340.2
DOWNWIND, LEFT = np.array([0.0, 300.0, 0.0]), np.array([0.0, 0.0, 300.0])


def generate(blocks, seed=1):
    field = Turbulence(SPEED, DEVIATION, [Disc(RADIUS, 90.0)] * 3, (DOWNWIND, LEFT), seed)
    stream = field.blocks(blocks * BLOCK_SAMPLES * SAMPLE_STEP)
    return [block.copy() for block in islice(stream, blocks)]


@pytest.fixture(scope="module")
def wind():
    return np.concatenate([block[:, :-1] for block in generate(400)], axis=1).astype(float)


def band_ratio(series, formula, low, high):
    frequency, density = signal.welch(series, 1 / SAMPLE_STEP, nperseg=4096)
    band = (frequency >= low) & (frequency < high)
    return density[..., band].mean() / formula(frequency[band]).mean()


@pytest.mark.parametrize(("order", "decay"), [(0, 0.3), (0, 2), (0, 10), (1, 3), (2, 3), (3, 6)])
def test_shares_match_a_monte_carlo_integral_over_pairs_of_points(order, decay):
    generator = np.random.default_rng(1)
    near, far, turn = generator.random((3, 1_000_000))
    angle, weight = 2 * np.pi * turn, spectra.span_weight(order, np.array([near, far])).prod(axis=0)
    coherence = np.exp(-decay * np.abs(near - far * np.exp(1j * angle)))
    expected = (2 if order else 1) * np.mean(weight * coherence * np.cos(order * angle))
    assert spectra.harmonic_share(order, decay) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("band", [(0.003, 0.02), (0.02, 0.1), (0.1, 0.2), (0.2, 1.5)])
def test_streams_have_their_spectra(wind, band):
    def harmonic(order):
        return lambda f: spectra.harmonic_spectrum(order, f, SPEED, DEVIATION, RADIUS, LENGTH)

    formulas = {
        HUB: lambda f: spectra.kaimal(f, SPEED, DEVIATION, LENGTH),
        ROTOR: harmonic(0),
        3: harmonic(1),
        8: harmonic(3),
    }
    for stream, formula in formulas.items():
        assert band_ratio(wind[..., stream], formula, *band) == pytest.approx(1, abs=0.06)


def test_a_hub_below_60_m_has_the_shorter_length_scale_of_the_standard():
    discs = [Disc(15.0, 30.0), Disc(15.0, 90.0)]
    stream = Turbulence(SPEED, DEVIATION, discs, (DOWNWIND[:2], LEFT[:2]), 1).blocks(1e4)
    hubs = np.concatenate([block[:, :-1, HUB].copy() for block in islice(stream, 100)], axis=1)
    for series, scale in zip(hubs, (0.7 * 30, 42.0), strict=True):
        kaimal = partial(spectra.kaimal, speed=SPEED, deviation=DEVIATION, length=8.1 * scale)
        assert band_ratio(series, kaimal, 0.1, 1.0) == pytest.approx(1, abs=0.06)
    assert spectra.coherence_decay(0.0, SPEED, 170.1) == pytest.approx(12 * 0.12 / 170.1)


def test_hub_wind_has_zero_mean_and_the_deviation_asked_for(wind):
    assert np.abs(wind[..., HUB].mean(axis=1)).max() < 0.002
    assert wind[..., HUB].std() == pytest.approx(DEVIATION, rel=0.03)


@pytest.mark.parametrize(("other", "decay"), [(1, ALONG), (2, ACROSS)])
def test_turbines_are_coherent_and_gusts_travel_downwind(wind, other, decay):
    first, second = wind[0, :, ROTOR], wind[other, :, ROTOR]
    frequency, cross = signal.csd(first, second, 1 / SAMPLE_STEP, nperseg=4096)
    power = signal.welch(np.stack([first, second]), 1 / SAMPLE_STEP, nperseg=4096)[1]
    measured = cross / np.sqrt(power.prod(axis=0))
    expected = np.exp(-frequency * (decay * 300 + 2j * np.pi * DOWNWIND[other]) / SPEED)
    assert np.abs(measured - expected)[2:20].mean() < 0.08


def test_sparse_factor_keeps_the_coherence_of_a_large_farm():
    downwind, left = (700.0 * axis.ravel() for axis in np.mgrid[:10, :10])
    frequencies = np.array([1e-4, 1e-3, 5e-3])
    factor = np.repeat(np.eye(100, dtype=np.complex64)[..., None], 3, axis=-1)
    FarmCoherence(downwind, left, SPEED, frequencies).correlate(factor)
    reach = np.hypot(ALONG * (downwind - downwind[:, None]), ACROSS * (left - left[:, None]))
    expected = np.exp(-reach[..., None] * frequencies / SPEED)
    assert np.abs(np.einsum("isf,jsf->ijf", factor, factor) - expected).max() < 0.02


def test_blocks_join_and_repeat_with_the_seed():
    blocks = generate(10)
    for early, late in pairwise(blocks):
        np.testing.assert_array_equal(early[:, -1], late[:, 0])
    np.testing.assert_array_equal(blocks, generate(10))
    assert not np.array_equal(blocks, generate(10, seed=2))
