"""The turbine's actuators in a deck, applied once and to every controller alike.

ServoDyn has two lags of its own. Each stays where it is the turbine's, and is otherwise switched
off. A small library between ServoDyn and the controller adds the rest (`bindings/actuator.c`).
"""

import math
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from rtctrl.discon.building._build import actuator_library
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import format_value
from rtctrl.scenario._faults import FaultTimes, fault_times
from rtctrl.scenario._imperfections import PlantErrors, RecordError, drivetrain_limits
from rtctrl.scenario._scenario import Scenario
from rtctrl.turbine._description import Pitch, Turbine

ACTUATOR_FILE = "ACTUATOR.IN"

# A BPCutoff above this is a deck's way to say that there is no filter.
_HIGHEST_CUTOFF, _NO_CUTOFF = 100.0, 9999.9  # Hz
_SOUND, _IDEAL = fault_times(()), PlantErrors()


def filter_time_constant(deck: Deck) -> float:
    """The first-order lag that BPCutoff puts on the pitch demand, s."""
    cutoff = deck.module("ServoDyn").number("BPCutoff", _NO_CUTOFF)
    return 1 / (math.tau * cutoff) if 0 < cutoff < _HIGHEST_CUTOFF else 0.0


def pitch_freedom(deck: Deck) -> tuple[float, float] | None:
    """Frequency and damping of OpenFAST 5's PitchDOF, which a spring and a damper drive."""
    structure, servo = deck.module("ElastoDyn"), deck.module("ServoDyn")
    if not ("PitchDOF" in structure and structure.flag("PitchDOF")):
        return None
    inertia = structure.number("PBrIner(1)") + structure.number("BlPIner(1)")
    spring = servo.number("PitSpr(1)")
    if inertia <= 0 or spring <= 0:
        return None
    frequency = math.sqrt(spring / inertia)
    return frequency, servo.number("PitDamp(1)") / (2 * inertia * frequency)


def remove_other_lags(deck: Deck, pitch: Pitch) -> list[str]:
    """Switch off the deck's lags that are not the turbine's; return the label of each."""
    removed = []
    own, stated = filter_time_constant(deck), pitch.actuator_time_constant
    if own and stated is not None and not _same(own, stated):
        deck.module("ServoDyn").set(BPCutoff=_NO_CUTOFF)
        removed.append("BPCutoff")
    freedom = pitch_freedom(deck)
    if freedom and (
        pitch.actuator_feedforward is False
        or not all(map(_same, freedom, (pitch.actuator_frequency or 0.0, pitch.actuator_damping)))
    ):
        deck.module("ElastoDyn").set(PitchDOF=False)
        removed.append("PitchDOF")
    return removed


def install_actuator(deck: Deck, scenario: Scenario, number: int, shared: Path) -> None:
    """Put the actuators behind the controller that ServoDyn names. `shared` takes the library."""
    servo, folder, errors = deck.module("ServoDyn"), deck.path.parent, scenario.plant
    turbine, faults = scenario.sites[number - 1].machine, fault_times(scenario.faults, number)
    pitch = _library_pitch(deck, turbine.pitch, takes_all=errors.pitch_backlash > 0)
    if faults.moves_one_blade or any(errors.pitch_errors):
        servo.set(Ptch_Cntrl=1)
    library, infile, entry = (servo.text(f"DLL_{n}") for n in ("FileName", "InFile", "ProcName"))
    plant = turbine.model_copy(update={"pitch": pitch})
    text = actuator_text(
        plant, library, infile, entry, faults, errors, scenario.sensor_errors(number)
    )
    (folder / ACTUATOR_FILE).write_text(text, encoding="utf-8")
    source = actuator_library()
    if not (copy := shared / source.name).exists():
        shutil.copy(source, copy)
    name = os.path.relpath(copy, folder)
    servo.set(DLL_FileName=name, DLL_InFile=ACTUATOR_FILE, DLL_ProcName="DISCON")


