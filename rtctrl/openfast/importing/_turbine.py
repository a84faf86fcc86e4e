"""A turbine description from a deck, a ROSCO file and what the user adds, in rising priority."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import eigh

from rtctrl._errors import InputError
from rtctrl.files._settings import validate
from rtctrl.files._yaml import apply_overrides
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing import _aerodyn, _rosco
from rtctrl.openfast.importing._actuator import actuator_values
from rtctrl.openfast.importing._blade import BladeStructure, read_blade
from rtctrl.openfast.importing._columns import count, positive
from rtctrl.openfast.importing._rating import assumed_values, rated_values
from rtctrl.openfast.importing._rotor_tables import compute_tables
from rtctrl.openfast.importing._support import describe_support
from rtctrl.openfast.importing._tower import TowerModel
from rtctrl.turbine._description import Operation, Rotor, Turbine
from rtctrl.turbine._steady import SteadyRotor


@dataclass(frozen=True)
class ImportedTurbine:
    turbine: Turbine
    notes: list[str]  # where values came from, and which were assumed
    warnings: list[str]  # where the deck and its ROSCO file disagree


def import_turbine(
    path: Path,
    given: Mapping[str, Any] | None = None,
    *,
    rosco: Path | None = None,
    tables: Path | None = None,
    find_tables: bool = True,
) -> ImportedTurbine:
    """Describe the turbine in a deck. `given` holds settings of a turbine file by dotted key."""
    deck = Deck(path)
    _check_kind(deck)
    parameters = _rosco.find_parameters(deck, rosco)
    notes = [] if parameters is None else [f"Rated values and limits are from {parameters.path}."]
    values = rated_values(deck, parameters, {k.lower(): v for k, v in (given or {}).items()})
    values = assumed_values(deck, values, notes) | values
    values = actuator_values(deck, parameters, values, notes) | values
    blade = read_blade(deck)
    data = apply_overrides(
        {"name": path.stem, "deck": str(path), "rotor": _rotor(deck, blade)}, values
    )
    operation = validate(Operation, data["operation"], path, "operation")
    rotor = validate(Rotor, data["rotor"], path, "rotor")
    data["blade"] = blade.describe(operation.rated_speed)
    data["drivetrain"] = _drivetrain(deck, blade, rotor, operation)
    model = TowerModel(deck, blade, rotor.inertia)
    data |= describe_support(deck, model, parameters, values, notes)
    aero = _aerodyn.read_aero_blade(deck, operation.rated_speed)
    found = compute_tables(aero, blade.elasticity(aero.span), rotor, operation, deck.hub_height)
    tables = tables or (_rosco.find_performance(deck, parameters) if find_tables else None)
    notes.append(f"Rotor tables are from {tables or 'the blade data'}.")
    if tables is not None:
        computed, found = found, _rosco.overlay_performance(found, tables)
        notes += _rosco.disagreement(computed, found)
    data = _rounded(apply_overrides(data, values)) | {"tables": found}
    turbine = _with_aerodynamic_choices(validate(Turbine, data, path), parameters, values, notes)
    warnings = [] if parameters is None else _rosco.contradictions(parameters, turbine)
    return ImportedTurbine(turbine, notes, warnings)


def _check_kind(deck: Deck) -> None:
    for module, switch in (("ElastoDyn", "CompElast"), ("AeroDyn", "CompAero")):
        if not deck.uses(module):
            raise InputError(f"{deck.main.where(switch)}: importing needs {module} switched on.")
    if deck.main.integer("MHK", 0):
        raise InputError(f"{deck.main.where('MHK')}: only wind turbines can be imported.")


def _rotor(deck: Deck, blade: BladeStructure) -> dict[str, Any]:
    structure = deck.module("ElastoDyn")
    blades, cone = count(structure, "NumBl", 2, 3), np.radians(structure.number("PreCone(1)"))
    blade_inertia = blade.masses @ (blade.radii * np.cos(cone)) ** 2
    return {
        "radius": deck.rotor_radius,
        "hub_radius": blade.hub_radius,
        "blades": blades,
        "inertia": structure.number("HubIner") + blades * blade_inertia,
        "cone": cone,
        "tilt": np.radians(structure.number("ShftTilt")),
        "overhang": structure.number("OverHang"),
        "induction_lags": _aerodyn.induction_lags(deck),
    }


def _drivetrain(
    deck: Deck, blade: BladeStructure, rotor: Rotor, operation: Operation
) -> dict[str, Any]:
    structure = deck.module("ElastoDyn")
    ratio, generator = structure.number("GBRatio"), structure.number("GenIner")
    section = {
        "gear_ratio": ratio,
        "generator_inertia": generator,
        "gearbox_efficiency": structure.number("GBoxEff") / 100,
    }
    if not structure.flag("DrTrDOF") or generator <= 0:
        return section
    # Three freedoms: the generator, the hub, and all blades bending edgewise together.
    spring, edge = positive(structure, "DTTorSpr"), blade.edge_mode(operation.rated_speed)
    shape, masses = edge.shape(blade.places), rotor.blades * blade.masses
    modal, coupling = masses @ shape**2, masses @ (shape * blade.radii) * np.cos(rotor.cone)
    mass = np.array(
        [[ratio**2 * generator, 0, 0], [0, rotor.inertia, coupling], [0, coupling, modal]]
    )
    stiffness = np.array(
        [[spring, -spring, 0], [-spring, spring, 0], [0, 0, modal * edge.frequency**2]]
    )
    size = 3 if deck.uses("BeamDyn") or structure.flag("EdgeDOF") else 2
    squares = eigh(stiffness[:size, :size], mass[:size, :size], eigvals_only=True)
    damping = structure.number("DTTorDmp")
    return section | {"stiffness": spring, "damping": damping, "frequency": np.sqrt(squares[1])}


def _with_aerodynamic_choices(
    turbine: Turbine, parameters: InputFile | None, values: Mapping[str, Any], notes: list[str]
) -> Turbine:
    """Settle fine pitch and peak shaving, which need the rotor tables."""
    if "pitch.minimum" not in values:
        ratios, pitches = np.arange(4, 14, 0.1)[:, None], np.radians(np.arange(-3, 6, 0.25))
        best = SteadyRotor(turbine).power_coefficient(ratios, pitches).max(axis=0).argmax()
        fine = round(float(pitches[best]), 6)
        pitch = turbine.pitch.model_copy(update={"minimum": fine})
        turbine = turbine.model_copy(update={"pitch": pitch})
        notes.append(
            f"Fine pitch is {np.degrees(fine):.2f} deg, where the rotor is most efficient."
        )
    choices = {"tip_speed_ratio": _rosco.lower_tip_speed_ratio, "peak_shaving": _rosco.peak_shaving}
    for name, choose in choices.items():
        if parameters is not None and f"operation.{name}" not in values:
            operation = turbine.operation.model_copy(update={name: choose(parameters, turbine)})
            turbine = turbine.model_copy(update={"operation": operation})
    return turbine


def _rounded(data: Any) -> Any:
    """Eight digits keep what a deck states, and drop the noise of the arithmetic."""
    if isinstance(data, dict):
        return {key: _rounded(value) for key, value in data.items()}
    return float(f"{data:.8g}") if isinstance(data, float) else data
