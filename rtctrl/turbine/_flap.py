"""The constants of a blade's flap mode, for the simulator and for the blade's linear model."""

import math
from typing import Any

import numpy as np

from rtctrl.turbine._description import LIFT_BEGINS, Turbine


def flap_constants(turbine: Turbine) -> dict[str, float]:
    rotor, blade = turbine.rotor, turbine.blade
    radius = np.linspace(rotor.hub_radius, rotor.radius, 101)
    shape = np.interp(
        radius, np.linspace(radius[0], radius[-1], len(blade.flap_shape)), blade.flap_shape
    )
    arm = radius - rotor.hub_radius

    def mean(values: Any) -> float:
        # A gust adds lift in proportion to chord times radius, which is even along an ideal blade.
        return float(np.trapezoid(values, arm) / arm[-1])

    on_force, on_mode = mean(shape), mean(shape**2) / mean(shape)
    stiffening = blade.flap_frequency**2 - blade.parked_flap_frequency**2
    return {
        "flap_mass": blade.flap_mass,
        "flap_stiffness": blade.flap_mass * blade.parked_flap_frequency**2,
        "flap_stiffening": blade.flap_mass * stiffening / turbine.operation.rated_speed**2,
        "flap_damping": 2 * blade.flap_damping * blade.parked_flap_frequency * blade.flap_mass,
        "flap_coupling": blade.flap_coupling,
        "flap_moment": blade.flap_moment,
        "flap_force": mean(shape) / mean(arm),  # modal force per root moment
        # The share of the tip's velocity that thrust and torque see, and the modal force; and how
        # far from the first to the second the root moment's lies.
        "force_velocity": on_force,
        "mode_velocity": on_mode,
        "moment_between": (mean(shape * arm) / mean(arm) - on_force)
        / max(on_mode - on_force, 1e-6),
        # Of a wind that is uncorrelated along the blade, the part orthogonal to the mode shape.
        "unabsorbed": math.sqrt(max(1 - on_force / on_mode, 0.0)),
        "lift_radius": mean(radius * arm) / mean(arm),
        "force_radius": 0.5 * (1 + LIFT_BEGINS) * rotor.radius,  # of a blade's in-plane force
    }
