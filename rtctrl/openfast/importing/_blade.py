"""A blade's mass, stiffness and first modes, from ElastoDyn or BeamDyn files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy.linalg import eigh

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, parse_number, split_values
from rtctrl.openfast.importing._columns import at, count, mode_shape, require_positive, stations
from rtctrl.openfast.importing._rotor_tables import Elasticity

_EDGE, _FLAP = 3, 4  # rows of the bending moments in a section's 6 x 6 matrix
_STATION_VALUES = 1 + 36 + 36  # BeamDyn: place, stiffness matrix, mass matrix
_POWERS = tuple(Polynomial.basis(power) for power in range(2, 7))


@dataclass(frozen=True)
class BladeMode:
    frequency: float  # rad/s
    shape: Polynomial  # over the fraction of the length, 1 at the tip


@dataclass(frozen=True)
class BladeStructure:
    """Properties at stations, lumped into equal elements in the way that ElastoDyn does it."""

    length: float
    hub_radius: float
    elements: int
    fraction: Array
    density: Array  # kg/m
    twist: Array  # rad
    axis: Array  # m, x and y of the reference line
    compliance: Array  # 6 x 6 by station
    flap_shapes: tuple[Polynomial, ...]
    edge_shapes: tuple[Polynomial, ...]
    flap_damping: float  # ratio to critical
    damping_time: float = 0.0  # s, BeamDyn's damping in proportion to stiffness
    tip_mass: float = 0.0
    bends: bool = True

    @property
    def places(self) -> Array:
        """The middle of each element and then the tip, as fractions of the length."""
        return np.r_[(np.arange(self.elements) + 0.5) / self.elements, 1.0]

    @property
    def masses(self) -> Array:
        """The mass at each of `places`."""
        density = np.interp(self.places[:-1], self.fraction, self.density)
        return np.r_[density * self.length / self.elements, self.tip_mass]

    @property
    def radii(self) -> Array:
        return self.hub_radius + self.length * self.places

    def flap_mode(self, speed: float) -> BladeMode:
        return self._first_mode(self.flap_shapes, _FLAP, speed)

    def edge_mode(self, speed: float) -> BladeMode:
        return self._first_mode(self.edge_shapes, _EDGE, speed)

    def _first_mode(self, basis: tuple[Polynomial, ...], row: int, speed: float) -> BladeMode:
        """Rayleigh-Ritz with centrifugal stiffening, and spin softening in the rotor's plane."""
        value, slope, curvature = (
            np.array([shape.deriv(order)(self.places) for shape in basis]) / self.length**order
            for order in range(3)
        )
        width = np.r_[np.full(self.elements, self.length / self.elements), 0.0]
        rigidity = np.interp(self.places, self.fraction, 1 / self.compliance[:, row, row])
        pull = self.masses * self.radii * speed**2
        tension = np.cumsum(pull[::-1])[::-1] - pull / 2
        mass = (value * self.masses) @ value.T
        stiffness = (curvature * rigidity * width) @ curvature.T
        stiffness += (slope * tension * width) @ slope.T - (row == _EDGE) * speed**2 * mass
        squares, vectors = eigh(stiffness, mass)
        shape = sum((w * s for w, s in zip(vectors[:, 0], basis, strict=True)), Polynomial([0]))
        return BladeMode(float(np.sqrt(squares[0])), shape / shape(1.0))

    def elasticity(self, span: Array) -> Elasticity | None:
        """What bending under load needs, at the aerodynamic nodes."""
        if not self.bends:
            return None
        places = span / self.length
        return Elasticity(
            mass=at(places, self.fraction, self.density),
            twist=at(places, self.fraction, self.twist),
            axis=at(places, self.fraction, self.axis),
            compliance=at(places, self.fraction, self.compliance)[:, 3:],
        )

    def describe(self, rated_speed: float) -> dict[str, Any]:
        """The `blade` section of a turbine file."""
        flap, parked = self.flap_mode(rated_speed), self.flap_mode(0.0)
        masses, span, shape = self.masses, self.length * self.places, flap.shape(self.places)
        return {
            "mass": masses.sum(),
            "first_moment": masses @ span,
            "second_moment": masses @ span**2,
            "flap_frequency": flap.frequency,
            "parked_flap_frequency": parked.frequency,
            "flap_damping": self.flap_damping + self.damping_time * parked.frequency / 2,
            "flap_mass": masses @ shape**2,
            "flap_coupling": masses @ shape,
            "flap_moment": masses @ (shape * span),
            "flap_shape": flap.shape(np.linspace(0, 1, 21)).round(5).tolist(),
            "edge_frequency": self.edge_mode(rated_speed).frequency,
        }


