"""Correlates random Fourier coefficients across a farm, at a cost linear in its size.

Veers's method factorises the whole coherence matrix at each frequency, which grows as the cube.
Here each turbine is conditioned on its nearest predecessors only (Vecchia 1988). That is the same
factorisation for up to NEIGHBOURS + 1 turbines, and a close one beyond.
"""

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array, Complexes

# Coherence is exp(-f hypot(ALONG dx, ACROSS dy) / U), with SimWindFarm's constants.
ALONG, ACROSS = 7.1, 4.2
NEIGHBOURS = 16

_NEGLIGIBLE_DECAY = 6.0  # a coherence of 0.0025


class FarmCoherence:
    """The sparse factor for one layout; `frequencies` rise from above zero, in Hz."""

    def __init__(self, downwind: Array, left: Array, speed: float, frequencies: Array) -> None:
        points = np.asarray(ALONG * downwind + 1j * ACROSS * left, dtype=complex) / speed
        order = _coarse_to_fine(points)
        self._rows: list[tuple[int, NDArray[np.intp], Array, Array]] = []
        for rank, turbine in enumerate(order[1:], start=1):
            distances = np.abs(points[order[:rank]] - points[turbine])
            nearest = np.argsort(distances, kind="stable")[:NEIGHBOURS]
            neighbours = order[nearest]
            coherent = frequencies[frequencies * distances.min() < _NEGLIGIBLE_DECAY]
            between = np.abs(points[neighbours, None] - points[neighbours])
            among = np.exp(-coherent[:, None, None] * between) + 1e-10 * np.eye(len(nearest))
            towards = np.exp(-coherent[:, None] * distances[nearest])
            weights = np.linalg.solve(among, towards[..., None])[..., 0]
            own = np.sqrt(np.maximum(1 - np.sum(weights * towards, axis=1), 0.0))
            self._rows.append((int(turbine), neighbours, weights.T.copy(), own))

    def correlate(self, noise: NDArray[np.complex64]) -> None:
        """Turn independent `noise[turbine, stream, frequency]` into coherent noise, in place."""
        for turbine, neighbours, weights, own in self._rows:
            bins = slice(len(own))
            shared = np.sum(weights[:, None, :] * noise[neighbours, :, bins], axis=0)
            noise[turbine, :, bins] = shared + own * noise[turbine, :, bins]


def _coarse_to_fine(points: Complexes) -> NDArray[np.intp]:
    """Each next point is the farthest from all before, which keeps long-range coherence right."""
    order = np.zeros(len(points), dtype=np.intp)
    gap = np.full(len(points), np.inf)
    for rank in range(1, len(points)):
        gap = np.minimum(gap, np.abs(points - points[order[rank - 1]]))
        gap[order[rank - 1]] = -1.0
        order[rank] = np.argmax(gap)
    return order
