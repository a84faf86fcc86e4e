"""What goes into a step, what it remembers and what comes out."""

from rtctrl.core._codes import LOOPS
from rtctrl.core._declare import Record, array, real, whole
from rtctrl.core._parameters import MAX_SCHEDULE_POINTS, MAX_SECTIONS, Parameters

__all__ = ["Demands", "Measurements", "Parameters", "State"]

# A discrete section: five coefficients and two memories.
SECTION_SIZE = 7
_CHAIN = MAX_SECTIONS * SECTION_SIZE
_BANK = MAX_SCHEDULE_POINTS * _CHAIN
_INFLOW = 5


class Measurements(Record):
    """Inputs of one step. Any of them may be wrong or not finite."""

    host_time: float = real("s", "Time; read at the start only, after which calls are counted")
    host_step: float = real("s", "Time between calls; read at the start only")
    generator_speed: float = real("rad/s", "Generator speed")
    generator_torque: float = real("N m", "Generator torque; always 0 if unknown")
    generator_power: float = real("W", "Electrical power, for the farm report")
    rotor_speed: float = real("rad/s", "Rotor speed, to check the generator's; 0 if unknown")
    blade_pitch: float = real("rad", "Mean pitch of the blades")
    tower_acceleration: float = real("m/s^2", "Tower top, along the rotor axis, downwind positive")
    nacelle_acceleration: float = real("rad/s^2", "Nodding, positive as the top tips downwind")
    hub_wind: float = real("m/s", "Anemometer, to end a storm while stopped; 0 if there is none")
    operator_stop: int = whole("1 asks for a normal stop, and resets a trip")
    request_kind: int = whole("0 nothing new, 1 a change of power, 2 an absolute set point")
    request_power: float = real("W", "The change or the set point")
    request_priority: int = whole("1: the request ignores amber and red, and may exceed available")
    pitch_spread: float = real("rad", "Highest less lowest pitch of the blades")
    yaw_error: float = real("rad", "Wind direction less the nacelle's heading")
    shaft_power: float = real("W", "Any value but 0 shows that a generator torque of 0 is real")
    root_moment_1: float = real("N m", "Out-of-plane root moment of blade 1; all 0 if unknown")
    root_moment_2: float = real("N m", "The same for blade 2, which is 120 deg ahead")
    root_moment_3: float = real("N m", "The same for blade 3")
    azimuth: float = real("rad", "Azimuth of blade 1")
    collective_only: int = whole("1 if the host cannot pitch three blades one by one")
    side_acceleration: float = real("m/s^2", "Tower top, to the left looking downwind")
    heading: float = real("rad", "The nacelle's heading, anticlockwise seen from above")
    request_yaw: float = real("rad", "The farm's yaw offset, anticlockwise; read with a request")
    inner_pitch: float = real("rad", "The pitch demand of a wrapped controller")
    inner_torque: float = real("N m", "The torque demand of a wrapped controller")