def read_blade(deck: Deck) -> BladeStructure:
    """Blade 1, which stands for them all."""
    structure = deck.module("ElastoDyn")
    hub_radius = structure.number("HubRad")
    if not 0 <= hub_radius < deck.rotor_radius:
        raise InputError(f"{structure.where('HubRad')}: must be from 0 up to TipRad.")
    read = _from_beamdyn if deck.uses("BeamDyn") else _from_elastodyn
    return read(deck, deck.rotor_radius - hub_radius, hub_radius)


def _from_elastodyn(deck: Deck, length: float, hub_radius: float) -> BladeStructure:
    structure = deck.module("ElastoDyn")
    file = InputFile(structure.file("BldFile(1)"))
    fraction, twist, density, flap, edge = stations(
        file, "NBlInpSt", "BlFract", "StrcTwst", "BMassDen", "FlpStff", "EdgStff", least=1
    )
    density = density * file.number("AdjBlMs")
    flap = flap * file.number("AdjFlSt") * file.number("FlStTunr(1)")
    edge = edge * file.number("AdjEdSt")
    require_positive(file, density, flap, edge)
    compliance = np.zeros((fraction.size, 6, 6))
    compliance[:, _FLAP, _FLAP], compliance[:, _EDGE, _EDGE] = 1 / flap, 1 / edge
    return BladeStructure(
        length=length,
        hub_radius=hub_radius,
        elements=count(structure, "BldNodes"),
        fraction=fraction,
        density=density,
        twist=np.radians(twist),
        axis=np.zeros((fraction.size, 2)),
        compliance=compliance,
        flap_shapes=(mode_shape(file, "BldFl1Sh"),),
        edge_shapes=(mode_shape(file, "BldEdgSh"),),
        flap_damping=file.number("BldFlDmp(1)") / 100,
        tip_mass=structure.number("TipMass(1)"),
        bends=structure.flag("FlapDOF1"),
    )


def _from_beamdyn(deck: Deck, length: float, hub_radius: float) -> BladeStructure:
    beam = deck.module("BeamDyn")
    points = beam.columns("kp_xr", count(beam, "kp_total", 3))
    if len(points) < 4:
        raise InputError(f"{beam.path}: each key point needs x, y, z and a twist.")
    x, y, z, twist = np.array(list(points.values())[:4])
    file = InputFile(beam.file("BldFile"))
    sections = _beamdyn_sections(file)
    fraction = sections[:, 0]
    stiffness, density = sections[:, 1:37].reshape(-1, 6, 6), sections[:, 37]
    require_positive(file, density, np.linalg.eigvalsh(stiffness).astype(float))
    damping = file.integer("damp_type")
    return BladeStructure(
        length=length,
        hub_radius=hub_radius,
        elements=100,
        fraction=fraction,
        density=density,
        twist=np.radians(np.interp(fraction * z[-1], z, twist)),
        axis=at(fraction * z[-1], z, np.c_[x, y]),
        compliance=np.linalg.inv(stiffness).astype(float),
        flap_shapes=_POWERS,
        edge_shapes=_POWERS,
        flap_damping=file.numbers("zeta")[0] if damping == 2 else 0.0,
        damping_time=file.columns("mu1", 1).get("mu5", [0.0])[0] if damping == 1 else 0.0,
    )


def _beamdyn_sections(file: InputFile) -> Array:
    """One row of place, stiffness matrix and mass matrix for each station."""
    total = count(file, "station_total")
    start = max(row for row, line in enumerate(file.lines[:40]) if line.lstrip().startswith("---"))
    values = [
        parse_number(word, f"{file.path}, line {row + 1}")
        for row, line in enumerate(file.lines[start + 1 : start + 1 + 16 * total], start + 1)
        for word in split_values(line)
    ]
    if len(values) < total * _STATION_VALUES:
        raise InputError(f"{file.where('station_total')}: the file has fewer stations than that.")
    return np.reshape(values[: total * _STATION_VALUES], (total, _STATION_VALUES))
