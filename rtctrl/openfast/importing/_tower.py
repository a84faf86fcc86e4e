"""The bending modes of the tower on its support, by Rayleigh-Ritz in ElastoDyn's own shapes.

The four freedoms are the two tower modes and the surge and pitch of the platform. Gravity softens
them all. Rotor and nacelle ride on the tower top as rigid bodies.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import eigh

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing._blade import BladeStructure
from rtctrl.openfast.importing._columns import count, mode_shape, require_positive, stations
from rtctrl.openfast.importing._subdyn import Support


class TowerModel:
    """Mass, stiffness and damping of everything that ElastoDyn holds, fore-aft or `sideways`."""

    def __init__(
        self, deck: Deck, blade: BladeStructure, rotor_inertia: float, sideways: bool = False
    ) -> None:
        self._made_from, self._axis = (deck, blade, rotor_inertia), "SS" if sideways else "FA"
        structure = self._structure = deck.module("ElastoDyn")
        self._file = InputFile(structure.file("TwrFile"))
        self._gravity = deck.main.number("Gravity", 9.80665)
        self._base, self._top = structure.number("TowerBsHt"), structure.number("TowerHt")
        if self._top <= self._base:
            raise InputError(f"{structure.where('TowerHt')}: must be above TowerBsHt.")
        self._hub_height = deck.hub_height
        self._shapes = [mode_shape(self._file, f"Tw{self._axis}M{mode}Sh") for mode in (1, 2)]
        self._bodies = _top_bodies(deck, blade)
        self._rotor_tilting = rotor_inertia / 2  # a disc about its diameter
        if sideways:  # the rotor does not roll with the nacelle, and overhanging mass has no lever
            self._rotor_tilting = self._bodies[:, 1] = 0.0
        self.mass, self.stiffness, self._damping = np.zeros((3, 4, 4))
        self._inertial_moment, self._weight_travel = np.zeros((2, 4))
        self._add_tower()
        self._add_top()
        self._add_platform()

    def _motion(self, height: Array | float, order: int = 0) -> Array:
        """Each freedom's downwind travel at a height on the tower, or a derivative of it."""
        length = self._top - self._base
        place = (np.asarray(height) - self._base) / length
        bending = [shape.deriv(order)(place) / length**order for shape in self._shapes]
        lever = np.asarray(height) - self._structure.number("PtfmRefzt")
        rigid = ((1.0, lever), (0.0, 1.0), (0.0, 0.0))[order]
        return np.array(np.broadcast_arrays(*bending, *rigid))

    def _riding(self, height: float) -> Array:
        """Each freedom's downwind travel of a point fixed above the tower top."""
        return self._motion(self._top) + self._motion(self._top, 1) * (height - self._top)

    def _add_tower(self) -> None:
        file, nodes = self._file, count(self._structure, "TwrNodes")
        columns = "HtFract", "TMassDen", f"Tw{self._axis}Stif"
        label = "NTwInptSt" if "NTwInptSt" in file else "NTwInpSt"  # WISDEM once wrote the first
        fraction, density, rigidity = stations(file, label, *columns, least=1)
        density, rigidity = (
            density * file.number("AdjTwMa"),
            rigidity * file.number(f"Adj{self._axis}St"),
        )
        tuners = np.array([file.number(f"{self._axis}StTunr({mode})") for mode in (1, 2)])
        require_positive(file, density, rigidity, tuners)
        places, width = (np.arange(nodes) + 0.5) / nodes, (self._top - self._base) / nodes
        heights = self._base + places * nodes * width
        masses = np.interp(places, fraction, density) * width
        travel, slope, curvature = (self._motion(heights, order) for order in range(3))
        curvature[:2] *= np.sqrt(tuners)[:, None]
        elastic = (curvature * np.interp(places, fraction, rigidity) * width) @ curvature.T
        carried = self._bodies[:, 0].sum() + np.cumsum(masses[::-1])[::-1] - masses / 2
        self._carried = self._bodies[:, 0].sum() + masses.sum()
        self.mass += (travel * masses) @ travel.T
        self.stiffness += elastic - self._gravity * (slope * carried * width) @ slope.T
        self._inertial_moment += travel @ (masses * (heights - self._base))
        self._weight_travel += (travel - self._motion(self._base)[:, None]) @ masses
        for mode in (0, 1):
            # ElastoDyn states each damping ratio for the bare tower, without its top mass.
            bare = np.sqrt(elastic[mode, mode] / self.mass[mode, mode])
            ratio = file.number(f"Twr{self._axis}Dmp({mode + 1})") / 100
            self._damping[:, mode] = 2 * ratio * elastic[:, mode] / bare

    def _add_top(self) -> None:
        slope = self._motion(self._top, 1)
        tilting = self._rotor_tilting + self._bodies[:, 0] @ self._bodies[:, 1] ** 2
        self.mass += tilting * np.outer(slope, slope)
        self._inertial_moment += tilting * slope
        for mass, _, height in self._bodies:
            travel = self._riding(height)
            self.mass += mass * np.outer(travel, travel)
            self.stiffness -= self._gravity * mass * (height - self._top) * np.outer(slope, slope)
            self._inertial_moment += mass * (height - self._base) * travel
            self._weight_travel += mass * (travel - self._motion(self._base))

    def _add_platform(self) -> None:
        structure = self._structure
        mass, reference = structure.number("PtfmMass"), structure.number("PtfmRefzt")
        lever = structure.number("PtfmCMzt") - reference
        self.mass[2:, 2:] += mass * np.outer([1, lever], [1, lever])
        self.mass[3, 3] += structure.number("PtfmPIner")
        toppling = mass * lever + self._carried * (self._base - reference)
        self.stiffness[3, 3] -= self._gravity * toppling

    def mode(self, support: Support | None, index: int) -> tuple[float, Array]:
        """Frequency and shape of a mode, counted from 0; no support clamps the base."""
        mass, stiffness = self.mass.copy(), self.stiffness.copy()
        if support is not None:
            mass[2:, 2:] += support.mass
            stiffness[2:, 2:] += support.stiffness
        size = 2 if support is None else 4
        try:
            squares, vectors = eigh(stiffness[:size, :size], mass[:size, :size])
        except np.linalg.LinAlgError:
            squares, vectors = np.zeros(size), np.eye(size)
        if squares[index] <= 0:
            raise InputError(
                f"{self._structure.path}: the turbine cannot stand under its own weight. "
                "Check the masses, the tower file and the support, and their units."
            )
        return float(np.sqrt(squares[index])), np.r_[vectors[:, index], np.zeros(4 - size)]

    def describe(self, support: Support | None, index: int) -> dict[str, Any]:
        """The `tower` section of a turbine file."""
        frequency, shape = self.mode(support, index)  # of unit modal mass
        hub = self._riding(self._hub_height) @ shape
        side = TowerModel(*self._made_from, sideways=True)
        side_frequency, side_shape = side.mode(support, index)
        return {
            "hub_height": self._hub_height,
            "height": self._hub_height - self._base,
            "frequency": frequency,
            "damping": shape @ self._damping @ shape / (2 * frequency),
            "modal_mass": 1 / hub**2,
            "inertial_moment": self._inertial_moment @ shape / hub,
            "top_mass": self._bodies[:, 0].sum(),
            "gravity_moment": self._gravity * self._weight_travel @ shape / hub,
            "static_moment": self._gravity * self._bodies[:, 0] @ self._bodies[:, 1],
            "top_travel": self._motion(self._top) @ shape / hub,
            "top_slope": self._motion(self._top, 1) @ shape / hub,
            "side_ratio": side_frequency / frequency,
            "side_damping": side_shape @ side._damping @ side_shape / (2 * side_frequency),
        }


def _top_bodies(deck: Deck, blade: BladeStructure) -> Array:
    """Mass, downwind offset and height of the yaw bearing, nacelle, hub and blades."""
    number = deck.module("ElastoDyn").number
    tilt, top = np.radians(number("ShftTilt")), number("TowerHt")

    def on_shaft(mass: float, from_apex: float) -> list[float]:
        along = number("OverHang") + from_apex
        return [mass, along * np.cos(tilt), top + number("Twr2Shft") + along * np.sin(tilt)]

    radius = blade.masses @ blade.radii / blade.masses.sum()
    coning = radius * np.sin(np.radians(number("PreCone(1)")))
    return np.array(
        [
            [number("YawBrMass"), 0.0, top],
            [number("NacMass"), number("NacCMxn"), top + number("NacCMzn")],
            on_shaft(number("HubMass"), number("HubCM")),
            on_shaft(number("NumBl") * blade.masses.sum(), coning),
        ]
    )
