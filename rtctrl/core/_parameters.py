"""Everything that configures the controller. Speeds and torques are at the generator shaft."""

from rtctrl.core._declare import Record, array, real, whole

MAX_TSR_POINTS = 48
MAX_PITCH_POINTS = 64
MAX_SCHEDULE_POINTS = 12
MAX_SECTIONS = 6
MAX_SHAVING_POINTS = 32
MAX_TABLE_POINTS = 256
SECTION_TERMS = 6
NO_LIMIT = 1e9

_TABLE = MAX_TSR_POINTS * MAX_PITCH_POINTS
_TABLE_SHAPE = ("rotor_tsr_points", "rotor_pitch_points")
_BANK = MAX_SCHEDULE_POINTS * MAX_SECTIONS * SECTION_TERMS
_SCHEDULED = ("schedule_points",)
_ROWS = "rows b2 b1 b0 a2 a1 a0 of (b2 s^2 + b1 s + b0) / (a2 s^2 + a1 s + a0)"


class Parameters(Record):
    """A step never writes these."""

    generator_rated_power: float = real("W", "Rated electrical power", 1, 1e8)
    generator_rated_speed: float = real("rad/s", "Rated speed", 0.01, 1e3)
    generator_min_speed: float = real("rad/s", "Minimum speed", 0, 1e3)
    generator_efficiency: float = real("-", "Electrical over mechanical power", 0.1, 1)

    drivetrain_ratio: float = real("-", "Generator speed over rotor speed", 0.1, 1e3)
    drivetrain_efficiency: float = real("-", "Gearbox efficiency", 0.1, 1, 1.0)
    drivetrain_inertia: float = real("kg m^2", "Inertia of rotor and generator", 1e-3, 1e11)
    drivetrain_damper_gain: float = real("N m s/rad", "Damper gain; 0 is off", 0, 1e11, 0.0)
    drivetrain_damper_frequency: float = real(
        "rad/s", "Centre frequency of the damper's band-pass", 0.1, 1e3, 10
    )
    drivetrain_damper_limit: float = real("-", "Largest damper torque over rated", 0, 1, 0.1)

    torque_optimal_gain: float = real("N m s^2/rad^2", "k of the law k x speed^2", 1e-9, 1e11)
    torque_kp: float = real("N m s/rad", "Proportional gain at constant speed", 0, 1e12)
    torque_ki: float = real("N m/rad", "Integral gain at constant speed", 0, 1e12)
    torque_max: float = real("N m", "Largest torque demand", 1e-3, 1e10)
    torque_rate: float = real("N m/s", "Torque rate limit", 1e-3, 1e12)
    torque_constant_power: int = whole("Above rated: 0 constant torque, 1 constant power", 0, 1, 0)
    torque_filter_frequency: float = real("rad/s", "Corner of the speed low-pass", 0.01, 1e3)

    schedule_points: int = whole("Number of operating points", 1, MAX_SCHEDULE_POINTS)
    schedule_pitch: list[float] = array(
        "rad", "Pitch at each operating point, rising", MAX_SCHEDULE_POINTS, _SCHEDULED, -0.5, 1.6
    )
    schedule_filter_time: float = real("s", "Time constant of the scheduling pitch", 0, 100, 2.0)

    pitch_min: float = real("rad", "Fine pitch", -0.5, 1.6)
    pitch_max: float = real("rad", "Feathered pitch", -0.5, 1.7)
    pitch_rate: float = real("rad/s", "Pitch rate limit", 1e-4, 10)
    pitch_kp: list[float] = array(
        "s", "Proportional gain; overspeed raises pitch", MAX_SCHEDULE_POINTS, _SCHEDULED, -1e3, 1e3
    )
    pitch_ki: list[float] = array("-", "Integral gain", MAX_SCHEDULE_POINTS, _SCHEDULED, 0, 1e3)
    pitch_sections: int = whole("Filter sections per operating point", 0, MAX_SECTIONS)
    pitch_filter: list[float] = array(
        "-",
        f"Filter on the speed error, ahead of the PI: {_ROWS}, point by point",
        _BANK,
        ("schedule_points", "pitch_sections", SECTION_TERMS),
        -1e9,
        1e9,
    )

    shaving_points: int = whole("Number of minimum-pitch points; 0 is off", 0, MAX_SHAVING_POINTS)
    shaving_wind: list[float] = array(
        "m/s", "Estimated wind, rising", MAX_SHAVING_POINTS, ("shaving_points",), 0, 100
    )
    shaving_pitch: list[float] = array(
        "rad", "Minimum pitch at that wind", MAX_SHAVING_POINTS, ("shaving_points",), -0.5, 1.6
    )
    shaving_filter_time: float = real("s", "Time constant of the minimum pitch", 0, 100, 2.0)

    handover_pitch_gain: float = real(
        "1/rad", "Set point smoother gain on pitch, per unit of rated speed", 0, 100, 2.0
    )
    handover_torque_gain: float = real(
        "-", "Set point smoother gain on torque, per unit of rated speed", 0, 1, 0.05
    )
    handover_filter_time: float = real("s", "Time constant of the set point smoother", 0, 100, 1.5)

    tower_gain: float = real("-", "Factor on the tower damper; 0 is off", 0, 10, 1.0)
    tower_limit: float = real("rad", "Largest pitch that the tower damper adds", 0, 0.5, 0.07)
    tower_offset_time: float = real(
        "s", "Time constant of the high-pass that removes the accelerometer's offset", 1, 1e6, 20.0
    )
    tower_fade_torque: float = real(
        "-", "Torque over rated where tower and platform feedback begin to fade in", 0, 0.9, 0.6
    )
    tower_sections: int = whole("Damper sections per operating point; 0 is off", 0, MAX_SECTIONS)
    tower_filter: list[float] = array(
        "rad s^2/m",
        f"Tower-top acceleration to pitch: {_ROWS}, point by point",
        _BANK,
        ("schedule_points", "tower_sections", SECTION_TERMS),
        -1e9,
        1e9,
    )

    floating_limit: float = real("rad", "Largest pitch that platform feedback adds", 0, 0.5, 0.2)
    floating_offset_time: float = real(
        "s", "Time constant of the high-pass on the nodding acceleration", 1, 1e6, 100.0
    )
    floating_sections: int = whole(
        "Sections of the platform feedback; 0 is off", 0, MAX_SECTIONS, 0
    )
    floating_filter: list[float] = array(
        "s^2",
        f"Nacelle nodding acceleration to pitch: {_ROWS}",
        MAX_SECTIONS * SECTION_TERMS,
        ("floating_sections", SECTION_TERMS),
        -1e9,
        1e9,
    )

    guard_enabled: int = whole("0 turns the oscillation guard off", 0, 1, 1)
    guard_frequency: float = real(
        "rad/s", "The tower's fore-aft frequency, for the guard, the PAC and stops", 0.1, 30, 1.8
    )
    guard_threshold: float = real(
        "rad m/s", "Mean of -pitch x tower velocity that counts as an oscillation", 1e-5, 1, 0.002
    )
    guard_bandwidth: float = real("rad/s", "Natural frequency of the fallback PI", 0.01, 2, 0.2)

    estimator_bandwidth: float = real("rad/s", "Bandwidth of the wind estimate", 0.01, 20, 1.5)

    pac_enabled: int = whole("0 turns the power adjusting controller off", 0, 1, 1)
    pac_delta_power: float = real("W", "Constant request: a change of power", -1e8, 1e8, 0.0)
    pac_power_limit: float = real("W", "Constant request: a set point", 0, NO_LIMIT, NO_LIMIT)
    pac_priority: int = whole("1: constant and table ignore amber and red zones", 0, 1, 0)
    pac_table_absolute: int = whole("The table holds 0 changes, 1 set points", 0, 1, 0)
    pac_table_points: int = whole("Number of rows in the time table", 0, MAX_TABLE_POINTS, 0)
    pac_table_time: list[float] = array(
        "s", "Times; repeat one to make a step", MAX_TABLE_POINTS, ("pac_table_points",), 0, 1e9
    )
    pac_table_power: list[float] = array(
        "W", "Request at that time", MAX_TABLE_POINTS, ("pac_table_points",), -1e8, 1e8
    )
    pac_rate: float = real("1/s", "Fastest change of the request, over rated power", 1e-4, 100, 1)
    pac_pitch_time: float = real("s", "Time in which pitch rebalances the rotor", 0.5, 100, 1.5)
    pac_speed_time: float = real("s", "Time in which the speed change is removed", 1, 1e3, 6.0)
    pac_min_wind: float = real("m/s", "Minimum wind for extra power and a reserve", 0, 50, 6.0)
    pac_green_increase: float = real("-", "Most extra power over rated, green zone", 0, 1, 0.25)
    pac_amber_increase: float = real("-", "Most extra power over rated, amber zone", 0, 1, 0.05)
    pac_amber_decrease: float = real("-", "Most power shed over rated, amber zone", 0, 2, 0.6)
    pac_slow_boundary: float = real(
        "-", "Hard boundary: speed deficit to the normal curve", 0.05, 0.5, 0.25
    )
    pac_fast_boundary: float = real("-", "Hard boundary: speed excess over rated", 0.02, 1, 0.22)
    pac_dwell_time: float = real("s", "Longest time at the hard boundary", 0, 100, 3.0)
    pac_recovery_torque: float = real("-", "Torque over rated that recovery may use", 0.01, 1, 0.15)

    link_period: float = real("s", "Time between reports to the farm; 0 is none", 0, 3600, 0.0)
    link_timeout: float = real("s", "Timeout for a late set point", 0, 1e6, 5.0)
    link_fallback_power: float = real("-", "Power limit over rated when stale; 1 is none", 0, 1, 1)
    link_fallback_rate: float = real(
        "1/s", "Ramp to the fallback, over rated power", 1e-5, 10, 0.02
    )

    supervisor_overspeed: float = real("-", "Trip speed over rated", 1.01, 3, 1.25)
    supervisor_auto_reset: int = whole("1 restarts after a trip without the operator", 0, 1, 0)
    supervisor_restart_delay: float = real(
        "s", "Delay before a restart after a fault or trip", 0, 1e6, 60.0
    )
    supervisor_hold_time: float = real("s", "Longest sensor fault without a stop", 0, 60, 1.0)
    supervisor_speed_mismatch: float = real(
        "-", "Allowed mismatch of rotor and generator speed, over rated", 0.01, 10, 0.15
    )
    supervisor_storm_wind: float = real("m/s", "Filtered wind speed for a storm shutdown", 1, 100)
    supervisor_calm_wind: float = real(
        "m/s", "Filtered wind speed for a restart after a storm", 1, 100
    )
    supervisor_storm_filter_time: float = real(
        "s", "Time constant of the storm wind filter", 0, 3600, 120.0
    )
    supervisor_pitch_rate: float = real("rad/s", "Pitch rate to start and stop", 1e-4, 10, 0.026)
    supervisor_start_time: float = real("s", "Shortest start-up to rated speed", 5, 3600, 60.0)
    supervisor_grid_time: float = real(
        "s", "Longest loss of generator torque without a stop; 0 turns the check off", 0, 60, 0.2
    )
    supervisor_pitch_error: float = real(
        "rad", "Largest gap between blades, or to the demand; 0 turns the check off", 0, 1.6, 0.05
    )
    supervisor_override_time: float = real(
        "s", "Longest time that all blades may stand still against the demand", 0, 1e6, 10.0
    )
    supervisor_yaw_error: float = real(
        "rad", "Largest filtered yaw error; 0 turns the check off", 0, 1.5, 0.7
    )

    overspeed_level: float = real(
        "-", "Predicted speed over rated where extra pitch begins; 3 is off", 1, 3, 1.15
    )
    overspeed_lead: float = real("s", "How far ahead the speed is predicted", 0, 20, 1.5)

    rotor_radius: float = real("m", "Radius that the tables refer to", 0.1, 500)
    rotor_air_density: float = real("kg/m^3", "Air density", 0.1, 2000, 1.225)
    rotor_induction_lag: int = whole("1 where induction lags, 0 for an equilibrium wake", 0, 1, 1)
    rotor_tsr_points: int = whole("Number of table rows", 2, MAX_TSR_POINTS)
    rotor_pitch_points: int = whole("Number of table columns", 2, MAX_PITCH_POINTS)
    rotor_tsr: list[float] = array(
        "-", "Tip-speed ratio of each row, rising", MAX_TSR_POINTS, ("rotor_tsr_points",), 0, 100
    )
    rotor_pitch: list[float] = array(
        "rad", "Pitch of each column, rising", MAX_PITCH_POINTS, ("rotor_pitch_points",), -1.6, 1.7
    )
    rotor_torque_coefficients: list[float] = array("-", "Cq", _TABLE, _TABLE_SHAPE, -1e3, 1e3)
    rotor_thrust_coefficients: list[float] = array("-", "Ct", _TABLE, _TABLE_SHAPE, -1e3, 1e3)
    rotor_yaw_loss: float = real(
        "-", "Loss of effective wind over 1 - cos(yaw error); 0 leaves it out", 0, 1, 0.0
    )
    rotor_root_moment: float = real(
        "N m", "Largest steady root moment, the unit of measured loads", 1e-3, 1e11, 1e7
    )
    tower_arm: float = real(
        "m", "Above 0, the tower damper takes this times the nodding acceleration", 0, 500, 0.0
    )

    estimator_anemometer_time: float = real(
        "s", "Time in which the anemometer corrects the rotor's tables; 0 is off", 0, 1e7, 0.0
    )
    wrap_enabled: int = whole("1 if wrap.library makes the demands", 0, 1, 0)

    ipc_enabled: int = whole("1 turns individual pitch control on", 0, 1, 0)
    ipc_gain: float = real("1/s", "1P integral gain, rad per rotor.root_moment", 0, 100, 0.0)
    ipc_offset: float = real("rad", "1P azimuth offset at rated speed", -3.2, 3.2, 0.0)
    ipc_2p_gain: float = real("1/s", "2P integral gain, likewise; 0 is off", 0, 100, 0.0)
    ipc_2p_offset: float = real("rad", "2P phase lead at rated speed", -3.2, 6.4, 0.0)
    ipc_leak: float = real("1/s", "Leak rate of the integrators", 0, 10, 0.02)
    ipc_limit: float = real("rad", "Largest amplitude, 1P and 2P together", 0, 0.3, 0.05)
    ipc_fade_torque: float = real(
        "-", "Torque over rated where individual pitch begins to fade in", 0, 0.95, 0.8
    )

    side_gain: float = real("-", "Factor on the side-side tower damper; 0 is off", 0, 10, 1.0)
    side_limit: float = real("-", "Largest power ripple that it adds, over rated", 0, 0.5, 0.05)
    side_sections: int = whole("Sections of that damper; 0 is off", 0, MAX_SECTIONS, 0)
    side_filter: list[float] = array(
        "N s^2",
        f"Tower-top acceleration to the left, to generator torque: {_ROWS}",
        MAX_SECTIONS * SECTION_TERMS,
        ("side_sections", SECTION_TERMS),
        -1e12,
        1e12,
    )

    exclusion_low: float = real("rad/s", "Lower edge of the speed exclusion zone", 0, 1e3, 0.0)
    exclusion_high: float = real("rad/s", "Its upper edge; 0 is off", 0, 1e3, 0.0)
    exclusion_time: float = real("s", "Time in which the speed target crosses it", 1, 600, 10.0)

    thrust_gain: float = real(
        "rad", "Minimum pitch added per rotor.root_moment of excess load; 0 is off", 0, 5, 0.0
    )
    thrust_margin: float = real(
        "-", "Load above its running mean where that begins; may be negative", -1, 2, 0.0
    )
    thrust_limit: float = real("-", "Load where it begins, whatever the mean", 0.1, 3, 1.0)
    thrust_mean_time: float = real("s", "Time constant of the running mean", 1, 3600, 60.0)
    thrust_filter_time: float = real("s", "Time constant of the measured load", 0, 100, 2.0)
    thrust_least_load: float = real("-", "Load under which no pitch is added", 0, 2, 0.4)

    yaw_enabled: int = whole("1 turns the nacelle into the wind", 0, 1, 0)
    yaw_rate: float = real("rad/s", "Yaw rate", 1e-4, 0.1, 0.0087)
    yaw_dead_band: float = real("rad", "Filtered error that starts a turn", 0.005, 1, 0.14)
    yaw_filter_time: float = real("s", "Time constant of the vane's filter", 1, 3600, 30.0)
    yaw_offset: float = real(
        "rad", "Constant turn of the nacelle from the wind, anticlockwise", -0.6, 0.6, 0.0
    )
    yaw_max_offset: float = real("rad", "Limit on that and the farm's offset", 0, 0.6, 0.44)
    yaw_vane_offset: float = real("rad", "Calibration, added to the vane's signal", -1, 1, 0.0)
    yaw_north: float = real(
        "rad", "Bearing that the rotor faces at a heading of 0, for reports", -13, 13, 0.0
    )
