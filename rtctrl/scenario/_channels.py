"""The channels that every engine writes, with OpenFAST's names and units where it has them."""

from typing import NamedTuple


class Channel(NamedTuple):
    """One column of a result file."""

    name: str
    unit: str
    meaning: str


CHANNELS = (
    Channel("Wind1VelX", "m/s", "Wind at the hub, wakes included"),
    Channel("RtVAvgxh", "m/s", "Wind averaged over the rotor, wakes included"),
    Channel("GenPwr", "kW", "Electrical power"),
    Channel("GenTq", "kN-m", "Generator torque"),
    Channel("GenSpeed", "rpm", "Generator speed"),
    Channel("RotSpeed", "rpm", "Rotor speed"),
    Channel("Azimuth", "deg", "Azimuth of blade 1, zero when it points up"),
    Channel("BldPitch1", "deg", "Pitch of blade 1"),
    Channel("RtAeroFxh", "N", "Aerodynamic thrust"),
    Channel("RotTorq", "kN-m", "Low-speed shaft torque"),
    Channel("RootMyb1", "kN-m", "Flapwise root moment of blade 1"),
    Channel("TwrBsMyt", "kN-m", "Fore-aft moment at the tower base"),
    Channel("TTDspFA", "m", "Fore-aft displacement of the tower top"),
    Channel("YawBrTAxp", "m/s^2", "Fore-aft acceleration of the tower top"),
    Channel("AddedTI", "-", "Turbulence intensity added by wakes"),
    Channel("CtrlMode", "-", "The supervisor's mode"),
    Channel("AvailPwr", "kW", "The controller's estimate of available power"),
    Channel("WindEst", "m/s", "The controller's wind estimate"),
    Channel("PACDelta", "kW", "Change of power that the PAC delivers"),
    Channel("PACFlags", "-", "The PAC's flags"),
    Channel("OscGuard", "-", "1 once the oscillation guard has switched to its fallback PI"),
    Channel("BldPitch2", "deg", "Pitch of blade 2"),
    Channel("TwrBsMxt", "kN-m", "Side-side moment at the tower base"),
    Channel("YawBrTAyp", "m/s^2", "Side-side acceleration of the tower top"),
    Channel("NacYaw", "deg", "The nacelle's turn from its start, anticlockwise"),
    Channel("BldPitch3", "deg", "Pitch of blade 3"),
    Channel("OscLoops", "-", "The loops that the guard keeps off, as `guard_loops` counts them"),
    Channel("BadSens", "-", "The implausible sensors, as `supervisor_bad_sensors` counts them"),
)
"""`CtrlMode` to `OscGuard`, `OscLoops` and `BadSens` stay zero under a library that is not ours."""

COLUMN = {channel.name: column for column, channel in enumerate(CHANNELS)}
