"""Turn a transfer function into what the core runs: PI gains and second-order sections."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.core._parameters import MAX_SECTIONS

Polynomial = Sequence[float]
Section = list[float]
PASS_THROUGH: Section = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0]


def _proper(numerator: Polynomial, denominator: Polynomial) -> tuple[Array, Array]:
    top = np.trim_zeros(np.array(numerator, dtype=float), "f")
    bottom = np.trim_zeros(np.array(denominator, dtype=float), "f")
    if bottom.size == 0:
        raise ValueError("the denominator is zero")
    if top.size > bottom.size:
        raise ValueError("has more zeros than poles; add a fast pole to make it proper")
    while top.size and top[-1] == 0 and bottom[-1] == 0:
        top, bottom = top[:-1], bottom[:-1]
    return top, bottom


def _factors(roots: NDArray[Any]) -> list[list[float]]:
    """Quadratics, then at most one linear factor: in this order every section is proper."""
    real = np.sort(roots[roots.imag == 0].real)
    groups = [(root, root.conjugate()) for root in sorted(roots[roots.imag > 0], key=abs)]
    groups += [tuple(real[first : first + 2]) for first in range(0, real.size, 2)]
    return [[0.0] * (2 - len(group)) + np.poly(group).real.tolist() for group in groups]


def _chain(zeros: NDArray[Any], poles: NDArray[Any], gain: float) -> list[Section]:
    if poles.size > 2 * MAX_SECTIONS:
        raise ValueError(f"has order {poles.size}; reduce it to {2 * MAX_SECTIONS} or less")
    if np.any(poles.real >= 0):
        raise ValueError(
            f"has a pole at {poles[np.argmax(poles.real)]:.4g}, which would wind up whenever "
            "pitch is at a limit; only the speed controller may have one, single, integrator"
        )
    # scipy's zpk2sos fails on a complex pair of zeros next to a real pole.
    sections = [
        top + bottom
        for top, bottom in zip_longest(_factors(zeros), _factors(poles), fillvalue=[0.0, 0.0, 1.0])
    ] or [list(PASS_THROUGH)]
    sections[0][:3] = [float(gain) * term for term in sections[0][:3]]
    return sections


def to_sections(numerator: Polynomial, denominator: Polynomial) -> list[Section]:
    """Rows b2 b1 b0 a2 a1 a0 whose product is this stable, proper transfer function."""
    top, bottom = _proper(numerator, denominator)
    if top.size == 0:
        return [[0.0, 0.0, 0.0, 0.0, 0.0, 1.0]]
    return _chain(np.roots(top), np.roots(bottom), top[0] / bottom[0])


def to_pi_and_sections(
    numerator: Polynomial, denominator: Polynomial
) -> tuple[float, float, list[Section]]:
    """Write C(s) as (kp + ki/s) F(s), with F(0) = 1 if C integrates, for the anti-windup."""
    top, bottom = _proper(numerator, denominator)
    if top.size == 0 or bottom[-1] != 0:
        return 1.0, 0.0, to_sections(numerator, denominator)
    zeros, poles = np.roots(top).astype(complex), np.roots(bottom[:-1]).astype(complex)
    real = np.flatnonzero((zeros.imag == 0) & (zeros.real < 0))
    if real.size:
        slowest = real[np.argmax(zeros.real[real])]
        corner, zeros = -zeros[slowest].real, np.delete(zeros, slowest)
    else:
        corner = float(np.abs(zeros).min()) if zeros.size else 1.0
        poles = np.append(poles, -corner)
    sections = _chain(zeros, poles, 1.0)
    ki = float(top[-1] / bottom[-2])
    if ki < 0:
        raise ValueError(
            "has a negative integral gain; overspeed must raise pitch, so change its sign"
        )
    steady = float(np.prod([row[2] / row[5] for row in sections]))
    sections[0][:3] = [term / steady for term in sections[0][:3]]
    return ki / corner, ki, sections
