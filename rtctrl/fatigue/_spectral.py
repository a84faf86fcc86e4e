"""Fatigue from a load spectrum, after Miquelez-Madariaga et al. (2026), eqs. 1 to 3 and 7 to 10.

Spectra are one-sided densities per Hz, on any rising grid. The paper works in amplitudes; the
loads here are ranges, as from rainflow counting.
"""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.fatigue._arguments import require_positive, require_slope
from rtctrl.files._names import match_name

Method = Literal["dirlik", "narrow-band"]

_ORDERS = np.array([0, 1, 2, 4])
_STEP = 0.01  # eq. 7 lowers the spectrum by 1 % at one frequency


def welch_spectrum(
    samples: ArrayLike, step: float, *, segment: float = 200.0
) -> tuple[Array, Array]:
    """Frequencies and density of a history, from Hann windows `segment` seconds long.

    The mean is removed from the whole history and not from each window, which would lose the slow
    swings that make the largest cycles.
    """
    # The same estimate as scipy.signal.welch, whose import takes half a second of every run.
    from matplotlib.mlab import psd

    require_positive(step=step, segment=segment)
    values = np.asarray(samples, dtype=np.float64)
    length = min(values.size, round(segment / step))
    if values.ndim != 1 or length < 8 or not np.isfinite(values).all():
        raise InputError("samples: a spectrum needs one channel of eight or more finite values.")
    window = np.hanning(length + 1)[:-1]  # periodic
    density, frequencies = psd(
        values - values.mean(), NFFT=length, Fs=1 / step, window=window, noverlap=length // 2
    )
    return np.asarray(frequencies), np.asarray(density)


def spectral_load(
    frequencies: ArrayLike, spectrum: ArrayLike, slope: float, *, method: Method = "dirlik"
) -> float:
    """The 1 Hz DEL as a range. Where N x range^slope = C, damage a second is DEL^slope / C."""
    moments = _moment_terms(frequencies, spectrum).sum(axis=1)
    return float(load_from_moments(moments, slope, method))


def damage_sensitivity(
    frequencies: ArrayLike, spectrum: ArrayLike, slope: float, *, method: Method = "dirlik"
) -> Array:
    """The percentage of damage saved by 1 % less spectrum in each frequency's bin.

    This is eq. 7 of Miquelez-Madariaga et al. The values add up to about slope / 2. Divide by the
    slope for the DEL's sensitivity.
    """
    terms = _moment_terms(frequencies, spectrum)
    moments = terms.sum(axis=1)
    baseline = load_from_moments(moments, slope, method)
    if baseline == 0:
        raise InputError("spectrum: does no damage, so nothing can be saved. Check its values.")
    lowered = load_from_moments(moments[:, None] - _STEP * terms, slope, method)
    return 100 * (1 - (lowered / baseline) ** slope)


def promised_reduction(
    sensitivity: ArrayLike, baseline: ArrayLike, specification: ArrayLike
) -> float:
    """The percentage saved if the response `baseline` falls to `specification`.

    Both are transfer functions, or their magnitudes, at the sensitivity's frequencies. The result
    is damage or DEL as the sensitivity is. It is a first-order figure: for a deep cut, compare
    `spectral_load` of the two spectra. These are eqs. 8 to 10 of Miquelez-Madariaga et al.
    """
    weights = np.asarray(sensitivity, dtype=np.float64)
    before, after = np.abs(baseline) ** 2, np.abs(specification) ** 2
    if not weights.shape == before.shape == after.shape:
        raise InputError("sensitivity, baseline and specification: give them on the same grid.")
    if not np.isfinite(weights + before + after).all():
        raise InputError("sensitivity, baseline and specification: give finite values only.")
    fall = np.divide(before - after, before, out=np.zeros(before.shape), where=before > 0)
    return float(np.sum(weights * 100 * fall))


def moment_weights(frequencies: ArrayLike) -> Array:
    """Eq. 3 by the trapezoid rule: `moment_weights(f) @ spectrum` is m0, m1, m2 and m4."""
    grid = np.asarray(frequencies, dtype=np.float64)
    if grid.ndim != 1 or len(grid) < 2 or not np.isfinite(grid).all():
        raise InputError("frequencies: give a row of two or more finite values, in Hz.")
    if grid[0] < 0 or (np.diff(grid) <= 0).any():
        raise InputError("frequencies: must rise from zero or above. Give a one-sided spectrum.")
    edges = np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])
    return grid ** _ORDERS[:, None] * np.diff(edges)


def load_from_moments(moments: Array, slope: float, method: Method = "dirlik") -> Array:
    """1 Hz DELs from m0, m1, m2 and m4 along the first axis, for many spectra at once."""
    require_slope(slope)
    m0, m1, m2, m4 = moments
    rayleigh = 2 ** (slope / 2) * math.gamma(1 + slope / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        if match_name(method, get_args(Method), "method") == "narrow-band":
            rate = np.sqrt(m2 / m0) * rayleigh  # eq. 1
        else:
            gamma, mean_frequency = m2 / np.sqrt(m0 * m4), m1 / m0 * np.sqrt(m2 / m4)
            rate = np.sqrt(m4 / m2) * _dirlik_mixture(gamma, mean_frequency, slope, rayleigh)
        return np.where(m2 > 0, 2 * np.sqrt(m0) * rate ** (1 / slope), 0.0)


def _dirlik_mixture(gamma: Array, mean_frequency: Array, slope: float, rayleigh: float) -> Array:
    """The bracket of eq. 2: the mean of (amplitude / rms)^slope over Dirlik's (1985) density."""
    g1 = np.maximum(2 * (mean_frequency - gamma**2) / (1 + gamma**2), 0.0)
    remainder = 1 - gamma - g1 + g1**2
    r = (gamma - mean_frequency - g1**2) / remainder
    g2 = remainder / (1 - r)
    q = 1.25 * g1  # Dirlik's expression for Q reduces to this
    mixture = g1 * q**slope * math.gamma(1 + slope) + rayleigh * (
        g2 * np.abs(r) ** slope + 1 - g1 - g2
    )
    # At a single frequency the fit is 0 / 0, and its limit is Rayleigh's density.
    return np.where(gamma > 1 - 1e-7, rayleigh, mixture)


def _moment_terms(frequencies: ArrayLike, spectrum: ArrayLike) -> Array:
    weights, density = moment_weights(frequencies), np.asarray(spectrum)
    if density.shape != weights.shape[1:] or np.iscomplexobj(density):
        raise InputError("spectrum: give one real value for each frequency, such as |T|^2 x S.")
    if not np.all(np.isfinite(density) & (density >= 0)):
        raise InputError("spectrum: has a negative or missing value. Give a power density.")
    return weights * density