class Demands(Record):
    """Outputs of one step: the demands, and the signals that explain them."""

    pitch: float = real("rad", "Collective pitch demand")
    torque: float = real("N m", "Generator torque demand")

    supervisor_mode: int = whole(
        "0 parked, 1 starting, 2 producing, 3 stopping, 4 storm, 5 tripped, 6 sensor fault, "
        "7 grid loss, 8 pitch fault, 9 yaw error"
    )
    supervisor_bad_sensors: int = whole(
        "Sum of 1 speed, 2 pitch, 4 an acceleration, 8 a root moment, 16 azimuth, 32 the vane"
    )
    estimated_wind: float = real("m/s", "Rotor-effective wind, corrected for induction lag")
    estimated_thrust: float = real("N", "Aerodynamic thrust at that wind")
    filtered_speed: float = real("rad/s", "Filtered speed of the torque loop")
    minimum_pitch: float = real("rad", "Present minimum pitch")
    damper_pitch: float = real("rad", "Pitch added by tower and platform feedback")
    damper_torque: float = real("N m", "Torque added by the drivetrain damper")
    available_power: float = real("W", "Power without any request")
    pac_request: float = real("W", "Change of power that all requests add up to")
    pac_change: float = real("W", "Change of power delivered")
    pac_speed: float = real("rad/s", "Change of speed hidden from the main controller")
    pac_pitch: float = real("rad", "Pitch added to remove it")
    pac_flags: int = whole(
        "Sum of 1 active, 2 available, 4 priority, 8 recovering, 16 amber, 32 red, "
        "64 hard boundary, 128 stale set point"
    )
    pac_refusal: int = whole(
        "0 none, 1 rate limit, 2 no power left to shed, 3 torque limit, 4 zone, 5 hard boundary, "
        "6 low wind, 7 recovery, 8 not producing"
    )

    report_due: int = whole("1 on the last call of a dispatch period")
    report_round: int = whole("Number of dispatch periods completed")
    report_power: float = real("W", "Electrical power, mean over the last period")
    report_available_power: float = real("W", "Available power, mean over the last period")
    report_wind: float = real("m/s", "Estimated wind, mean over the last period")
    report_thrust: float = real("N", "Estimated thrust, mean over the last period")
    report_flags: int = whole("The PAC's flags at the end of the last period")

    guard_active: int = whole("1 once the oscillation guard has switched to its fallback PI")
    pitch_held: int = whole("1 while the blades stand still, and the demand waits beside them")

    pitch_offset_1: float = real("rad", "What individual pitch adds to `pitch` for blade 1")
    pitch_offset_2: float = real("rad", "The same for blade 2")
    pitch_offset_3: float = real("rad", "The same for blade 3")
    yaw_rate: float = real("rad/s", "Yaw rate demand, anticlockwise")
    side_torque: float = real("N m", "Torque added by the side-side tower damper")
    ignored_demands: int = whole("Sum of 1 individual pitch and 2 yaw, if the host ignores them")
    report_heading: float = real("rad", "Bearing that the rotor faces, clockwise from north")
    report_direction: float = real("rad", "Bearing of the wind by the vane, mean over the period")
    guard_loops: int = whole(
        "Loops that the guard keeps off: sum of 1 tower damper, 2 platform feedback, "
        "4 side-side damper, 8 drivetrain damper, 16 individual pitch"
    )

    def __repr__(self) -> str:
        return f"Demands(pitch={self.pitch!r}, torque={self.torque!r}, ...)"


