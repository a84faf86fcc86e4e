"""A scenario as the arrays on which the kernel works, in their state at time zero."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.discon._host import Addresses, Swap, new_swap
from rtctrl.discon._swap import BLADE_COUNT
from rtctrl.scenario._faults import fault_times
from rtctrl.scenario._imperfections import InitialState
from rtctrl.scenario._scenario import Scenario
from rtctrl.sim._kernel import enter_wakes
from rtctrl.sim._sensors import SENSOR
from rtctrl.sim.machine._actuators import ACTUATORS, describe_actuators
from rtctrl.sim.machine._dynamics import AZIMUTH, ROTOR
from rtctrl.sim.machine._faults import FAULTS
from rtctrl.sim.machine._model import add_errors, describe_model, longest_step
from rtctrl.sim.machine._trim import resting_state
from rtctrl.sim.wind import _wakes as wakes
from rtctrl.sim.wind._course import first_course, frame, wind_range
from rtctrl.sim.wind._inflow import INFLOW, describe_inflow
from rtctrl.sim.wind._solved import SolvedWakes
from rtctrl.sim.wind._spectra import LATERAL_DEVIATION
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor
from rtctrl.wakes._catalogue import FLOW_MODEL, WakeParameters, wake_model
from rtctrl.wakes._geometry import Geometry, no_pairs, wake_geometry

Records = NDArray[np.void]
Described = tuple[SteadyRotor, Any]  # a type of turbine, and its model

_TICK = 1.0  # s between updates of the wakes
_SLOWEST_WAKE = 3.0  # m/s; sizes the memory of what turbines have shed
_DRIFTS_OF_REACH = 2.5

FLOW = np.dtype(
    [
        ("step", "f8"),
        ("steps_per_tick", "i8"),
        ("steps_per_row", "i8"),
        ("tick", "f8"),  # s
        ("shortest_lag", "i8"),  # of any wake, in ticks
        ("longest_lag", "i8"),
        ("changing", "i8"),  # 1 if the mean wind changes its speed or direction
        ("is_solved", "i8"),  # 1 if a flow field outside the kernel sets the wakes
        ("intensity", "f8"),  # of the ambient turbulence
        ("meandering", "f8"),  # 1 or 0
        ("drift", "f8"),  # the deviation of a wake's direction that this gives, rad
        ("adds_turbulence", "f8"),  # 1 or 0
        ("stirs_whole_rotor", "i8"),  # 1 if added turbulence is as large in scale as the ambient
    ]
)

SITE = np.dtype(
    [
        ("kind", "i8"),
        ("half_density_area", "f8"),
        ("wind_ratio", "f8"),  # mean wind at this hub over that at the first turbine's
        ("link", [(name, "u8") for name in Addresses._fields]),  # all zero: no controller
        ("faults", FAULTS),
        ("first_sensor", "i8"),  # its range of the world's sensor errors
        ("end_sensor", "i8"),
    ]
)

UNIT = np.dtype(
    [
        ("rotor", ROTOR),
        ("wake", wakes.WAKE),
        ("coming_wake", wakes.WAKE),  # reached at the next tick
        ("stirring", "f8"),  # turbulence that wakes add here, which hastens this one's recovery
        ("pitch_rate", "f8", 3),
        ("filtered_pitch", "f8", 3),  # the demand behind the actuator's first-order lag
        ("drive", "f8", 3),  # the pitch at the drives, which the sensors read
        ("is_tripped", "i8"),  # 1 once the safety system has acted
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
    geometry: Geometry
    history: Array
    swap: Swap
    sensors: Records
    past: Array  # what the sensors have read


def build_world(scenario: Scenario) -> tuple[World, int, SolvedWakes | None]:
    """The world, the most steps that one turbine may run ahead of another, and any flow field."""
    # Comparing turbines is slow, so each object is looked at once.
    keys = [(id(site.turbine), id(site.controller)) for site in scenario.sites]
    objects = dict(zip(keys, scenario.sites, strict=True))
    turbines: dict[Turbine, int] = {}
    kind_of = {key: turbines.setdefault(at.machine, len(turbines)) for key, at in objects.items()}
    described = [_describe(turbine, scenario.step) for turbine in turbines]
    geometry = _geometry(scenario)
    flow, sites = _flow(scenario, geometry), _sites(scenario)
    sites["kind"] = [kind_of[key] for key in keys]
    shortest, longest = int(flow[0]["shortest_lag"]), int(flow[0]["longest_lag"])
    history = np.zeros((len(sites), longest + shortest + 2, wakes.LOGGED))
    swap = new_swap(scenario.step, len(sites))
    swap[:, BLADE_COUNT] = [site.turbine.rotor.blades for site in scenario.sites]
    units = np.zeros(len(sites), UNIT)
    kinds, sensing = _kinds(scenario, described), _sensors(scenario, sites)
    world = World(flow, kinds, sites, units, geometry, history, swap, *sensing)
    field = SolvedWakes(scenario, units, float(flow[0]["tick"])) if flow[0]["is_solved"] else None
    _settle(world, scenario, described, field)
    return world, shortest * int(flow[0]["steps_per_tick"]) or scenario.step_count, field


@lru_cache(maxsize=48)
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


def _drift(scenario: Scenario) -> float:
    """Averaged over a wake and along its way, the lateral wind keeps about half its spread."""
    intensity = scenario.wind.deviation / scenario.wind.speed
    return 0.45 * LATERAL_DEVIATION * intensity * scenario.wakes.meandering


def _geometry(scenario: Scenario) -> Geometry:
    """It has no pairs if no formula gives the wakes."""
    wind, settings = scenario.wind, scenario.wakes
    hubs = np.array([(at.x, at.y, at.turbine.tower.hub_height) for at in scenario.sites], float)
    diameter = np.array([site.turbine.diameter for site in scenario.sites])
    if not settings.enabled or settings.model == FLOW_MODEL or len(hubs) == 1:
        return no_pairs(diameter)
    sector = wind_range(scenario)[1] + _DRIFTS_OF_REACH * _drift(scenario) * np.array([-1, 1])
    parameters = WakeParameters.usual(settings.model, settings.expansion)
    direction, intensity = math.radians(wind.direction), wind.deviation / wind.speed
    return wake_geometry(hubs, diameter, direction, parameters, intensity, tuple(sector))


def _flow(scenario: Scenario, geometry: Geometry) -> Records:
    wind, settings, steps = scenario.wind, scenario.wakes, round(_TICK / scenario.step)
    (speeds, turns), tick = wind_range(scenario), steps * scenario.step
    distances, lags = np.abs(geometry.offset), (0, 0)
    if distances.size:
        slowest = max(speeds[0], min(_SLOWEST_WAKE, speeds[1]))
        # A wake that comes from more than 45 deg off its way hardly touches the rotor.
        shortest = max(round(0.7 * distances.min() / (speeds[1] * tick)) - 1, 1)
        lags = shortest, max(math.ceil(distances.max() / (slowest * tick)), shortest)
    record = (
        scenario.step,
        steps,
        scenario.steps_in(scenario.output_step, "output_step"),
        tick,
        *lags,
        bool(np.ptp(speeds) or np.ptp(turns)),
        settings.enabled and settings.model == FLOW_MODEL and len(scenario.sites) > 1,
        wind.deviation / wind.speed,
        settings.meandering,
        _drift(scenario),
        settings.added_turbulence,
        settings.model == FLOW_MODEL or wake_model(settings.model).STIRS_WHOLE_ROTOR,
    )
    return np.array([record], dtype=FLOW)


def _kinds(scenario: Scenario, described: list[Described]) -> Records:
    model = described[0][1].dtype.descr
    layout = [("model", model), ("actuators", ACTUATORS), ("inflow", INFLOW)]
    kinds = np.zeros(len(described), layout)
    for kind, (steady, model) in zip(kinds, described, strict=True):
        kind["model"] = model
        add_errors(kind["model"], steady.turbine, scenario.plant)
        kind["actuators"] = describe_actuators(steady, scenario.step, scenario.plant)
        kind["inflow"] = describe_inflow(
            steady.turbine, scenario.wind.shear, scenario.wind.inclination
        )
    return kinds


def _sites(scenario: Scenario) -> Records:
    turbines = [site.turbine for site in scenario.sites]
    heights = np.array([turbine.tower.hub_height for turbine in turbines])
    sites = np.zeros(len(turbines), SITE)
    density = scenario.plant.air_density
    sites["half_density_area"] = [
        0.5 * (density or each.operation.air_density) * each.area for each in turbines
    ]
    sites["wind_ratio"] = (heights / heights[0]) ** scenario.wind.shear
    sites["faults"] = [tuple(fault_times(scenario.faults, at + 1)) for at in range(len(sites))]
    return sites


def _sensors(scenario: Scenario, sites: Records) -> tuple[Records, Array]:
    """All turbines' sensor errors and their memory. Each site is told which are its own."""
    errors = [scenario.sensor_errors(at + 1) for at in range(len(sites))]
    sites["end_sensor"] = np.cumsum([len(own) for own in errors])
    sites["first_sensor"][1:] = sites["end_sensor"][:-1]
    sensors = np.array([(*error, 0, 0, 0, 0) for own in errors for error in own], SENSOR)
    sensors["length"] = np.ceil(sensors["delay"] / scenario.step) + 1
    sensors["first"][1:] = np.cumsum(sensors["length"])[:-1]
    return sensors, np.zeros(sensors["length"].sum())


