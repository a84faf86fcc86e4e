"""From a fatigue target to a limit on the tower's response (Miquelez-Madariaga et al. 2026)."""

import numpy as np

from rtctrl._arrays import Array
from rtctrl.design.qft._factors import Factors
from rtctrl.design.qft._response import decibels
from rtctrl.design.qft._specification import Band
from rtctrl.design.synthesis._turbine_loops import OMEGA
from rtctrl.fatigue._spectral import damage_sensitivity, spectral_load

HERTZ = OMEGA / (2 * np.pi)
# Each notch takes 0.1 dB off at its centre, and is an octave wide at half that depth.
_NOTCH_DAMPINGS = (0.35 * 10 ** (-0.1 / 20), 0.35)
_MOST_NOTCHES = 1500


def sensitivity_per_decade(spectrum: Array, slope: float) -> Array:
    """Return eq. 7 as a density: percent of DEL saved by 1 % less spectrum over a decade."""
    return damage_sensitivity(HERTZ, spectrum, slope) / slope / np.gradient(np.log10(OMEGA))


def promised(spectrum: Array, change_db: Array, slope: float) -> float:
    """Return the percent of DEL saved if the response changes by `change_db` at each frequency.

    Eq. 10 is the first-order form of this, and falls short for cuts as deep as ours.
    """
    after = spectral_load(HERTZ, spectrum * 10 ** (change_db / 10), slope)
    return 100 * (1 - after / spectral_load(HERTZ, spectrum, slope))


def notches_db(spectrum: Array, reduction: float, band: Band, slope: float) -> Array:
    """Add shallow notches, each where fatigue is then most sensitive, until the target is met.

    The result is zero outside `band`. It stops short where the band holds too little fatigue.
    """
    inside = (band[0] <= OMEGA) & (band[1] >= OMEGA)
    change = np.zeros(OMEGA.size)
    for _ in range(_MOST_NOTCHES):
        if promised(spectrum, change, slope) >= reduction:
            break
        sensitivity = sensitivity_per_decade(spectrum * 10 ** (change / 10), slope)
        centre = float(OMEGA[inside][np.argmax(sensitivity[inside])])
        notch = Factors(1.0, ((centre, _NOTCH_DAMPINGS[0]),), ((centre, _NOTCH_DAMPINGS[1]),))
        change += inside * decibels(notch.response(OMEGA))
    return change
