"""A controller as a product of low-order factors, whose numbers an optimiser may move."""

from dataclasses import dataclass, replace

import control
import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl.design.qft._response import System

# A factor is (frequency,) for 1 + s/w, or (frequency, damping) for 1 + 2 z s/w + (s/w)^2.
# A negative frequency puts its roots in the right half-plane.
Factor = tuple[float, ...]
ORIGIN = 1e-9
LEAST_DAMPING = 1e-3


@dataclass(frozen=True)
class Factors:
    """gain x zeros / (poles x s^integrators), each factor being 1 at s = 0."""

    gain: float
    zeros: tuple[Factor, ...] = ()
    poles: tuple[Factor, ...] = ()
    integrators: int = 0

    @classmethod
    def of(cls, system: System) -> "Factors":
        """Factorise a python-control system."""
        ratio = control.tf(system)
        zeros, poles = ratio.zeros(), ratio.poles()
        integrators = int(np.sum(abs(poles) < ORIGIN) - np.sum(abs(zeros) < ORIGIN))
        unit = cls(1.0, _factorise(zeros), _factorise(poles), integrators)
        probe = np.array([0.7390851])  # any frequency that is not a root
        return replace(unit, gain=float((ratio(1j * probe) / unit.response(probe)).real[0]))

    def vector(self) -> Array:
        """Return the logarithms of the numbers: moving these keeps every root on its side."""
        return np.log(np.abs(self._numbers()))

    def moved_to(self, vector: Array) -> "Factors":
        """Return the same form with the numbers of `vector`."""
        numbers = iter(np.copysign(np.exp(vector), self._numbers()).tolist())
        gain = next(numbers)
        zeros = tuple(tuple(next(numbers) for _ in factor) for factor in self.zeros)
        poles = tuple(tuple(next(numbers) for _ in factor) for factor in self.poles)
        return Factors(gain, zeros, poles, self.integrators)

    def response(self, omega: Array) -> Complexes:
        """Return the frequency response."""
        value: Complexes = np.asarray(self.gain / (1j * omega) ** self.integrators)
        for factor in self.zeros:
            value = value * _factor_response(factor, omega)
        for factor in self.poles:
            value = value / _factor_response(factor, omega)
        return value

    def system(self) -> System:
        """Return the transfer function."""
        numerator = _polynomial(self.zeros, max(-self.integrators, 0))
        denominator = _polynomial(self.poles, max(self.integrators, 0))
        return control.tf(self.gain * numerator / denominator[0], denominator / denominator[0])

    def _numbers(self) -> list[float]:
        return [self.gain, *(number for factor in self.zeros + self.poles for number in factor)]


def _factorise(roots: Complexes) -> tuple[Factor, ...]:
    factors: list[Factor] = []
    for root in roots[(abs(roots) >= ORIGIN) & (roots.imag >= 0)]:
        size = float(abs(root))
        frequency = -size if root.real > ORIGIN * size else size
        damping = max(float(abs(root.real)) / size, LEAST_DAMPING)
        factors.append((frequency, damping) if root.imag else (frequency,))
    return tuple(factors)


def _factor_response(factor: Factor, omega: Array) -> Complexes:
    ratio = omega / factor[0]
    if len(factor) == 1:
        return 1 + 1j * ratio
    return 1 - ratio * ratio + 2j * factor[1] * ratio


def _polynomial(factors: tuple[Factor, ...], power_of_s: int) -> Array:
    product = np.array([1.0] + [0.0] * power_of_s)
    for frequency, *damping in factors:
        if damping:
            product = np.polymul(product, [frequency**-2, 2 * damping[0] / frequency, 1])
        else:
            product = np.polymul(product, [1 / frequency, 1])
    return product
