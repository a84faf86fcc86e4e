"""The whole numbers that the records carry. Logs, results and wire frames hold them as they are."""

# Demands.supervisor_mode
PARKED = 0
STARTING = 1
PRODUCING = 2
STOPPING = 3
STORM = 4
TRIPPED = 5
SENSOR_FAULT = 6
GRID_LOSS = 7
PITCH_FAULT = 8
MISALIGNED = 9
MODE_NAMES = (
    *("parked", "starting", "producing", "stopping", "storm", "tripped", "sensor fault"),
    *("grid loss", "pitch fault", "yaw error"),
)
# What a host is told when the supervisor stops the turbine of its own accord.
STOP_CAUSES = {
    STORM: "the mean wind is above supervisor.storm_wind. It starts again in less wind",
    TRIPPED: "the speed is above supervisor.overspeed. It waits for a reset",
    SENSOR_FAULT: (
        "the pitch signal is implausible, or the generator's speed, or that disagrees with the "
        "rotor's speed or azimuth. It starts again once they are sound"
    ),
    GRID_LOSS: "the generator does not give the demanded torque. It starts again once it does",
    PITCH_FAULT: "a blade or its sensor does not follow the pitch demand. It waits for a reset",
    MISALIGNED: "the yaw error by the vane is above supervisor.yaw_error. It starts once aligned",
}

# Measurements.request_kind. A change of 0 W releases the turbine.
REQUEST_NONE = 0
REQUEST_CHANGE = 1
REQUEST_ABSOLUTE = 2

# Bits of Demands.pac_flags; with no zone bit set the zone is green.
FLAG_ACTIVE = 1
FLAG_AVAILABLE = 2
FLAG_PRIORITY = 4
FLAG_RECOVERING = 8
FLAG_AMBER = 16
FLAG_RED = 32
FLAG_BOUNDARY = 64
FLAG_STALE = 128
FLAG_NO_VANE = 256  # in reports only: they hold no wind direction

# Demands.pac_refusal: why less than the request is being delivered.
REFUSED_NOTHING = 0
REFUSED_RATE = 1
REFUSED_POWER = 2
REFUSED_TORQUE = 3
REFUSED_ZONE = 4
REFUSED_BOUNDARY = 5
REFUSED_WIND = 6
REFUSED_RECOVERY = 7
REFUSED_MODE = 8

# Bits of Demands.supervisor_bad_sensors
BAD_SPEED = 1
BAD_PITCH = 2
BAD_ACCELERATION = 4
BAD_LOAD = 8
BAD_AZIMUTH = 16
BAD_VANE = 32
SENSOR_NAMES = (
    *("the speed", "the pitch", "an acceleration"),
    *("a root moment", "the azimuth", "the wind vane"),
)

# Bits of Demands.ignored_demands
IGNORED_BLADES = 1
IGNORED_YAW = 2

# The loops that the guard watches. Loop n is bit 2^n of Demands.guard_loops.
TOWER_LOOP, PLATFORM_LOOP, SIDE_LOOP, DRIVETRAIN_LOOP, BLADE_LOOP = range(5)
LOOP_NAMES = (
    *("the tower damper", "the platform feedback", "the side-side tower damper"),
    *("the drivetrain damper", "individual pitch control"),
)
LOOPS = len(LOOP_NAMES)
