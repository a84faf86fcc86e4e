"""The turbine's data in a deck: each value reaches the deck, or a change of it is refused."""

import math
from collections.abc import Collection
from operator import attrgetter

from rtctrl._errors import InputError
from rtctrl.openfast.decks._actuator import remove_other_lags
from rtctrl.openfast.decks._deck import Deck
from rtctrl.turbine._description import CONTROLLER_DATA, Turbine

# Key: the module and label that hold the same quantity, and the factor to the deck's unit.
DECK_LABELS = {
    "operation.air_density": ("AeroDyn", "AirDens", 1.0),
    "drivetrain.generator_efficiency": ("ServoDyn", "GenEff", 100.0),
    "drivetrain.gearbox_efficiency": ("ElastoDyn", "GBoxEff", 100.0),
    "drivetrain.generator_inertia": ("ElastoDyn", "GenIner", 1.0),
}
ACTUATOR_DATA = (
    "pitch.maximum",
    "pitch.max_rate",
    "pitch.actuator_frequency",
    "pitch.actuator_damping",
    "pitch.actuator_feedforward",
    "pitch.actuator_time_constant",
    "drivetrain.generator_time_constant",
)
SAME_TURBINE = 0.03  # by which a deck's main sizes may differ from the turbine's
_DESCRIPTIVE = ("version", "name", "source", "deck")


def check_changes(changed: Collection[str]) -> None:
    """The other data sum up many of a deck's values, and cannot be turned back into them."""
    for key in changed:
        if key not in (*DECK_LABELS, *ACTUATOR_DATA, *CONTROLLER_DATA, *_DESCRIPTIVE):
            raise InputError(
                f"turbine.{key}: cannot be changed in an OpenFAST deck. Change the deck itself and "
                "import it, use openfast.patch, or use --engine builtin."
            )


def set_turbine_data(
    deck: Deck, turbine: Turbine, changed: Collection[str], own: bool
) -> list[str]:
    """Give the deck the turbine's values; return a warning for each unasked difference.

    A deck that is not the turbine's `own` keeps its values, but for those that the case `changed`.
    """
    warnings = []
    for key, (module, label, factor) in DECK_LABELS.items():
        ours = factor * attrgetter(key)(turbine)
        # AeroDyn's "default" stands for the main file's value.
        theirs = deck.module(module).number(label, deck.main.number(label, math.nan))
        if math.isclose(ours, theirs, rel_tol=1e-6):
            continue
        if own or key in changed:
            deck.module(module).set(**{label: ours})
            deck.main.set_present(**{label: ours})
        if key not in changed:
            warnings.append(
                f"The deck has {label} {theirs:g}, and the turbine's {key} gives {ours:g}. "
                f"OpenFAST ran with {ours if own else theirs:g}."
            )
    if not math.isclose(deck.hub_height, turbine.tower.hub_height, rel_tol=SAME_TURBINE):
        warnings.append(
            f"The deck's hub is {deck.hub_height:.4g} m high, and that of {turbine.name} "
            f"{turbine.tower.hub_height:.4g} m. Import the deck to tune for its own tower."
        )
    removed = remove_other_lags(deck, turbine.pitch)
    if not any(key.startswith("pitch.actuator") for key in changed):
        warnings += [
            f"The deck's {label} was switched off, because {turbine.name} states another pitch "
            "actuator. Import the deck to use its own."
            for label in removed
        ]
    return warnings
