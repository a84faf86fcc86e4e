"""The tower on its support: a foundation, a fixed frame or a floating platform."""

import math
from collections.abc import Mapping
from typing import Any

from rtctrl._errors import InputError, RunError
from rtctrl.openfast._free_decay import FloaterModes, measure_modes
from rtctrl.openfast._process import OPENFAST
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing import _aerodyn, _floater, _rosco, _subdyn
from rtctrl.openfast.importing._tower import TowerModel
from rtctrl.turbine._description import STIFF_PLATFORM_FREQUENCY

# Designers keep a platform's pitch period between the waves' and about 35 s. A longer one means
# that something else holds the platform upright.
_LONGEST_PERIOD = 40.0  # s


def describe_support(
    deck: Deck,
    model: TowerModel,
    parameters: InputFile | None,
    values: Mapping[str, Any],
    notes: list[str],
) -> dict[str, Any]:
    """The `tower` section, and the `platform` section of a floater."""
    if not deck.module("ElastoDyn").flag("TwFADOF1"):
        notes.append("The deck holds the tower rigid (TwFADOF1); its mode is described regardless.")
    if _floater.is_floating(deck):
        given = values.get("platform.pitch_frequency")
        known = isinstance(given, int | float)
        modes = (
            FloaterModes(float(given or 0), None)
            if known
            else _modes(deck, model, parameters, notes)
        )
        sections = _afloat(deck, model, modes, notes)
    else:
        sections = {"tower": _fixed(deck, model, "tower.frequency" in values, notes)}
    sections["tower"]["diameter"] = _aerodyn.tower_diameter(
        deck, deck.hub_height - deck.rotor_radius
    )
    return sections


def _fixed(deck: Deck, model: TowerModel, is_given: bool, notes: list[str]) -> dict[str, Any]:
    structure, support = deck.module("ElastoDyn"), None
    if deck.uses("SubDyn") and structure.flag("PtfmPDOF"):
        try:
            support = _subdyn.read_support(deck.module("SubDyn"), structure.number("PtfmRefzt"))
        except InputError:
            if not is_given:
                raise
    if deck.main.integer("CompSoil", 0) or (deck.main.integer("CompSub", 0) and support is None):
        notes.append("The tower mode leaves out some give in the support: check it, or --tower-hz.")
    return model.describe(support, 0)


def _afloat(deck: Deck, model: TowerModel, modes: FloaterModes, notes: list[str]) -> dict[str, Any]:
    if modes.pitch > STIFF_PLATFORM_FREQUENCY:
        notes.append("The platform is stiff in pitch, so that mode is taken as the tower's first.")
        tower = model.describe(None, 0) | {"frequency": modes.pitch}
    else:
        water = _floater.read_water(deck, slow=False)
        # A floater's two lowest modes are surge and pitch.
        tower = model.describe(water, 0 if water is None else 2)
        if modes.tower:
            tower["frequency"] = modes.tower
        elif water is None:
            notes.append("The tower mode leaves out the platform's give: check it, or --tower-hz.")
    return {"tower": tower, "platform": {"pitch_frequency": modes.pitch}}


def _modes(
    deck: Deck, model: TowerModel, parameters: InputFile | None, notes: list[str]
) -> FloaterModes:
    try:
        OPENFAST.find()
        modes = measure_modes(deck.path)
    except (InputError, RunError) as error:
        cause = " ".join(str(error).split())
    else:
        notes.append("The platform's and the tower's modes are from a free decay in OpenFAST.")
        return modes
    estimate = _estimate(deck, model, parameters)
    if estimate is None:
        raise InputError(
            f"{deck.path}: the platform's pitch mode depends on moorings or ballast, and could not "
            f"be measured. Give its period in seconds with --platform-period. The cause: {cause}"
        )
    notes.append(
        f"The platform's pitch period is an estimate from {estimate[1]}. Check it, or give "
        f"--platform-period. It could not be measured: {cause}"
    )
    return FloaterModes(estimate[0], None)


def _estimate(
    deck: Deck, model: TowerModel, parameters: InputFile | None
) -> tuple[float, str] | None:
    water = _floater.read_water(deck, slow=True)
    ballasted = deck.module("HydroDyn").integer("NFillGroups", 0) > 0
    if water is not None and not ballasted and water.stiffness[1, 1] + model.stiffness[3, 3] > 0:
        frequency = model.mode(water, 1)[0]
        if frequency > math.tau / _LONGEST_PERIOD:
            return frequency, "hydrostatics and AddCLin, without the moorings"
    tuned = None if parameters is None else _rosco.platform_frequency(parameters)
    return (tuned, "ROSCO's floating feedback") if tuned else None
