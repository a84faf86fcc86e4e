"""The compiled loop. Controllers are reached through pointers, so it does not depend on them."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rtctrl.discon import _swap as records
from rtctrl.jit._compile import cached_njit
from rtctrl.jit._inlining import inline_modules
from rtctrl.sim._sensors import misread
from rtctrl.sim._signals import demanded_pitch, demanded_torque, write_measurements, write_row
from rtctrl.sim.machine._actuators import drive_yaw
from rtctrl.sim.machine._dynamics import rotor_speed
from rtctrl.sim.machine._faults import actuate
from rtctrl.sim.machine._integrator import correct, predict
from rtctrl.sim.wind._inflow import LATERAL, blow, sample
from rtctrl.sim.wind._wakes import approach, log_tick, merge_wakes

_CALLED = (
    "rtctrl.core._numerics",
    "rtctrl.sim.machine._actuators",
    "rtctrl.sim.machine._aerodynamics",
    "rtctrl.sim.machine._dynamics",
    "rtctrl.sim.machine._faults",
    "rtctrl.sim.machine._integrator",
    "rtctrl.sim.wind._inflow",
    "rtctrl.sim.wind._wakes",
    "rtctrl.sim._sensors",
    "rtctrl.sim._signals",
)
_SOURCES = (*_CALLED, "rtctrl.wakes", "rtctrl.sim.wind._spectra", "rtctrl.discon._swap")

RUNNING, CONTROLLER_FAILED, BAD_DEMAND, DIVERGED = range(4)


def _type_discon_call(
    context: Any, function: Any, swap: Any, fail: Any, a: Any, b: Any, c: Any
) -> Any:
    """Call a function of five pointers, all given as addresses, and return the int at `fail`."""

    def generate(context: Any, builder: Any, signature: Any, addresses: Any) -> Any:
        pointer = ir.IntType(32).as_pointer()
        prototype = ir.FunctionType(ir.VoidType(), [pointer] * 5)
        arguments = [builder.inttoptr(address, pointer) for address in addresses[1:]]
        builder.store(ir.IntType(32)(0), arguments[1])
        builder.call(builder.inttoptr(addresses[0], prototype.as_pointer()), arguments)
        return builder.load(arguments[1])

    return types.int32(*[types.uint64] * 6), generate


_call_discon: Any = intrinsic(_type_discon_call)


def _tick(world: Any, turbine: int, tick: int, side: float, now: Any) -> None:
    """Shed this tick's wake, and look up those that arrive."""
    flow, unit = world.flow[0], world.units[turbine]
    log_tick(world.history[turbine], tick, unit, side, now.transport * flow.tick)
    unit.thrust_sum = unit.pressure_sum = 0.0
    if not flow.is_solved:
        merge_wakes(world, turbine, tick)


def _controller_fails(to: Any) -> bool:
    """Let the controller answer, if there is one."""
    if to.function == 0:
        return False
    return _call_discon(to.function, to.swap, to.fail, to.infile, to.outname, to.message) < 0


def _run_turbine(world: Any, stretch: Any, rows: Any, turbine: int, steps: tuple[int, int]) -> int:
    flow, site, unit = world.flow[0], world.sites[turbine], world.units[turbine]
    kind, swap, rotor = world.kinds[site.kind], world.swap[turbine], unit.rotor
    for step in range(steps[0], steps[1]):
        now = stretch.course[step - stretch.first]
        if step > 0:
            pitch, torque = demanded_pitch(swap), demanded_torque(swap)
            turning = 1.0 * swap[records.YAW_RATE_DEMAND]
            if not abs(pitch[0] + pitch[1] + pitch[2] + torque + turning) < math.inf:
                return BAD_DEMAND
            clock = (step - 1) * flow.step, flow.step
            speed = rotor_speed(kind.model, rotor)
            actuate(kind.actuators, site.faults, unit, (pitch, torque), clock, speed)
            drive_yaw(unit, turning, flow.step)
            predict(rotor, flow.step)
        tick, since_tick = divmod(step, flow.steps_per_tick)
        if since_tick == 0:
            side = now.gustiness * sample(stretch.turbulence, turbine, now.position, LATERAL)
            _tick(world, turbine, tick, side, now)
        approach(unit.wake, unit.coming_wake, 1.0 / (flow.steps_per_tick - since_tick))
        mean = now.mean_wind * site.wind_ratio
        blow(kind.inflow, unit, mean, stretch.turbulence, turbine, now)
        correct(kind.model, rotor, flow.step if step > 0 else 0.0)
        unit.thrust_sum += rotor.thrust
        unit.pressure_sum += site.half_density_area * unit.rotor_wind**2
        swap[records.STATUS] = records.NEXT_CALL if step > 0 else records.FIRST_CALL
        swap[records.TIME] = step * flow.step
        swap[records.OPERATOR_STOP] = now.stop
        if not abs(rotor.tower_moment) < 1e15:
            return DIVERGED
        write_measurements(kind.model, unit, swap)
        if site.end_sensor > site.first_sensor:
            misread(world, turbine, step)
        if _controller_fails(site.link):
            return CONTROLLER_FAILED
        row, since_row = divmod(step, flow.steps_per_row)
        if since_row == 0:
            write_row(kind.model, unit, swap, rows[turbine, row % rows.shape[1]])
    return RUNNING


inline_modules("rtctrl.core._numerics")
inline_modules(*_CALLED, __name__, exact=False)


@cached_njit(*_SOURCES, nogil=True, _nrt=False)
def advance(
    world: Any, stretch: Any, rows: Any, turbines: tuple[int, int], steps: tuple[int, int]
) -> tuple[int, int]:
    """Run a range of turbines through a range of steps, into the ring `rows[turbine, row, :]`.

    Returns RUNNING or the first fault, and its turbine.
    """
    for turbine in range(turbines[0], turbines[1]):
        outcome = _run_turbine(world, stretch, rows, turbine, steps)
        if outcome != RUNNING:
            return outcome, turbine
    return RUNNING, 0


@cached_njit(*_SOURCES, _nrt=False)
def enter_wakes(world: Any, turbine: int) -> float:
    """Put a turbine at once into the wakes that the history holds; returns its deficit."""
    unit = world.units[turbine]
    if not world.flow[0].is_solved:
        merge_wakes(world, turbine, -1)
    approach(unit.wake, unit.coming_wake, 1.0)
    return unit.wake.deficit