def _settle(
    world: World, scenario: Scenario, described: list[Described], field: SolvedWakes | None
) -> None:
    """From the front of the farm to its back, put each turbine at rest in the wakes before it."""
    sites, units, history = world.sites, world.units, world.history
    first = first_course(scenario)
    wind = first["mean_wind"] * sites["wind_ratio"]
    waked = wind.max() * np.linspace(0.2, 1.0, 33 if field or world.geometry.source.size else 0)
    winds = np.union1d(wind, waked)
    curves = [_start_curves(steady, tuple(winds), scenario.start) for steady, _ in described]

    def thrust_coefficient(index: int, speed: float) -> float:
        tabulated = np.interp(speed, winds, curves[sites["kind"][index]][-1])
        return scenario.plant.rotor_thrust * float(tabulated)

    units["yaw_error"] = first["yaw_error"]
    if field:
        field.settle(complex(first["transport"]), thrust_coefficient)
    # Ticks before the start count back from the end of the ring.
    carried = first["transport"] * world.flow[0]["tick"] * np.arange(-history.shape[1], 0)
    history[..., wakes.CARRIED], history[..., wakes.CARRIED_LEFT] = carried.real, carried.imag
    ct, (downwind, left) = np.zeros(len(sites)), frame(scenario)
    for index in np.argsort(((downwind + 1j * left) / first["transport"]).real, kind="stable"):
        share = 1 - enter_wakes(world, int(index))
        wind[index] *= share
        ct[index] = thrust_coefficient(index, wind[index])
        shed = ct[index], -first["yaw_error"], units["stirring"][index], share
        history[index, :, : wakes.SIDE_WIND] = shed
    units["pressure_sum"] = sites["half_density_area"] * wind**2
    units["thrust_sum"] = ct * units["pressure_sum"]
    for kind, (steady, _) in enumerate(described):
        alike = sites["kind"] == kind
        point = [np.interp(wind[alike], winds, row) for row in curves[kind][:3]]
        _start(world, kind, steady, scenario.initial, wind[alike], point)