class State(Record):
    """All memory of one turbine's controller; a copy of it is a complete checkpoint.

    A field that an older checkpoint lacks takes its default, or zero, in the middle of a run. The
    laws must be able to go on from that value.
    """

    clock_step: float = real("s", "Time between calls")
    clock_start: float = real("s", "Time of the first call")
    clock_calls: int = whole("Calls since the first")
    rated_torque: float = real("N m", "Torque at rated power and speed")
    last_pitch: float = real("rad", "Last pitch demand")
    last_torque: float = real("N m", "Last torque demand")

    sensed_speed: float = real("rad/s", "Last plausible generator speed")
    sensed_pitch: float = real("rad", "Last plausible pitch")
    sensed_tower: float = real("m/s^2", "Tower acceleration less offset, or 0 if implausible")
    sensed_nacelle: float = real("rad/s^2", "The same for the nodding acceleration")
    sensed_tower_offset: list[float] = array("-", "Tracked offset, and its count of samples", 2)
    sensed_nacelle_offset: list[float] = array("-", "The same for the nodding acceleration", 2)
    sensed_side: float = real("m/s^2", "Side-side acceleration less offset, or 0 if implausible")
    sensed_side_offset: list[float] = array("-", "Its tracked offset and count of samples", 2)
    sensed_bad: int = whole("Bits of the sensors that are implausible now")
    sensed_bad_time: float = real("s", "Leaky total of time without speed or pitch")
    sensed_gaps: list[float] = array("-", "Speed less its witness's, over rated; two lags", 2)
    sensed_has_rotor: int = whole("1 once the host has shown that it measures the rotor's speed")
    sensed_has_azimuth: int = whole("The same for the azimuth")
    sensed_witness: float = real(
        "rad/s", "The speed by the rotor's sensor or the azimuth, filtered"
    )
    sensed_azimuth: float = real("rad", "The azimuth of the step before")
    sensed_still_time: float = real("s", "Time for which it has not changed")

    loads_mean: float = real("-", "Mean of the three root moments, over rotor.root_moment")
    loads_cyclic: list[float] = array("-", "Each blade's difference from it, less its offset", 3)
    loads_offset: list[float] = array("-", "Those offsets", 3)
    loads_last: list[float] = array("N m", "Last samples", 3)
    loads_still_time: list[float] = array("s", "Time for which each has not changed", 3)
    loads_neighbour: list[float] = array("-", "The next blade's moment at that time", 3)
    loads_doubt_time: float = real("s", "Time left until the root moments are trusted again")
    loads_are_sound: int = whole("1 while they are measured and trusted")
    azimuth_last: float = real("rad", "Last plausible azimuth")
    azimuth_slip: float = real("rad", "Leaky total of its advance less the rotor's")
    azimuth_doubt_time: float = real("s", "Time left until it is trusted again")

    supervisor_mode: int = whole("Present mode")
    supervisor_time: float = real("s", "Time in this mode")
    supervisor_wind: float = real("m/s", "Wind through the storm filter")
    supervisor_speed: float = real("rad/s", "Speed through a short low-pass")
    supervisor_acceleration: float = real("rad/s^2", "Its filtered rate of change")
    supervisor_in_storm: int = whole("1 from a storm until the next calm, whatever the mode")
    overspeed_is_near: int = whole("1 while the predicted speed is above overspeed.level")
    start_floor: float = real("rad", "Pitch floor during the run-up")
    start_speed: float = real("rad/s", "Lagging speed, from which the run-up takes acceleration")

    sent_pitch: float = real("rad", "Last pitch demand that the host got, after a user's law")
    sent_torque: float = real("N m", "The same for torque")
    grid_expected: float = real("N m", "Least torque that the generator should give by now")
    grid_is_measured: int = whole("1 once the host has shown that it measures the torque")
    grid_time: float = real("s", "Time for which the torque has been missing")
    grid_lost: int = whole("1 from a grid loss until torque is back")
    grid_back_time: float = real("s", "Time for which the torque has been back")
    grid_tries: int = whole("Starts that were tried since the grid was last seen")
    blades_unmoved: int = whole("1 until the blades first move")
    blades_anchor: float = real("rad", "Pitch at which the blades last followed the demand")
    blades_time: float = real("s", "Time since then")
    blades_held: int = whole("1 while the blades do not follow the demand")
    blades_apart_time: float = real("s", "Time for which the blades have differed")
    blades_astray_time: float = real("s", "Time for which they have been away from the demand")
    blades_demand: float = real("rad", "The demand of the step before")
    blades_below: float = real("rad", "How far the recent demands reach below the present one")
    blades_above: float = real("rad", "How far they reach above it")
    yaw_wind: list[float] = array("m/s", "Wind along and across the rotor axis, twice filtered", 4)

    estimator_speed: float = real("rad/s", "The observer's speed")
    estimator_wind: float = real("m/s", "The observer's wind")
    estimator_inflow: list[float] = array("-", "Induction and table cell of the rotor", _INFLOW)
    estimator_excess: float = real("-", "Share by which the rotor's torque exceeds its table")
    estimator_torque: float = real("N m", "Aerodynamic torque")
    estimator_thrust: float = real("N", "Aerodynamic thrust")
    estimator_pitch_slope: float = real("N m/rad", "Change of aerodynamic torque with pitch")

    torque_filter: list[float] = array("-", "Speed low-pass", SECTION_SIZE)
    torque_speed: float = real("rad/s", "Filtered speed")
    torque_integral: float = real("N m", "Integrator of the torque loop")
    torque_offset: float = real("N m", "What is left of the host's first torque less the law's")
    torque_demand: float = real("N m", "The main controller's torque")
    pitch_integral: float = real("rad", "Integrator of the pitch loop")
    pitch_relief: float = real("rad", "Pitch added ahead of an overspeed")
    pitch_feedback: float = real("rad", "Output of the pitch loop")
    pitch_floor: float = real("rad", "Filtered minimum pitch")
    pitch_demand: float = real("rad", "The main controller's pitch, dampers included")
    handover_shift: float = real("-", "Shift of the speed targets; positive above rated")
    schedule_pitch: float = real("rad", "Filtered pitch that blends the operating points")
    damper_load: float = real("N m", "Filtered torque that fades the pitch dampers in")
    damper_pitch: float = real("rad", "Pitch added by tower and platform feedback")
    drivetrain_filter: list[float] = array("-", "The drivetrain damper's band-pass", SECTION_SIZE)
    drivetrain_drift: float = real("N m", "The slow part of that damper's torque")

    side_chain: list[float] = array("-", "Side-side damper", _CHAIN)
    side_torque: float = real("N m", "Torque that it adds")
    exclusion_above: int = whole("1 while speed is to stay above the exclusion zone")
    exclusion_target: float = real("rad/s", "The edge that is held, or the way to the other one")
    exclusion_torque: float = real("N m", "Filtered torque that decides on a crossing")
    thrust_load: float = real("-", "Filtered mean root moment; 0 before the first")
    thrust_mean: float = real("-", "Its running mean")
    thrust_pitch: float = real("rad", "What the thrust limiter adds to the minimum pitch")

    ipc_integrals: list[float] = array("rad", "Cosine and sine amplitudes of 1P, then of 2P", 4)
    ipc_share: float = real("-", "How far individual pitch has faded in")
    ipc_offsets: list[float] = array("rad", "Last pitch offsets of the blades", 3)
    sent_spread: float = real("rad", "Recent peak of the highest less the lowest blade's demand")

    vane_direction: float = real("rad", "Filtered wind direction, counted as the heading is")
    vane_samples: float = real("-", "Samples in that filter")
    vane_last: float = real("rad", "Last sample")
    vane_heading: float = real("rad", "Heading when the vane's signal last changed")
    vane_loss: float = real("-", "Share of the wind that is lost by the yaw error")
    yaw_heading: float = real("rad", "Last plausible heading")
    yaw_rate: float = real("rad/s", "Rate demand")
    yaw_lasting_error: float = real("rad", "The error through a slow filter")
    yaw_served_offset: float = real("rad", "Offset at which the last turn aimed")
    yaw_anchor: float = real("rad", "Heading at which the nacelle last followed the demand")
    yaw_still_time: float = real("s", "Time for which a turn has been demanded since then")
    yaw_widest_error: float = real("rad", "The largest error in this turn, with its sign")
    yaw_travel_left: float = real("rad", "How much further this turn can be right")

    guard_lags: list[float] = array("-", "Filters of pitch and tower velocity", 4)
    guard_work: float = real("rad m/s", "Mean of -pitch x tower velocity")
    guard_motion: float = real("m^2/s^2", "Mean square of the tower's velocity")
    guard_time: float = real("s", "Time for which pitch has fed the tower's motion")
    guard_active: int = whole("1 once an oscillation has been found")
    guard_share: float = real("-", "Share of the fallback PI in the pitch demand")
    guard_levels: list[float] = array("-", "Each loop's mean square over its threshold's", LOOPS)
    guard_marks: list[float] = array("-", "The level at which the loop was switched off", LOOPS)
    guard_peaks: list[float] = array("-", "Its highest level since it became suspect", LOOPS)
    guard_times: list[float] = array("s", "Time above the threshold, or while off", LOOPS)
    guard_cuts: list[float] = array("-", "How far the loop has faded out", LOOPS)
    guard_off: int = whole("Bits of the loops that are switched off")
    guard_loops: int = whole("Bits of those that are found at fault")

    pac_active: int = whole("1 while the turbine is away from its normal operation")
    pac_recovering: int = whole("1 while requests wait for a return to normal")
    pac_exhausted: int = whole("1 while a request for more power waits to be withdrawn")
    pac_flags: int = whole("Flags of this step")
    pac_refusal: int = whole("Refusal of this step")
    pac_zone: int = whole("Zone, held against chatter; negative on the slow side")
    pac_zone_time: float = real("s", "Time for which the turbine has been in a better zone")
    pac_spared_thrust: float = real("N", "What the rotor's thrust is lower by for the adjustment")
    pac_boundary_time: float = real("s", "Time on the hard boundary")
    pac_available: float = real("W", "Power with no request")
    pac_request: float = real("W", "Sum of the requests, as a change")
    pac_change: float = real("W", "Change of power delivered")
    pac_speed: float = real("rad/s", "Real speed less the speed with no request")
    pac_pitch: float = real("rad", "Pitch added")
    pac_torque_demand: float = real("N m", "Torque with the adjustment")
    pac_quick_speed: float = real("rad/s", "Speed through a short low-pass, for the power limit")
    pac_capped_torque: float = real("N m", "Torque within the power limit")
    pac_inflow: list[float] = array("-", "Induction and table cell with no request", _INFLOW)

    link_change: float = real("W", "Change that the farm asks for")
    link_limit: float = real("W", "Set point that the farm asks for")
    link_priority: int = whole("1 if the farm's request has priority")
    link_listening: int = whole("1 once set points are expected")
    link_age: float = real("s", "Time since the last set point")
    link_period_calls: int = whole("Calls in a dispatch period")
    link_calls: int = whole("Calls so far in this period")
    link_round: int = whole("Periods completed")
    link_sums: list[float] = array("-", "Sums of the reported signals over this period", 5)
    link_means: list[float] = array("-", "Their means over the last period", 5)
    link_yaw: float = real("rad", "Yaw offset that the farm asks for")
    link_reference: float = real("rad", "Direction from which this period's are counted")
    link_heading: float = real("rad", "Reported heading")
    link_flags: int = whole("Flags at the end of the last period")

    floating_chain: list[float] = array("-", "Platform feedback filter", _CHAIN)
    pitch_bank: list[float] = array("-", "Speed error filters of all operating points", _BANK)
    tower_bank: list[float] = array("-", "Tower dampers of all operating points", _BANK)
