"""A scenario as the arrays on which the kernel works, in their state at time zero."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.discon._host import Addresses, Swap, new_swap
from rtctrl.discon._swap import BLADE_COUNT
from rtctrl.scenario._faults import fault_times
from rtctrl.scenario._scenario import Scenario
from rtctrl.sim._kernel import enter_wakes
from rtctrl.sim.machine._actuators import ACTUATORS, describe_actuators
from rtctrl.sim.machine._dynamics import ROTOR
from rtctrl.sim.machine._faults import FAULTS
from rtctrl.sim.machine._model import describe_model, longest_step
from rtctrl.sim.machine._trim import resting_state
from rtctrl.sim.wind import _wakes as wakes
from rtctrl.sim.wind._course import frame, transport_speed
from rtctrl.sim.wind._inflow import INFLOW, describe_inflow
from rtctrl.sim.wind._spectra import LATERAL_DEVIATION
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor
from rtctrl.wakes._catalogue import model_number, wake_model

Records = NDArray[np.void]
Described = tuple[SteadyRotor, Any]  # a type of turbine, and its model

_TICK = 1.0  # s between updates of the wakes

FLOW = np.dtype(
    [
        ("step", "f8"),
        ("steps_per_tick", "i8"),
        ("steps_per_row", "i8"),
        ("speed", "f8"),  # at which wakes travel
        ("intensity", "f8"),  # of the ambient turbulence
        ("model", "i8"),  # of the wakes
        ("growth", "f8"),
        ("meandering", "f8"),  # 1 or 0
        ("adds_turbulence", "f8"),  # 1 or 0
    ]
)

SITE = np.dtype(
    [
        ("kind", "i8"),
        ("diameter", "f8"),
        ("half_density_area", "f8"),
        ("wind_ratio", "f8"),  # mean wind at this hub over that at the first turbine's
        ("link", [(name, "u8") for name in Addresses._fields]),  # all zero: no controller
        ("faults", FAULTS),
        ("source_count", "i8"),
        ("sources", wakes.SOURCE, wakes.MOST_WAKES),
    ]
)

UNIT = np.dtype(
    [
        ("rotor", ROTOR),
        ("wake", wakes.WAKE),
        ("coming_wake", wakes.WAKE),  # reached at the next tick
        ("pitch_rate", "f8", 3),
        ("filtered_pitch", "f8", 3),  # the demand behind the actuator's first-order lag
        ("last_sensed", "f8", 3),  # pitch, which a frozen sensor keeps
        ("gust", "f8"),  # m/s that the caller adds to the wind
        ("hub_wind", "f8"),
        ("heading", "f8"),  # rad, anticlockwise from that at the start
        ("yaw_error", "f8"),  # of the mean wind
        ("vane", "f8"),  # that with the turbulence at the hub
        ("rotor_wind", "f8"),
        ("thrust_sum", "f8"),  # over this tick
        ("pressure_sum", "f8"),  # likewise, of the thrust at Ct = 1
    ]
)


class World(NamedTuple):
    """Constants, then what changes. A kind is one type of turbine."""

    flow: Records
    kinds: Records
    sites: Records
    units: Records
    history: NDArray[np.float32]
    swap: Swap


def build_world(scenario: Scenario) -> tuple[World, int]:
    """The world, and the most steps that one turbine may run ahead of another."""
    # Comparing turbines is slow, so each object is looked at once.
    objects = {id(site.turbine): site.turbine for site in scenario.sites}
    turbines: dict[Turbine, int] = {}
    kind_of = {key: turbines.setdefault(each, len(turbines)) for key, each in objects.items()}
    described = [_describe(turbine, scenario.step) for turbine in turbines]
    flow = _flow(scenario)
    sites = _sites(scenario, flow[0])
    sites["kind"] = [kind_of[id(site.turbine)] for site in scenario.sites]
    lags = sites["sources"]["lag"]
    shortest = int(lags[lags > 0].min()) if lags.any() else 0
    history = np.zeros((len(sites), lags.max() + shortest + 1, 2), dtype=np.float32)
    swap = new_swap(scenario.step, len(sites))
    swap[:, BLADE_COUNT] = [site.turbine.rotor.blades for site in scenario.sites]
    units = np.zeros(len(sites), UNIT)
    world = World(flow, _kinds(scenario, described), sites, units, history, swap)
    _settle(world, scenario, described)
    return world, shortest * int(flow[0]["steps_per_tick"]) or scenario.step_count


@lru_cache(maxsize=8)
def _describe(turbine: Turbine, step: float) -> Described:
    """Kept, because resampling the tables takes longer than simulating ten minutes."""
    steady = SteadyRotor(turbine)
    model = describe_model(steady, step)
    if step > (longest := longest_step(steady, model)):
        raise InputError(
            f"step: {step:g} s is too long for the blades of {turbine.name}; "
            f"give less than {longest:.3f} s"
        )
    return steady, model


def _flow(scenario: Scenario) -> Records:
    wind, settings = scenario.wind, scenario.wakes
    record = (
        scenario.step,
        round(_TICK / scenario.step),
        scenario.steps_in(scenario.output_step, "output_step"),
        transport_speed(scenario),
        wind.deviation / wind.speed,
        model_number(settings.model),
        wake_model(settings.model).growth(settings.expansion, wind.deviation / wind.speed),
        settings.meandering,
        settings.added_turbulence,
    )
    return np.array([record], dtype=FLOW)


def _kinds(scenario: Scenario, described: list[Described]) -> Records:
    model = described[0][1].dtype.descr
    layout = [("model", model), ("actuators", ACTUATORS), ("inflow", INFLOW)]
    kinds = np.zeros(len(described), layout)
    for kind, (steady, model) in zip(kinds, described, strict=True):
        kind["model"] = model
        kind["actuators"] = describe_actuators(steady, scenario.step)
        kind["inflow"] = describe_inflow(steady.turbine, scenario.wind.shear)
    return kinds


def _sites(scenario: Scenario, flow: np.void) -> Records:
    turbines = [site.turbine for site in scenario.sites]
    heights = np.array([turbine.tower.hub_height for turbine in turbines])
    sites = np.zeros(len(turbines), SITE)
    sites["diameter"] = [turbine.diameter for turbine in turbines]
    sites["half_density_area"] = [0.5 * each.operation.air_density * each.area for each in turbines]
    sites["wind_ratio"] = (heights / heights[0]) ** scenario.wind.shear
    sites["faults"] = [tuple(fault_times(scenario.faults, at + 1)) for at in range(len(sites))]
    if scenario.wakes.enabled:
        found = wakes.find_sources(
            np.column_stack([*frame(scenario), heights]),
            sites["diameter"],
            flow["model"],
            flow["growth"],
            # Averaged over a wake and along its way, the lateral wind keeps about half its spread.
            drift=0.5 * LATERAL_DEVIATION * flow["intensity"] * flow["meandering"],
            travel=flow["speed"] * flow["steps_per_tick"] * scenario.step,
        )
        for site, sources in zip(sites, found, strict=True):
            site["source_count"] = len(sources)
            site["sources"][: len(sources)] = sources
    return sites


def _settle(world: World, scenario: Scenario, described: list[Described]) -> None:
    """From the front of the farm to its back, put each turbine at rest in the wakes before it."""
    sites, units = world.sites, world.units
    wind = float(scenario.wind.speed_at(0.0)) * sites["wind_ratio"]
    waked = wind.max() * np.linspace(0.4, 1.0, 25 if sites["source_count"].any() else 0)
    winds = np.union1d(wind, waked)
    curves = [_start_curves(steady, tuple(winds), scenario.start) for steady, _ in described]
    ct = np.zeros(len(sites))
    for index in np.argsort(frame(scenario)[0], kind="stable"):
        wind[index] *= 1 - enter_wakes(world, int(index))
        ct[index] = np.interp(wind[index], winds, curves[sites["kind"][index]][-1])
        world.history[index, :, wakes.THRUST] = ct[index]
    units["pressure_sum"] = sites["half_density_area"] * wind**2
    units["thrust_sum"] = ct * units["pressure_sum"]
    rotors = units["rotor"]
    rotors["turn"] = 1.0
    for kind, (steady, model) in enumerate(described):
        alike = sites["kind"] == kind
        speed, pitch, torque, _ = (np.interp(wind[alike], winds, row) for row in curves[kind])
        rotors["pitch"][alike], rotors["generator_torque"][alike] = pitch[:, None], torque
        units["filtered_pitch"][alike] = pitch[:, None]
        rotors["state"][alike] = resting_state(model, steady, wind[alike], speed, pitch, torque)


@lru_cache(maxsize=8)
def _start_curves(steady: SteadyRotor, winds: tuple[float, ...], start: str) -> Array:
    """Rows of rotor speed, pitch, generator torque and thrust coefficient over `winds`."""
    if start == "standstill":
        return np.outer([0.0, steady.turbine.pitch.maximum, 0.0, 0.0], np.ones(len(winds)))
    point = steady.operating_point(winds)
    fields = (point.rotor_speed, point.pitch, point.generator_torque, point.thrust_coefficient)
    return np.array(fields)
