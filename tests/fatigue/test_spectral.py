import importlib.util
import sys

import numpy as np
import pytest
from scipy import signal

from rtctrl._errors import InputError
from rtctrl.fatigue import (
    damage_sensitivity,
    equivalent_load,
    promised_reduction,
    spectral_load,
    welch_spectrum,
)

GRID = np.linspace(0, 2, 2001)
TOWER = 1 / (1 + (GRID / 0.03) ** 2) + 0.3 * np.exp(-(((GRID - 0.2) / 0.02) ** 2))


@pytest.fixture
def flife(monkeypatch):
    """FLife's calculations, without its package front, which imports a window system."""
    spec = importlib.util.find_spec("FLife")
    monkeypatch.setitem(sys.modules, "FLife", importlib.util.module_from_spec(spec))
    return importlib.import_module("FLife.spectralData"), importlib.import_module(
        "FLife.freq_domain"
    )


@pytest.mark.parametrize("slope", [3, 4, 10])
def test_both_methods_equal_flife(flife, slope):
    data, methods = flife
    spectrum = data.SpectralData(input={"PSD": TOWER, "f": GRID})
    for ours, theirs in (("dirlik", methods.Dirlik), ("narrow-band", methods.Narrowband)):
        amplitude = spectral_load(GRID, TOWER, slope, method=ours) / 2
        life = theirs(spectrum).get_life(C=1, k=slope)
        assert amplitude**slope * life == pytest.approx(1, rel=1e-4)


def test_dirlik_meets_the_narrow_band_at_a_single_frequency():
    for width in (1e-9, 2e-3):
        line = np.exp(-(((GRID - 1) / width) ** 2))
        narrow = spectral_load(GRID, line, 4, method="narrow-band")
        assert spectral_load(GRID, line, 4) == pytest.approx(narrow, rel=1e-3)
    assert spectral_load(GRID, 0 * GRID, 4) == 0


@pytest.mark.parametrize(("count", "length"), [(8, 8), (9, 9), (1000, 128), (1000, 333)])
def test_the_welch_spectrum_equals_scipys(count, length):
    history = 3 + np.random.default_rng(2).normal(size=count).cumsum()
    grid, density = welch_spectrum(history, 0.05, segment=0.05 * length)
    expected = signal.welch(history - history.mean(), fs=20, nperseg=length, detrend=False)
    np.testing.assert_allclose(grid, expected[0], rtol=1e-12)
    np.testing.assert_allclose(density, expected[1], rtol=1e-9)


def test_dirlik_on_a_welch_spectrum_is_close_to_counting():
    frequencies = np.fft.rfftfreq(400_000, 0.05)
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(frequencies)))
    history = np.fft.irfft(phases * ((frequencies > 0.1) & (frequencies < 1.1)))
    grid, density = welch_spectrum(history + 5, 0.05)
    assert np.trapezoid(density, grid) == pytest.approx(history.var(), rel=0.02)
    counted = equivalent_load(history, 4, 20_000)
    assert spectral_load(grid, density, 4) == pytest.approx(counted, rel=0.03)


def test_sensitivity_is_the_damage_saved_by_one_per_cent_in_one_bin():
    sensitivity = damage_sensitivity(GRID, TOWER, 4)
    lowered = TOWER.copy()
    lowered[200] *= 0.99
    ratio = spectral_load(GRID, lowered, 4) / spectral_load(GRID, TOWER, 4)
    assert sensitivity[200] == pytest.approx(100 * (1 - ratio**4))
    assert sensitivity.sum() == pytest.approx(4 / 2, rel=0.01)


def test_a_shallow_notch_keeps_its_promise():
    notch = 1 - 0.02 * np.exp(-(((GRID - 0.2) / 0.05) ** 2))
    ratio = spectral_load(GRID, TOWER * notch**2, 4) / spectral_load(GRID, TOWER, 4)
    response = 1j * np.sqrt(TOWER)
    promise = promised_reduction(damage_sensitivity(GRID, TOWER, 4), response, response * notch)
    assert promise == pytest.approx(100 * (1 - ratio**4), rel=0.02)


@pytest.mark.parametrize(
    ("grid", "density"),
    [(GRID[::-1], TOWER), (GRID, -TOWER), (GRID, TOWER[1:]), (GRID, TOWER + 0j), (GRID - 1, TOWER)],
)
def test_what_is_no_one_sided_spectrum_is_refused(grid, density):
    with pytest.raises(InputError):
        spectral_load(grid, density, 4)
