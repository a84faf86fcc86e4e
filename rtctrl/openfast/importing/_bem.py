"""Blade element momentum theory, solved for whole tables of operating points at once.

The method is Ning's (2014): one residual in the inflow angle, with Prandtl's losses and Buhl's
(2005) thrust at high induction. It is written here on arrays, rather than called from CCBlade,
because a bending blade needs several passes over 3000 operating points, and CCBlade takes minutes
for one. The tests hold it to CCBlade's answers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rtctrl._arrays import Array

# Polars are resampled evenly, so that a look-up is an index and not a search.
ANGLES = np.linspace(-np.pi, np.pi, 3601)
_BISECTIONS = 22
_SMALLEST_ANGLE = 1e-5


@dataclass(frozen=True)
class AeroBlade:
    """A blade's aerodynamic nodes, root to tip, and the options that the deck solves it with."""

    span: Array  # m from the root
    prebend: Array  # m, of the aerodynamic centre, downwind at zero pitch
    sweep: Array  # m, towards the trailing edge
    twist: Array  # rad
    chord: Array  # m
    polars: Array  # lift, drag and moment, each by node and by ANGLES
    blades: int
    hub_radius: float
    tip_loss: bool = True
    hub_loss: bool = True
    swirl: bool = True
    axial_drag: bool = True
    swirl_drag: bool = True
    load_polars: Array | None = None  # if the loads follow other polars than the induction does


@dataclass(frozen=True)
class SectionLoads:
    """Loads per metre of span and per kg/m^3 of air; the last axis runs over the nodes."""

    normal: Array  # downwind
    driving: Array  # in the direction of rotation
    pitching: Array  # nose up


def section_loads(
    blade: AeroBlade, radius: Array, axial: Array, tangential: Array, angle: Array
) -> SectionLoads:
    """Loads on sections at `radius` from the shaft, set at `angle`, in the given free inflow."""
    radius, axial, tangential, angle = np.broadcast_arrays(radius, axial, tangential, angle)
    solidity = blade.blades * blade.chord / (2 * np.pi * np.maximum(radius, 1e-3))

    def residual(inflow: Array) -> Array:
        slowing, swirl = _induction(blade, solidity, inflow, angle)
        return np.sin(inflow) * slowing * tangential - (np.cos(inflow) - swirl) * axial

    low, high = np.full(axial.shape, _SMALLEST_ANGLE), np.full(axial.shape, np.pi / 2)
    # There are two ways to have no root: a section as good as parked, which induces nothing, and
    # one so heavily loaded that no air passes.
    induces = (tangential > 0) & (residual(high) > 0)
    blocked = induces & (residual(low) >= 0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        below = residual(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    inflow = (low + high) / 2
    slowing, swirl = _induction(blade, solidity, inflow, angle)
    # The axial and the tangential balance each give the relative speed. The first fails where a
    # bent blade sees no axial inflow, and the second near standstill, so both are weighed.
    by_axial, by_tangential = np.sin(inflow) * slowing, np.cos(inflow) - swirl
    relative = (by_axial * axial + by_tangential * tangential) / (by_axial**2 + by_tangential**2)
    through = np.where(induces, relative * np.sin(inflow), axial)
    across = np.where(induces, relative * np.cos(inflow), tangential)
    # As in AeroDyn, no air passes where the loss factor is zero either.
    blocked[..., 0] |= blade.hub_loss
    blocked[..., -1] |= blade.tip_loss
    through, across = np.where(blocked, 0.0, through), np.where(blocked, tangential, across)
    inflow = np.arctan2(through, across)
    polars = blade.polars if blade.load_polars is None else blade.load_polars
    lift, drag, moment = _look_up(polars, inflow - angle)
    force = 0.5 * (through**2 + across**2) * blade.chord
    sine, cosine = np.sin(inflow), np.cos(inflow)
    return SectionLoads(
        normal=force * (lift * cosine + drag * sine),
        driving=force * (lift * sine - drag * cosine),
        pitching=force * blade.chord * moment,
    )


def _look_up(polars: Array, attack: Array) -> list[Array]:
    place = (attack + np.pi) % (2 * np.pi) / (ANGLES[1] - ANGLES[0])
    index = np.minimum(place.astype(np.intp), ANGLES.size - 2)
    share = place - index
    index += np.arange(polars.shape[1]) * ANGLES.size
    return [(1 - share) * polar.take(index) + share * polar.take(index + 1) for polar in polars]


def _induction(
    blade: AeroBlade, solidity: Array, inflow: Array, angle: Array
) -> tuple[Array, Array]:
    """1 / (1 - a) and cos(inflow) a' / (1 + a'), which stay finite where a and a' do not."""
    sine, cosine = np.sin(inflow), np.cos(inflow)
    lift, drag = _look_up(blade.polars[:2], inflow - angle)
    loss = _prandtl_loss(blade, sine)
    loading = solidity / (4 * loss * sine)
    k = loading * (lift * cosine + blade.axial_drag * drag * sine) / sine
    swirl = blade.swirl * loading * (lift * sine - blade.swirl_drag * drag * cosine)
    # Buhl's thrust parabola, solved for 1 / (1 - a); it meets 1 + k at a = 0.4.
    heavy = 5 / 3 - loss + np.sqrt(np.maximum(2 * loss * k - loss * (4 / 3 - loss), 0.0))
    return np.where(k <= 2 / 3, 1 + k, heavy), swirl


def _prandtl_loss(blade: AeroBlade, sine: Array) -> Array:
    radius = blade.hub_radius + blade.span
    loss = np.ones_like(sine)
    if blade.tip_loss:
        gap = (radius[-1] - radius) / np.maximum(radius, 1e-3)
        loss *= 2 / np.pi * np.arccos(np.exp(-blade.blades / 2 * gap / sine))
    if blade.hub_loss and blade.hub_radius > 0:
        gap = blade.span / blade.hub_radius
        loss *= 2 / np.pi * np.arccos(np.exp(-blade.blades / 2 * gap / sine))
    return np.maximum(loss, 1e-4)
