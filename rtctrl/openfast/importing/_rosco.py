"""What a ROSCO parameter file and a Cp_Ct_Cq file tell about the turbine."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import RectBivariateSpline

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._text import read_text
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, parse_number
from rtctrl.openfast.decks._paths import locate
from rtctrl.openfast.importing._rotor_tables import rounded_tables
from rtctrl.openfast.upgrading._rosco import holds_constant_power
from rtctrl.turbine._description import RotorTables, Turbine
from rtctrl.turbine._steady import SteadyRotor

# How far beyond a file's tables their difference from the computed ones fades away.
_FADE_RATIO, _FADE_PITCH = 2.0, np.radians(10.0)


def find_parameters(deck: Deck, given: Path | None) -> InputFile | None:
    """The file that was given, or else the deck's DLL_InFile if that is one of ROSCO's."""
    if given is not None:
        file = InputFile(given)
        if "PC_RefSpd" not in file:
            raise InputError(f"{given}: has no PC_RefSpd line. Name a ROSCO DISCON.IN.")
        return file
    if not deck.uses("ServoDyn") or "DLL_InFile" not in (servo := deck.module("ServoDyn")):
        return None
    path = locate(servo.text("DLL_InFile"), servo.path.parent)
    return InputFile(path) if path and "pc_refspd" in read_text(path).lower() else None


def rated_values(file: InputFile, gear_ratio: float) -> dict[str, Any]:
    """Settings of a turbine file, by dotted key."""
    scaled = {
        "operation.rated_power": ("VS_RtPwr", 1.0),
        "operation.rated_speed": ("PC_RefSpd", 1 / gear_ratio),
        "operation.minimum_speed": ("VS_MinOMSpd", 1 / gear_ratio),
        "drivetrain.max_generator_torque": ("VS_MaxTq", 1.0),
        "drivetrain.max_generator_torque_rate": ("VS_MaxRat", 1.0),
        "pitch.maximum": ("PC_MaxPit", 1.0),
        "pitch.max_rate": ("PC_MaxRat", 1.0),
    }
    values: dict[str, Any] = {
        key: file.number(label) * factor for key, (label, factor) in scaled.items() if label in file
    }
    values["operation.above_rated"] = "power" if holds_constant_power(file) else "torque"
    if "PC_FinePit" in file:
        values["pitch.minimum"] = _fine_pitch(file)
    return values


def _fine_pitch(file: InputFile) -> float:
    """The lowest pitch that ROSCO uses. PC_FinePit may be a mere floor under its schedule."""
    scheduled = file.numbers("PS_BldPitchMin") if file.integer("PS_Mode", 0) else []
    return max(file.number("PC_FinePit"), min(scheduled, default=-np.inf))


def contradictions(file: InputFile, turbine: Turbine) -> list[str]:
    """Where ROSCO's file states another value than the deck, which is the one that is used."""
    drivetrain, operation = turbine.drivetrain, turbine.operation
    # Label: the deck's value, its source, and the share by which the two may differ.
    of_deck = {
        "WE_Jtot": (turbine.inertia, "ElastoDyn's GenIner, HubIner and blade masses", 0.1),
        "WE_BladeRadius": (turbine.rotor.radius, "ElastoDyn's TipRad", 0.01),
        "WE_GearboxRatio": (drivetrain.gear_ratio, "ElastoDyn's GBRatio", 0.001),
        "WE_RhoAir": (operation.air_density, "AirDens", 0.01),
        "VS_GenEff": (100 * drivetrain.generator_efficiency, "ServoDyn's GenEff", 0.01),
    }
    found = [
        f"{file.where(label)}: is {file.number(label):.4g}, but the deck has {value:.4g}, from "
        f"{source}. The deck's value is used. Check which one is right."
        for label, (value, source, share) in of_deck.items()
        if label in file and abs(file.number(label) - value) > share * value
    ]
    if all(label in file for label in ("VS_RtTq", "PC_RefSpd", "VS_RtPwr", "VS_GenEff")):
        made = file.number("VS_RtTq") * file.number("PC_RefSpd") * file.number("VS_GenEff") / 100
        if abs(made - (rated := file.number("VS_RtPwr"))) > 0.02 * rated:
            found.append(
                f"{file.where('VS_RtTq')}: gives {made / 1e3:.0f} kW at PC_RefSpd, but VS_RtPwr "
                f"is {rated / 1e3:.0f} kW. VS_RtTq is not used. Check which one is right."
            )
    return found


def platform_frequency(file: InputFile) -> float | None:
    """ROSCO's tuner puts the floating feedback's filter at the platform's pitch frequency."""
    return file.numbers("F_FlCornerFreq")[0] if file.integer("Fl_Mode", 0) else None


