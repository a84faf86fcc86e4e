"""Rotor tables of a blade that bends and twists under its mean load.

Vectors are in the frame of the coned, unpitched blade root: x downwind, y against the rotation,
z along the blade. Arrays run over operating points, then nodes, then those three components.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from rtctrl._arrays import Array
from rtctrl.openfast.importing._bem import AeroBlade, section_loads
from rtctrl.turbine._description import TABLE_SHEAR, Operation, Rotor, RotorTables

TIP_SPEED_RATIOS = np.r_[0:2:0.5, 2:6:0.25, 6 : 11 : 1 / 3, 11:14:0.5, 14:18:1.0, 18, 21, 25]
PITCHES = np.radians(np.r_[-5:-2:1.0, -2:6:0.5, 6:32:1.0, 32:50:2.0, 50:91:5.0])
_AZIMUTHS = np.radians([0.0, 120.0, 240.0])  # three are exact for the first two harmonics
_PASSES = 5
_RELAXATION = 0.8


@dataclass(frozen=True)
class Elasticity:
    """A blade's structure at the aerodynamic nodes."""

    mass: Array  # kg/m
    twist: Array  # rad, of the axes in which the compliance is given
    axis: Array  # m, x and y of the reference line at zero pitch
    compliance: Array  # three curvatures from three forces and three moments


@dataclass(frozen=True)
class _Shape:
    position: Array  # of the aerodynamic centres, from the root
    tangent: Array
    angle: Array  # pitch, twist and elastic twist


def compute_tables(
    blade: AeroBlade,
    elasticity: Elasticity | None,
    rotor: Rotor,
    operation: Operation,
    hub_height: float,
) -> RotorTables:
    """The three tables. A blade bends as it does at rated speed, or else in the cut-out wind."""
    ratio, pitch = (grid.reshape(-1, 1) for grid in np.meshgrid(TIP_SPEED_RATIOS, PITCHES))
    tip_speed = operation.rated_speed * rotor.radius
    wind = tip_speed / np.maximum(ratio, tip_speed / operation.cut_out)
    speed = ratio * wind / rotor.radius
    rotation = np.zeros((pitch.size, blade.span.size, 3))
    for _ in range(0 if elasticity is None else _PASSES):
        assert elasticity is not None
        shape = _shape(blade, pitch, rotation)
        loads = _air_loads(blade, rotor, shape, wind * np.cos(rotor.tilt), 0.0, speed)
        bent = _bend(blade, elasticity, rotor, operation, shape, loads, pitch, speed)
        rotation += _RELAXATION * (bent - rotation)
    shape = _shape(blade, pitch, rotation)
    totals = np.mean(
        [_totals(blade, rotor, shape, wind, speed, hub_height, azimuth) for azimuth in _AZIMUTHS],
        axis=0,
    )
    totals *= rotor.blades / (0.5 * np.pi * rotor.radius**2 * wind[:, 0] ** 2)
    torque, thrust, moment = totals.reshape(3, PITCHES.size, -1).transpose(0, 2, 1)
    return rounded_tables(torque / rotor.radius, thrust, moment / rotor.radius)


def rounded_tables(torque: Array, thrust: Array, root_moment: Array) -> RotorTables:
    """Tables on our grid, to the four or five digits that mean something."""

    def rows(table: Array) -> tuple[tuple[float, ...], ...]:
        return tuple(tuple(float(f"{round(value, 6):.5g}") for value in row) for row in table)

    return RotorTables(
        tip_speed_ratio=tuple(TIP_SPEED_RATIOS.round(6).tolist()),
        pitch=tuple(PITCHES.round(6).tolist()),
        torque=rows(torque),
        thrust=rows(thrust),
        root_moment=rows(root_moment),
    )


def _pitched(x: Array, y: Array, z: Array | float, pitch: Array) -> Array:
    sine, cosine = np.sin(pitch), np.cos(pitch)
    return np.stack(np.broadcast_arrays(x * cosine + y * sine, y * cosine - x * sine, z), axis=-1)


def _along(blade: AeroBlade, values: Array) -> Array:
    return cumulative_trapezoid(values, blade.span, axis=1, initial=0)


def _outboard(blade: AeroBlade, values: Array) -> Array:
    running = _along(blade, values)
    return running[:, -1:] - running


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _shape(blade: AeroBlade, pitch: Array, rotation: Array) -> _Shape:
    rest = _pitched(np.gradient(blade.prebend, blade.span), 0 * blade.span, 1.0, pitch)
    stretch = np.linalg.norm(rest, axis=-1, keepdims=True)
    tangent = _unit(rest + np.cross(rotation, rest))
    position = _pitched(blade.prebend, blade.sweep, blade.span, pitch)
    position = position + _along(blade, tangent * stretch - rest)
    return _Shape(position, tangent, blade.twist + pitch - np.sum(rotation * tangent, axis=-1))


