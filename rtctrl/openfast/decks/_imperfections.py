"""The errors of the plant that belong to a deck. The others are in its actuator library."""

import math

from rtctrl._errors import InputError
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.scenario._imperfections import InitialState, PlantErrors
from rtctrl.scenario._scenario import Scenario
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import OperatingPoint, SteadyRotor


def check_errors(deck: Deck, errors: PlantErrors, in_farm: bool) -> None:
    """Refuse what OpenFAST cannot represent."""
    if errors.rotor_torque != errors.rotor_thrust:
        raise InputError(
            "plant.rotor_torque: OpenFAST finds torque and thrust from the same polars, and can "
            "only scale both alike. Give plant.rotor_thrust the same value, or use --engine "
            "builtin."
        )
    if errors.rotor_thrust != 1 and in_farm:
        raise InputError(
            "plant.rotor_thrust: FAST.Farm's wakes would not follow it. Remove it and "
            "plant.rotor_torque, or use --engine builtin."
        )
    if any(errors.mass_errors) and deck.uses("BeamDyn"):
        raise InputError(
            "plant.mass_errors: BeamDyn has no factor on a blade's mass. Remove it, or use "
            "ElastoDyn's blades with openfast.patch.OpenFAST.CompElast=1."
        )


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


def add_errors(deck: Deck, errors: PlantErrors) -> None:
    """Call this once, after all else, because it scales and adds to the deck's values."""
    structure, aero = deck.module("ElastoDyn"), deck.module("AeroDyn")
    if errors.air_density or errors.rotor_thrust != 1:
        # Density scales every load of the air and leaves the induction, as the two factors do.
        stated = aero.number("AirDens", deck.main.number("AirDens", math.nan))
        density = (errors.air_density or stated) * errors.rotor_thrust
        aero.set(AirDens=density)
        deck.main.set_present(AirDens=density)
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
