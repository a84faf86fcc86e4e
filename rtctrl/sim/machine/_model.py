"""The constants of the equations of motion, derived from a turbine's physical data."""

import math
from typing import Any

import numpy as np

from rtctrl.scenario._imperfections import PlantErrors
from rtctrl.sim.machine._aerodynamics import AERODYNAMICS, tabulate
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._flap import flap_constants
from rtctrl.turbine._steady import SteadyRotor

GRAVITY = 9.80665

# A torsional mode that turns by more than this in one step (rad) cannot be resolved, nor seen by
# the controller, so the shaft is then rigid.
_RESOLVED_PHASE = 1.2


def describe_model(steady: SteadyRotor, step: float = 0.0) -> Any:
    """One record of constants, with attribute access. `step` is the time step it will run at."""
    turbine = steady.turbine
    constants = (
        _rotor(turbine) | flap_constants(turbine) | _tower(turbine) | _drivetrain(turbine, step)
    )
    layout = [("blades", "i8"), *((name, "f8") for name in constants), ("air", AERODYNAMICS)]
    model = np.zeros(1, np.dtype(layout, align=True))
    for name, value in {
        "blades": turbine.rotor.blades,
        "air": tabulate(steady),
        **constants,
    }.items():
        model[name] = value
    return model.view(np.recarray)[0]


def add_errors(model: Any, turbine: Turbine, errors: PlantErrors) -> None:
    """Change a copy of the turbine's model into that of the true rotor."""
    denser = errors.density_ratio(turbine)
    model["air"]["torque_factor"] = denser * errors.rotor_torque
    model["air"]["thrust_factor"] = denser * errors.rotor_thrust
    blade, rotor, added = turbine.blade, turbine.rotor, sum(errors.mass_errors)
    moment = blade.first_moment + rotor.hub_radius * blade.mass
    inertia = blade.second_moment + rotor.hub_radius * (blade.first_moment + moment)
    places = np.exp(2j * np.pi * np.arange(3) / rotor.blades)
    imbalance = moment * math.cos(rotor.cone) * (places @ errors.mass_errors)
    model["imbalance_along"], model["imbalance_ahead"] = imbalance.real, imbalance.imag
    model["rotor_inertia"] += added * inertia * math.cos(rotor.cone) ** 2
    model["tower_mass"] += added * blade.mass


def longest_step(steady: SteadyRotor, model: Any) -> float:
    """The longest step at which the flap mode, with its heavy aerodynamic damping, is accurate."""
    turbine = steady.turbine
    point = steady.operating_point(turbine.operation.cut_out)
    slope = steady.slopes("root_moment", point.wind, point.rotor_speed, point.pitch).wind
    damping = model.flap_force * model.mode_velocity * float(slope) / model.flap_mass
    # The integrator turns unstable where either rate reaches about one per step.
    return 0.6 / max(damping, turbine.blade.flap_frequency)


def _rotor(turbine: Turbine) -> dict[str, float]:
    rotor, blade = turbine.rotor, turbine.blade
    about_shaft = blade.second_moment + rotor.hub_radius * blade.first_moment
    return {
        "radius": rotor.radius,
        "spacing_cosine": math.cos(2 * math.pi / rotor.blades),
        "spacing_sine": math.sin(2 * math.pi / rotor.blades),
        "blade_first_moment": blade.first_moment,
        "blade_second_moment": about_shaft,
        # The rotor's first moment of mass, along blade 1 and a quarter turn ahead of it.
        "imbalance_along": 0.0,
        "imbalance_ahead": 0.0,
        "gravity_in_plane": GRAVITY * math.cos(rotor.tilt),
        # Root moments from the blade's own weight and, on a coned rotor, its centrifugal force.
        "weight_in_plane": GRAVITY * blade.first_moment * math.cos(rotor.tilt),
        "weight_by_tilt": -GRAVITY * blade.first_moment * math.sin(rotor.tilt),
        "weight_by_cone": GRAVITY * blade.first_moment * math.sin(rotor.cone),
        "spin_by_cone": -about_shaft * math.sin(rotor.cone),
    }


def _tower(turbine: Turbine) -> dict[str, float]:
    tower = turbine.tower
    side_frequency, side_damping = tower.side_mode
    return {
        "side_stiffness": tower.modal_mass * side_frequency**2,
        "side_damping": 2 * side_damping * side_frequency * tower.modal_mass,
        "tower_mass": tower.modal_mass,
        "tower_stiffness": tower.modal_mass * tower.frequency**2,
        "tower_damping": 2 * tower.damping * tower.frequency * tower.modal_mass,
        "tower_height": tower.height,
        "top_slope": tower.top_slope,
        "top_travel": tower.top_travel,
        "inertial_moment": tower.inertial_moment,
        "gravity_moment": tower.gravity_moment,
        "static_moment": tower.static_moment,
    }


def _drivetrain(turbine: Turbine, step: float) -> dict[str, float]:
    drivetrain = turbine.drivetrain
    generator = drivetrain.gear_ratio**2 * drivetrain.generator_inertia
    reduced = turbine.rotor.inertia * generator / turbine.inertia
    stiffness, damping = drivetrain.stiffness or 0.0, drivetrain.damping
    if drivetrain.frequency is not None:
        # The blades' edgewise give acts as a spring in series. The shaft, and so its damper, takes
        # only a share of the twist, and the energy lost goes with the square of that.
        stiffness = reduced * drivetrain.frequency**2
        if drivetrain.stiffness is not None:
            damping *= min(stiffness / drivetrain.stiffness, 1.0) ** 2
    if stiffness * step**2 >= reduced * _RESOLVED_PHASE**2:
        stiffness = 0.0
    return {
        "rotor_inertia": turbine.rotor.inertia,
        "generator_inertia": generator,  # about the rotor shaft
        "shaft_stiffness": stiffness,  # zero for a rigid shaft
        "shaft_damping": damping,
        "gear_ratio": drivetrain.gear_ratio,
        "gearbox_efficiency": drivetrain.gearbox_efficiency,
        "generator_efficiency": drivetrain.generator_efficiency,
    }