def peak_shaving(file: InputFile, turbine: Turbine) -> float:
    """The share of the unshaved peak thrust that ROSCO's minimum-pitch schedule lets through."""
    if not file.integer("PS_Mode", 0):
        return 1.0
    winds, pitches = file.numbers("PS_WindSpeeds"), file.numbers("PS_BldPitchMin")
    if len(winds) != len(pitches):
        raise InputError(f"{file.where('PS_BldPitchMin')}: needs a pitch for each wind speed.")
    rotor = SteadyRotor(turbine)
    # At rated wind, because its schedule may let the thrust rise again beyond.
    wind = rotor.rated_wind
    pitch = max(turbine.pitch.minimum, float(np.interp(wind, winds, pitches)))
    shaved = rotor.load("thrust", wind, rotor.tracking_speed(wind), pitch)
    return min(round(float(shaved) / rotor.thrust_limit, 2), 1.0)


def lower_tip_speed_ratio(file: InputFile, turbine: Turbine) -> float | None:
    """The designer's ratio, if it gives up a little power for less thrust."""
    rotor, stated = SteadyRotor(turbine), file.number("VS_TSRopt", np.inf)
    best_ratio, best, fine = rotor.optimum
    is_near = 1 <= stated < best_ratio and rotor.power_coefficient(stated, fine) > 0.99 * best
    return stated if is_near else None


def find_performance(deck: Deck, parameters: InputFile | None) -> Path | None:
    """The Cp_Ct_Cq file that ROSCO's file names, or the only one beside the deck."""
    if parameters is not None and "PerfFileName" in parameters:
        named = locate(parameters.text("PerfFileName"), parameters.path.parent)
        if named is not None:
            return named
    beside = [path for path in deck.path.parent.iterdir() if "cp_ct_cq" in path.name.lower()]
    return beside[0] if len(beside) == 1 else None


def overlay_performance(computed: RotorTables, path: Path) -> RotorTables:
    """The file's torque and thrust where it has them, fading into the computed tables beyond.

    Such a file stops well short of feather and standstill, and has no root moment.
    """
    pitches, ratios, power, thrust = _read_performance(path)
    rows, columns = np.array(computed.tip_speed_ratio), np.array(computed.pitch)
    near = np.clip(rows, ratios[0], ratios[-1]), np.clip(columns, pitches[0], pitches[-1])
    weight = np.outer(
        np.clip(1 - abs(rows - near[0]) / _FADE_RATIO, 0, 1),
        np.clip(1 - abs(columns - near[1]) / _FADE_PITCH, 0, 1),
    )

    def overlaid(ours: Any, theirs: Array) -> Array:
        given = RectBivariateSpline(ratios, pitches, theirs)(*near)
        return ours + weight * (given - RectBivariateSpline(rows, columns, ours)(*near))

    return rounded_tables(
        overlaid(computed.torque, power / ratios[:, None]),
        overlaid(computed.thrust, thrust),
        np.array(computed.root_moment),
    )


def disagreement(computed: RotorTables, overlaid: RotorTables) -> list[str]:
    """A note if a file's peak power differs from that of the deck's own blade."""
    ours, theirs = (
        np.max(np.array(tables.tip_speed_ratio)[:, None] * tables.torque)
        for tables in (computed, overlaid)
    )
    if abs(theirs - ours) <= 0.03 * ours:
        return []
    return [
        f"Their peak power coefficient is {theirs:.3f}, but the deck's blade gives {ours:.3f}. "
        "Pass --compute-tables for wind and power estimates that agree with OpenFAST."
    ]


def _read_performance(path: Path) -> tuple[Array, Array, Array, Array]:
    """Pitches, tip-speed ratios, and the power and thrust coefficients."""
    rows = [
        [parse_number(word, f"{path}, line {number}") for word in line.split()]
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    pitches, ratios = (np.array(row) for row in [*rows, [], []][:2])
    body = rows[3 : 3 + 2 * ratios.size]
    rising = all(axis.size >= 4 and np.all(np.diff(axis) > 0) for axis in (pitches, ratios))
    whole = len(body) == 2 * ratios.size and all(len(row) == pitches.size for row in body)
    if not (rising and whole and ratios[0] > 0):
        raise InputError(
            f"{path}: is not a whole Cp_Ct_Cq file: rising pitches and tip-speed ratios (four or "
            "more of each), a wind speed, then the tables. Mend it, or pass --compute-tables."
        )
    power, thrust = np.split(np.array(body), 2)
    return np.radians(pitches), ratios, power, thrust