def _library_pitch(deck: Deck, pitch: Pitch, takes_all: bool) -> Pitch:
    """The lags that the library applies. None may follow a backlash, so then it takes all."""
    changes: dict[str, float | None] = {}
    if freedom := pitch_freedom(deck):
        changes["actuator_frequency"] = None
        if takes_all:
            deck.module("ElastoDyn").set(PitchDOF=False)
            changes["actuator_frequency"], changes["actuator_damping"] = freedom
            changes["actuator_feedforward"] = True
    if lag := filter_time_constant(deck):
        changes["actuator_time_constant"] = lag if takes_all else 0.0
        if takes_all:
            deck.module("ServoDyn").set(BPCutoff=_NO_CUTOFF)
    return pitch.model_copy(update=changes)


def actuator_text(
    turbine: Turbine,
    library: str,
    infile: str,
    procedure: str,
    faults: FaultTimes = _SOUND,
    errors: PlantErrors = _IDEAL,
    sensors: Sequence[RecordError] = (),
) -> str:
    """The content of ACTUATOR.IN, in the order that `bindings/actuator_settings.c` reads."""
    pitch = turbine.pitch
    most_torque, least_speed, safety_speed = drivetrain_limits(errors, turbine)
    rows: tuple[tuple[str | float, str], ...] = (
        (library, "Library - The controller"),
        (infile, "InFile - Its input file"),
        (procedure, "Procedure - Its entry point"),
        (pitch.actuator_frequency or 0.0, "Frequency - Of the second-order lag; 0 is none (rad/s)"),
        (pitch.actuator_damping, "Damping - Its damping ratio (-)"),
        (pitch.actuator_lead, "Lead - Feed-forward of the demanded rate (s)"),
        (pitch.actuator_time_constant or 0.0, "TimeConstant - Of the first-order lag (s)"),
        (pitch.max_rate, "MaxRate - Pitch rate limit (rad/s)"),
        (turbine.lowest_pitch, "LowestPitch - End stop (rad)"),
        (pitch.maximum, "HighestPitch - End stop (rad)"),
        (turbine.drivetrain.generator_time_constant, "TorqueTimeConstant - Generator lag (s)"),
        (pitch.minimum, "FinePitch - Where a runaway ends (rad)"),
        (faults.grid_off, "GridOff - When the generator loses its grid (s)"),
        (faults.grid_on, "GridOn - When the grid is back (s)"),
        (faults.emergency, "Emergency - When the safety system feathers the blades (s)"),
        *_by_blade(faults.stuck, "Stuck", "When the blade sticks (s)"),
        *_by_blade(faults.freed, "Freed", "When it moves again (s)"),
        *_by_blade(faults.runaway, "Runaway", "When it runs away (s)"),
        (errors.pitch_backlash, "Backlash - Whole dead band between drive and blade (rad)"),
        *_by_blade(errors.pitch_errors, "PitchError", "True pitch less that of the drive (rad)"),
        (most_torque, "TorqueLimit - Of the generator (N m)"),
        (least_speed, "LeastSpeed - Rotor speed under which the generator gives no torque (rad/s)"),
        (safety_speed, "SafetySpeed - Rotor speed that latches an emergency stop (rad/s)"),
        (len(sensors), "SensorErrors - Rows of the table, whose swap records count from 0"),
    )
    lines = [
        "--- The turbine's actuators, faults and sensors, written by rtctrl",
        *(f"{format_value(value):<14} {label}" for value, label in rows),
        " ".join(RecordError._fields),
        *(" ".join(repr(float(value)) for value in sensor) for sensor in sensors),
    ]
    return "\n".join(lines) + "\n"


def _by_blade(values: tuple[float, ...], label: str, meaning: str) -> list[tuple[float, str]]:
    return [(value, f"{label}({blade}) - {meaning}") for blade, value in enumerate(values, 1)]


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-4)
