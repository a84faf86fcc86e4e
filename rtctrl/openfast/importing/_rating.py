"""What a deck does not hold: the rating and limits, from a ROSCO file, the user or custom."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rtctrl._errors import InputError
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing import _aerodyn, _rosco
from rtctrl.openfast.importing._columns import positive

_REQUIRED = {"operation.rated_power": "--rated-power", "operation.rated_speed": "--rated-rpm"}


def rated_values(
    deck: Deck, parameters: InputFile | None, given: Mapping[str, Any]
) -> dict[str, Any]:
    values: dict[str, Any] = {"operation.air_density": _aerodyn.air_density(deck)}
    if deck.uses("ServoDyn"):
        values["drivetrain.generator_efficiency"] = (
            positive(deck.module("ServoDyn"), "GenEff") / 100
        )
    if parameters is not None:
        values |= _rosco.rated_values(parameters, positive(deck.module("ElastoDyn"), "GBRatio"))
    if _REQUIRED.keys() & given.keys():
        values.pop("drivetrain.max_generator_torque", None)  # it was for another rating
    values |= given
    missing = [flag for key, flag in _REQUIRED.items() if key not in values]
    if missing:
        raise InputError(
            f"{deck.path}: a deck does not hold the turbine's rating. "
            f"Give {' and '.join(missing)}, or name a ROSCO DISCON.IN with --rosco."
        )
    for key in (*_REQUIRED, "drivetrain.generator_efficiency"):
        value = values.get(key, 1.0)
        if not (isinstance(value, int | float) and 0 < value < np.inf):
            raise InputError(f"{deck.path}: {key}: is {value!r}, but should be a number above 0.")
    _check_scale(deck, *(values[key] for key in _REQUIRED))
    return values


def _check_scale(deck: Deck, power: float, speed: float) -> None:
    """Catch kW for W, and the generator's speed or rpm for the rotor's rad/s."""
    radius = positive(deck.module("ElastoDyn"), "TipRad")
    if power < 20 * np.pi * radius**2:
        raise InputError(
            f"{deck.path}: a rated power of {power:g} is too low for a rotor of {2 * radius:g} m. "
            "Give it in W, as in --rated-power 5e6."
        )
    if not 20 < speed * radius < 200:
        raise InputError(
            f"{deck.path}: the rated speed gives the blade tips {speed * radius:.3g} m/s. Give the "
            "rotor's speed, as in --rated-rpm 12.1, and check that any ROSCO file is this deck's."
        )


def assumed_values(deck: Deck, values: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """Usual values for whatever nobody has stated."""
    speed, efficiency = values["operation.rated_speed"], 0.95
    shaft_power = values["operation.rated_power"] / values.get(
        "drivetrain.generator_efficiency", efficiency
    )
    torque = shaft_power / (speed * positive(deck.module("ElastoDyn"), "GBRatio"))
    usual = {
        "operation.minimum_speed": (speed / 3, "rad/s"),
        "operation.cut_in": (3.0, "m/s"),
        "operation.cut_out": (25.0, "m/s"),
        "drivetrain.generator_efficiency": (efficiency, ""),
        "drivetrain.max_generator_torque": (1.1 * torque, "N m"),
        "drivetrain.max_generator_torque_rate": (torque / 2, "N m/s"),
        "pitch.max_rate": (np.radians(4.0), "rad/s"),
    }
    unstated = {key: value for key, value in usual.items() if key not in values}
    notes += [
        f"Assumed {key} = {v:.4g} {unit}".strip() + "." for key, (v, unit) in unstated.items()
    ]
    return {key: value for key, (value, _) in unstated.items()}