def _shaft(rotor: Rotor) -> Array:
    return np.array([np.cos(rotor.cone), 0.0, np.sin(rotor.cone)])


def _from_shaft(rotor: Rotor, shape: _Shape) -> Array:
    """Each node's offset from the shaft, square to it."""
    from_apex = shape.position + np.array([0.0, 0.0, rotor.hub_radius])
    return from_apex - (from_apex @ _shaft(rotor))[..., None] * _shaft(rotor)


def _air_loads(
    blade: AeroBlade, rotor: Rotor, shape: _Shape, axial: Array, across: Array | float, speed: Array
) -> tuple[Array, Array]:
    """Force and moment vectors per metre of span and per unit of air density."""
    normal = _unit(np.cross([0.0, 1.0, 0.0], shape.tangent))
    backward = np.cross(shape.tangent, normal)
    offset = _from_shaft(rotor, shape)
    flow = axial[..., None] * _shaft(rotor) - speed[..., None] * np.cross(_shaft(rotor), offset)
    loads = section_loads(
        blade,
        np.linalg.norm(offset, axis=-1),
        np.sum(flow * normal, axis=-1),
        np.sum(flow * backward, axis=-1) + across,
        shape.angle,
    )
    stretch = np.hypot(1.0, np.gradient(blade.prebend, blade.span))[:, None]
    force = loads.normal[..., None] * normal - loads.driving[..., None] * backward
    return stretch * force, stretch * loads.pitching[..., None] * shape.tangent


def _bend(
    blade: AeroBlade,
    elasticity: Elasticity,
    rotor: Rotor,
    operation: Operation,
    shape: _Shape,
    loads: tuple[Array, Array],
    pitch: Array,
    speed: Array,
) -> Array:
    """The rotation of each section under the air's and the centrifugal load."""
    # Most of a table is far from operation. There the load is scaled back to that of an ideal
    # rotor at rated power, with some margin, as no turbine would be let run to more.
    air = operation.air_density
    disc = 0.5 * air * np.pi * rotor.radius**2
    rated_wind = (operation.rated_power / (0.42 * disc)) ** (1 / 3)
    largest = 2 / 3 * rotor.radius * disc * rated_wind**2 / rotor.blades
    root = air * _outboard(blade, np.cross(shape.position, loads[0]))[:, :1]
    scale = air / np.maximum(1.0, np.linalg.norm(root, axis=-1, keepdims=True) / largest)
    whirl = (elasticity.mass * speed**2)[..., None] * _from_shaft(rotor, shape)
    x, y = elasticity.axis.T
    line = shape.position + _pitched(x - blade.prebend, y - blade.sweep, 0.0, pitch)
    force = _outboard(blade, scale * loads[0] + whirl)
    about_root = scale * (np.cross(shape.position, loads[0]) + loads[1]) + np.cross(line, whirl)
    moment = _outboard(blade, about_root) - np.cross(line, force)
    angle = shape.angle - blade.twist + elasticity.twist
    first = _unit(np.cross(_pitched(0 * angle, 1 + 0 * angle, 0.0, angle), shape.tangent))
    axes = np.stack([first, np.cross(shape.tangent, first), shape.tangent], axis=-2)
    local = np.concatenate([axes @ force[..., None], axes @ moment[..., None]], axis=-2)
    curvature = axes.swapaxes(-1, -2) @ (elasticity.compliance @ local)
    return _along(blade, curvature[..., 0])


def _totals(
    blade: AeroBlade,
    rotor: Rotor,
    shape: _Shape,
    wind: Array,
    speed: Array,
    hub_height: float,
    azimuth: float,
) -> Array:
    """Torque, thrust and root moment of one blade at one azimuth."""
    offset = _from_shaft(rotor, shape)
    rise = np.linalg.norm(offset, axis=-1) * np.cos(azimuth) * np.cos(rotor.tilt)
    local = wind * np.maximum(1 + rise / hub_height, 0.01) ** TABLE_SHEAR
    across = local * np.sin(rotor.tilt) * np.sin(azimuth)
    force, _ = _air_loads(blade, rotor, shape, local * np.cos(rotor.tilt), across, speed)
    per_metre = [
        np.cross(offset, force) @ _shaft(rotor),
        force @ _shaft(rotor),
        np.cross(shape.position, force)[..., 1],
    ]
    return np.asarray(np.trapezoid(per_metre, blade.span, axis=-1))
