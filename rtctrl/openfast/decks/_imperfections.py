"""The errors of the plant that belong to a deck. The others are in its actuator library."""

import math

import numpy as np
from scipy.integrate import trapezoid

from rtctrl._errors import InputError
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, find_label, parse_number, split_values
from rtctrl.scenario._imperfections import InitialState, PlantErrors
from rtctrl.scenario._scenario import Scenario
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import OperatingPoint, SteadyRotor


def check_errors(deck: Deck, errors: PlantErrors, in_farm: bool) -> list[str]:
    """Refuse what OpenFAST cannot represent, and return a warning for what it has only nearly."""
    if errors.rotor_thrust != 1 and in_farm:
        raise InputError(
            "plant.rotor_thrust: FAST.Farm's wakes would not follow it. Remove it, or use "
            "--engine builtin."
        )
    if any(errors.mass_errors) and deck.uses("BeamDyn"):
        raise InputError(
            "plant.mass_errors: BeamDyn has no factor on a blade's mass. Remove it, or use "
            "ElastoDyn's blades with openfast.patch.OpenFAST.CompElast=1."
        )
    if errors.rotor_torque == errors.rotor_thrust:
        return []
    return [
        "OpenFAST has no factor on torque alone, so the polars' drag was changed. That gives "
        "plant.rotor_torque at wind.speed, and nearly so in other winds, but not in a start, a "
        "stop or at reduced power."
    ]


def set_initial(deck: Deck, turbine: Turbine, initial: InitialState) -> None:
    """Change what the case states, and leave the rest of the start as it is."""
    structure = deck.module("ElastoDyn")
    if initial.rotor_speed is not None:
        structure.set(RotSpeed=initial.rotor_speed * turbine.operation.rated_speed * 30 / math.pi)
    if initial.pitch is not None:
        structure.set(**{f"BlPitch({blade})": math.degrees(initial.pitch) for blade in (1, 2, 3)})
    if initial.azimuth:
        upward = structure.number("AzimB1Up", 0.0)
        structure.set(Azimuth=(upward + math.degrees(initial.azimuth)) % 360)


def initial_thrust(turbine: Turbine, scenario: Scenario, ideal: OperatingPoint) -> float:
    """Of the true rotor in the true air, once `scenario.initial` has changed the start, N."""
    initial, errors, thrust = scenario.initial, scenario.plant, float(ideal.thrust)
    if initial.rotor_speed is not None or initial.pitch is not None or any(errors.pitch_errors):
        speed, pitch = initial.state(turbine, ideal.rotor_speed, ideal.pitch)
        pitch = pitch + sum(errors.pitch_errors) / turbine.rotor.blades
        thrust = float(SteadyRotor(turbine).load("thrust", ideal.wind, speed, pitch))
    return thrust * errors.density_ratio(turbine) * errors.rotor_thrust


def add_errors(deck: Deck, turbine: Turbine, scenario: Scenario) -> None:
    """Call this once, after all else, because it scales and adds to the deck's values."""
    structure, aero, errors = deck.module("ElastoDyn"), deck.module("AeroDyn"), scenario.plant
    if errors.air_density or errors.rotor_thrust != 1:
        # Density scales every load of the air and leaves the induction, as the two factors do.
        stated = aero.number("AirDens", deck.main.number("AirDens", math.nan))
        density = (errors.air_density or stated) * errors.rotor_thrust
        aero.set(AirDens=density)
        deck.main.set_present(AirDens=density)
    if errors.rotor_torque != errors.rotor_thrust:
        lost = 1 - errors.rotor_torque / errors.rotor_thrust
        drag = lost * _drag_of_all_torque(aero, turbine, scenario.wind.speed)
        for path in set(aero.files("AFNames", aero.integer("NumAFfiles"))):
            _add_drag(InputFile(path), aero.integer("InCol_Cd") - 1, drag)
    for blade, error in enumerate(errors.pitch_errors, start=1):
        if error:
            label = f"BlPitch({blade})"
            structure.set(**{label: structure.number(label) + math.degrees(error)})
    for blade, error in enumerate(errors.mass_errors, start=1):
        if error:
            file = InputFile(structure.file(f"BldFile({blade})"))
            file.set(AdjBlMs=file.number("AdjBlMs") * (1 + error))
            copy = deck.path.with_name(f"blade{blade}-{file.path.name}")
            file.save(copy)
            structure.set(**{f"BldFile({blade})": copy.name})


def _drag_of_all_torque(aero: InputFile, turbine: Turbine, wind: float) -> float:
    """The drag coefficient that would take all of the rotor's torque in this wind.

    Below rated wind both torques grow with the square of the speed, and above it both stay nearly
    the same. So one added drag takes nearly the same share in any wind.
    """
    blade, rotor = InputFile(aero.file("ADBlFile(1)")), turbine.rotor
    table = blade.columns("BlSpn", blade.integer("NumBlNds"))
    span, steady = np.array(table["blspn"]), SteadyRotor(turbine)
    radius = (rotor.hub_radius + span) * math.cos(rotor.cone)
    operation = turbine.operation
    point = steady.operating_point(min(max(wind, steady.rated_wind / 2), operation.cut_out))
    speed = point.rotor_speed
    meeting = np.hypot(speed * radius, point.wind)
    per_length = 0.5 * operation.air_density * meeting * speed * radius**2
    braking = rotor.blades * trapezoid(per_length * table["blchord"], span)
    return float(steady.load("torque", point.wind, speed, point.pitch) / braking)


def _add_drag(polars: InputFile, column: int, drag: float) -> None:
    """To every table of the file, and to the drag at zero lift that dynamic stall starts from."""
    rows_left = 0
    for row, line in enumerate(polars.lines):
        words, place = split_values(line.partition("!")[0]), f"{polars.path}, line {row + 1}"
        label = match.group().lower() if (match := find_label(line)) else ""
        if rows_left and words:
            words[column] = f"{parse_number(words[column], place) + drag:.8g}"
            polars.lines[row], rows_left = "  ".join(words), rows_left - 1
        elif label == "numalf":
            rows_left = int(parse_number(words[0], place))
        elif label == "cd0" and words[0].lower() != "default":
            polars.lines[row] = f"{parse_number(words[0], place) + drag:<14.8g} Cd0"
    polars.save()
