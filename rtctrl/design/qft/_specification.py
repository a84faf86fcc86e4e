"""Limits on closed-loop magnitudes: the specifications of a QFT problem."""

import math
from dataclasses import dataclass

import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl._errors import InputError
from rtctrl.design.qft._plant_set import PlantSet
from rtctrl.design.qft._response import Response, decibels, respond

Band = tuple[float, float]
EVERYWHERE: Band = (0.0, math.inf)
# Stands for "no limit here" while keeping contours and gradients finite.
UNLIMITED_DB = 300.0


@dataclass(frozen=True)
class Specification:
    """Demands |(direct + through G) / (1 + P G)| <= |limit| of controller G for every plant P.

    Every closed-loop function of one controller has this form; the class methods fill it in
    for the usual ones. `limit`, `direct` and `through` are each a number, a system, one of
    these for each plant, or a function of the frequencies. `band` is where the limit holds,
    in rad/s. With `spread`, the limit is on the largest magnitude over the smallest.
    """

    name: str
    plants: PlantSet
    limit: Response
    direct: Response = 0.0
    through: Response = 0.0
    band: Band = EVERYWHERE
    spread: bool = False

    @classmethod
    def robust_stability(
        cls, plants: PlantSet, limit: Response, band: Band = EVERYWHERE
    ) -> "Specification":
        """Limit the complementary sensitivity, P G / (1 + P G)."""
        return cls("robust stability", plants, limit, through=plants.templates, band=band)

    @classmethod
    def disturbance_rejection(
        cls, plants: PlantSet, limit: Response, disturbance: Response = 1.0, band: Band = EVERYWHERE
    ) -> "Specification":
        """Limit disturbance / (1 + P G); for one at the plant's input, give `plants.systems`."""
        return cls("disturbance rejection", plants, limit, direct=disturbance, band=band)

    @classmethod
    def control_effort(
        cls, plants: PlantSet, limit: Response, disturbance: Response = 1.0, band: Band = EVERYWHERE
    ) -> "Specification":
        """Limit the controller's output, disturbance G / (1 + P G)."""
        return cls("control effort", plants, limit, through=disturbance, band=band)

    @classmethod
    def tracking(
        cls, plants: PlantSet, lower: Response, upper: Response, band: Band = EVERYWHERE
    ) -> "Specification":
        """Keep the spread of P G / (1 + P G) narrow enough for a prefilter to fit it between."""

        def width(omega: Array) -> Complexes:
            return respond(upper, omega) / respond(lower, omega)

        return cls("tracking", plants, width, through=plants.templates, band=band, spread=True)


@dataclass(frozen=True)
class SampledSpecification:
    """A specification's terms as arrays of plants by frequencies."""

    plant: Complexes
    direct: Complexes
    through: Complexes
    limit_db: Array
    spread: bool

    def magnitude_db(self, controller: Complexes) -> Array:
        """Return the limited quantity; `controller` broadcasts against plants by frequencies."""
        closed = decibels((self.direct + self.through * controller) / (1 + self.plant * controller))
        return closed - closed.min(axis=-2, keepdims=True) if self.spread else closed

    def excess_db(self, controller: Complexes) -> Array:
        """Return by how much the worst plant exceeds the limit at each frequency."""
        return (self.magnitude_db(controller) - self.limit_db).max(axis=-2)


def sample(specification: Specification, omega: Array) -> SampledSpecification:
    """Evaluate a specification's terms once, for use with many controllers."""
    plant = specification.plants.templates(omega)

    def term(name: str) -> Complexes:
        rows = respond(getattr(specification, name), omega)
        if len(rows) not in (1, len(plant)) or np.isnan(rows).any():
            raise InputError(
                f"{specification.name}: {name} needs one response without NaN, "
                f"or one for each of the {len(plant)} plants"
            )
        return np.broadcast_to(rows, plant.shape)

    low, high = specification.band
    limit_db = np.minimum(decibels(term("limit")), UNLIMITED_DB)
    limit_db = np.where((omega >= low) & (omega <= high), limit_db, UNLIMITED_DB)
    return SampledSpecification(
        plant, term("direct"), term("through"), limit_db, specification.spread
    )


def shared_plants(specifications: list[Specification]) -> PlantSet:
    """Return the one plant set that all the specifications of a problem speak of."""
    if not specifications or any(s.plants is not specifications[0].plants for s in specifications):
        raise InputError("specifications: give one or more, all made from the same PlantSet")
    return specifications[0].plants