def _start(
    world: World,
    kind: int,
    steady: SteadyRotor,
    initial: InitialState,
    wind: Array,
    point: list[Array],
) -> None:
    """Put the turbines of one kind at their `point` of speed, pitch and torque, or as `initial`."""
    units, rotors, alike = world.units, world.units["rotor"], world.sites["kind"] == kind
    model, actuators = world.kinds["model"].view(np.recarray)[kind], world.kinds[kind]["actuators"]
    (speed, pitch), torque = initial.state(steady.turbine, point[0], point[1]), point[2]
    torque = np.minimum(torque, actuators["torque_limit"]) * (speed >= actuators["least_speed"])
    units["drive"][alike] = units["filtered_pitch"][alike] = pitch[:, None]
    rotors["pitch"][alike] = pitch[:, None] + actuators["pitch_errors"]
    rotors["generator_torque"][alike] = torque
    pitch = pitch + actuators["pitch_errors"][: model.blades].mean()
    rotors["state"][alike] = resting_state(model, steady, wind, speed, pitch, torque)
    rotors["state"][alike, AZIMUTH] = initial.azimuth % math.tau
    rotors["turn"][alike] = np.exp(1j * initial.azimuth)


@lru_cache(maxsize=64)
def _start_curves(steady: SteadyRotor, winds: tuple[float, ...], start: str) -> Array:
    """Rows of rotor speed, pitch, generator torque and thrust coefficient over `winds`."""
    if start == "standstill":
        return np.outer([0.0, steady.turbine.pitch.maximum, 0.0, 0.0], np.ones(len(winds)))
    point = steady.operating_point(winds)
    fields = (point.rotor_speed, point.pitch, point.generator_torque, point.thrust_coefficient)
    return np.array(fields)
