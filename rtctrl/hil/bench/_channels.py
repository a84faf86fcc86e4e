"""What the bench notes at every step, and the status that it shows while it runs."""

import struct
from typing import NamedTuple

from rtctrl.scenario._channels import Channel

BENCH_CHANNELS = (
    Channel("Lateness", "ms", "How long after its deadline the plant woke; 0 in lockstep"),
    Channel("Work", "ms", "From waking to sending this step's frame"),
    Channel(
        "Latency", "ms", "Round trip of the answer taken in this step, injected delay included"
    ),
    Channel("Overrun", "-", "1 if the plant woke a whole step late"),
    Channel("Missed", "-", "1 if this step's answer did not come in time"),
    Channel("Age", "ms", "Age of the measurement behind the device's newest answer"),
    Channel("Device", "-", "1 while the device drives the plant"),
    Channel("Safe", "-", "1 while the watchdog stops the turbines"),
    Channel("PitchDem", "deg", "Pitch demand applied to blade 1 of T1"),
    Channel("TorqueDem", "kN-m", "Torque demand applied to T1"),
    Channel("PitchDiff", "deg", "Largest difference of device and reference, in shadow mode"),
    Channel("TorqueDiff", "kN-m", "Likewise for torque"),
    Channel("FarmPwr", "kW", "Electrical power of all turbines"),
    Channel("GridFreq", "Hz", "Grid frequency"),
)
ROW = struct.Struct(f"<{len(BENCH_CHANNELS)}d")

DEVICE, REFERENCE, SAFE = range(3)
SOURCE_NAMES = ("device", "reference", "safe stop")


class Status(NamedTuple):
    """The plant's true state in SI units, free of sensor faults. Turbine signals are T1's.

    These are also the first Modbus input registers, so new fields go at the end.
    """

    time: float
    source: float
    farm_power: float
    power_demand: float  # negative where the operator asks for none
    grid_frequency: float
    hub_wind: float
    generator_speed: float
    pitch: float
    generator_torque: float
    supervisor_mode: float
    overruns: float
    missed: float
    worst_lateness: float
    latency: float


class Orders(NamedTuple):
    """What the operator has written; NaN leaves a setting as it is."""

    power: float
    stop: float
    control: float


STATUS = struct.Struct(f"<{len(Status._fields)}f")
ORDERS = struct.Struct(f"<{len(Orders._fields)}f")
