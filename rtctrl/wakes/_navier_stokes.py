"""A two-dimensional Navier-Stokes flow at hub height, after Boersma et al. (2018).

    du/dt + (u . grad) u = -grad p + d/dy (l^2 |du/dy| du/dy) + f
    du/dx + 2 dv/dy = 0

The factor 2 lets a wake expand upwards as it does sideways. The mixing length l grows behind each
rotor, and f is the rotors' thrust. We step the equations explicitly on a staggered grid, and find
the pressure with fast transforms.
"""

import math

import numpy as np
from scipy import fft, sparse

from rtctrl._arrays import Array, Complexes
from rtctrl._errors import InputError

WIDEST_TURN = math.radians(30.0)  # the inflow is on one side, and the wind must come through it

# In diameters.
_CELL = 0.4, 0.2
_AHEAD, _BEHIND, _ASIDE = 5.0, 4.0, 4.0
_MIXING_BEGINS, _MIXING_ENDS, _MIXING_SLOPE = 1.0, 5.0, 0.06
_PROBE = 1.0  # a rotor's wind is read this far ahead of it
_MOST_CELLS = 1_000_000
_COURANT = 0.6


class FlowField:
    """x runs downwind and y to the left, and complex numbers hold both. `places` are the hubs."""

    def __init__(self, places: Complexes, diameter: Array, wind: complex) -> None:
        size, largest = float(diameter.min()), float(diameter.max())
        self._dx, self._dy = _CELL[0] * size, _CELL[1] * size
        corner = places.real.min() - _AHEAD * largest + 1j * (places.imag.min() - _ASIDE * largest)
        self._places, self._diameter, self._wind = places - corner, diameter, wind
        nx = fft.next_fast_len(math.ceil((self._places.real.max() + _BEHIND * largest) / self._dx))
        ny = fft.next_fast_len(math.ceil((self._places.imag.max() + _ASIDE * largest) / self._dy))
        if nx * ny > _MOST_CELLS:
            raise InputError("wakes.model: this farm is too large for navier-stokes. Use gaussian.")
        # u lies on the downwind face of each cell, and v on its left one; both have a first face.
        self._u, self._v = np.full((nx + 1, ny), wind.real), np.full((nx, ny + 1), wind.imag)
        along = 2 * np.sin(np.pi * (np.arange(nx) + 0.5) / (2 * nx)) / self._dx
        across = 2 * np.sin(np.pi * (np.arange(ny) + 1.0) / (2 * ny)) / self._dy
        self._laplacian = -(along[:, None] ** 2 + 2 * across**2)
        self._discs = self._strips(0.0, (0.0, 0.5), self._u.shape)
        self._side_discs = self._strips(0.0, (0.5, 0.0), self._v.shape)
        self._probes = self._strips(_PROBE, (0.0, 0.5), self._u.shape)
        self._mixing = self._mixing_lengths() ** 2
        self._own_slowing = self._find_own_slowing()
        self._loading = np.zeros(len(places))

    def _strips(
        self, ahead: float, shift: tuple[float, float], shape: tuple[int, ...]
    ) -> sparse.csr_array:
        """[turbine, point]: weights of a mean over a rotor's width, `ahead` diameters upwind."""
        rows = []
        for place, diameter in zip(self._places, self._diameter, strict=True):
            x = (np.arange(shape[0]) + shift[0]) * self._dx - (place.real - ahead * diameter)
            y = (np.arange(shape[1]) + shift[1]) * self._dy - place.imag
            along = np.maximum(1 - np.abs(x) / self._dx, 0.0)
            across = np.clip((0.5 * diameter - np.abs(y)) / self._dy + 0.5, 0.0, 1.0)
            rows.append(
                sparse.kron(sparse.csr_array([along]), sparse.csr_array([across / across.sum()]))
            )
        return sparse.csr_array(sparse.vstack(rows))

    def _mixing_lengths(self) -> Array:
        """Where u meets its lateral neighbours."""
        x = np.arange(self._u.shape[0])[:, None] * self._dx
        y = np.arange(self._v.shape[1]) * self._dy
        lengths = np.zeros((len(x), len(y)))
        for place, diameter in zip(self._places, self._diameter, strict=True):
            behind = (x - place.real) / diameter
            inside = np.abs(y - place.imag) / diameter < 1.5 + behind * math.tan(WIDEST_TURN)
            grown = np.clip(behind, _MIXING_BEGINS, _MIXING_ENDS) - _MIXING_BEGINS
            lengths = np.maximum(lengths, inside * _MIXING_SLOPE * grown * diameter)
        return lengths

    def _pressure(self, u: Array, v: Array) -> Array:
        """What makes this field free of divergence. It is zero on every side but the inflow."""
        divergence = np.diff(u, axis=0) / self._dx + 2 * np.diff(v, axis=1) / self._dy
        modes = fft.dst(fft.dct(divergence, 4, axis=0), 2, axis=1) / self._laplacian
        return fft.idct(fft.idst(modes, 2, axis=1), 4, axis=0)

    def _find_own_slowing(self) -> Array:
        """A rotor's own pressure at its probe, per unit of Ct U^2 / 2. The turbine knows that."""
        slowing = np.empty(len(self._places))
        for turbine, diameter in enumerate(self._diameter):
            force = -self._discs[[turbine]].toarray().reshape(self._u.shape)
            pressure = self._pressure(force * diameter / (self._dx * self._dy), 0 * self._v)
            on_faces = np.vstack(
                [pressure[:1], (pressure[1:] + pressure[:-1]) / 2, 0 * pressure[:1]]
            )
            slowing[turbine] = (self._probes[[turbine]] @ on_faces.ravel())[0]
        return slowing

    def rotor_winds(self) -> Array:
        """The wind that each rotor would meet if it were not there, m/s."""
        probed = (self._probes @ self._u.ravel()) * abs(self._wind) / self._wind.real
        return np.sqrt(np.maximum(probed**2 + 2 * self._own_slowing * self._loading, 0.01))

    def advance(self, seconds: float, wind: complex, loading: Array, axis: Complexes) -> None:
        """`loading` is each rotor's thrust over air density and area; `axis` points downwind."""
        self._u += (wind - self._wind).real
        self._v += (wind - self._wind).imag
        self._wind, self._loading = wind, loading
        force = -loading * axis * self._diameter / (self._dx * self._dy)
        along = (self._discs.T @ force.real).reshape(self._u.shape)
        across = (self._side_discs.T @ force.imag).reshape(self._v.shape)
        pace = 1.2 * wind.real / self._dx + (abs(wind.imag) + 0.1 * abs(wind)) / self._dy
        steps = math.ceil(seconds * pace / _COURANT)
        for _ in range(steps):
            self._step(seconds / steps, along, across)

    def _step(self, step: float, along: Array, across: Array) -> None:
        u, v, dx, dy, wind = self._u, self._v, self._dx, self._dy, self._wind
        wide_u = np.pad(u, ((0, 0), (1, 1)), constant_values=wind.real)
        long_v = np.vstack([np.full((1, v.shape[1]), wind.imag), v, v[-1:]])
        shear = np.diff(wide_u, axis=1) / dy
        corner_u, corner_v = (wide_u[:, 1:] + wide_u[:, :-1]) / 2, (long_v[1:] + long_v[:-1]) / 2
        # The second term makes the explicit, central step across the wind stable (Lax-Wendroff).
        viscosity = (
            np.minimum(self._mixing * np.abs(shear), 0.15 * dy**2 / step) + step * corner_v**2
        )
        carried = corner_v * shear
        du = (
            np.diff(viscosity * shear, axis=1) / dy - (carried[:, 1:] + carried[:, :-1]) / 2 + along
        )
        du[1:] -= np.maximum(u[1:], 0.0) * np.diff(u, axis=0) / dx
        slope = np.diff(np.pad(v, ((0, 0), (1, 1)), mode="edge"), axis=1) / dy
        dv = (viscosity[1:] * np.diff(slope, axis=1) / dy) - v * (slope[:, 1:] + slope[:, :-1]) / 2
        dv += across - np.maximum(corner_u[:-1], 0.0) * np.diff(long_v[:-1], axis=0) / dx
        u[1:] += step * du[1:]
        v += step * dv
        pressure = self._pressure(u, v)
        u[1:] -= np.diff(np.vstack([pressure, -pressure[-1:]]), axis=0) / dx
        v -= np.diff(np.hstack([-pressure[:, :1], pressure, -pressure[:, -1:]]), axis=1) / dy

    @property
    def crossing_time(self) -> float:
        """How long the slowest wakes need to cross the field, s."""
        return len(self._u) * self._dx / (0.6 * self._wind.real)
