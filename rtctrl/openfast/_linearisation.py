"""Has OpenFAST linearise a turbine's deck about its steady state in one wind.

A floater takes many minutes to settle. So the run starts in the steady state that the turbine's
tables give, and is linearised at once, before the platform has begun to move.
"""

import math
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl.files._notices import tell
from rtctrl.openfast._inflow import watch_hub
from rtctrl.openfast._process import OPENFAST
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._labels import apply_rules
from rtctrl.openfast.decks._turbine_data import set_turbine_data
from rtctrl.openfast.decks._turbine_deck import check_same_turbine, copy_deck, set_start
from rtctrl.openfast.upgrading._turbine import rename_aerodyn_models
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._flap import flap_constants
from rtctrl.turbine._steady import SteadyRotor

_OUTPUTS = "GenSpeed YawBrTAxp TwrBsMyt RootMyc1 RootMyc2 RootMyc3 NcIMURAys"
# Collective pitch has no hold on these, and without drag or dynamic stall they have no damping.
_IDLE = ("EdgeDOF", "FlapDOF2", "YawDOF", "TwSSDOF1", "TwSSDOF2", "TwFADOF2", "PitchDOF")
_IDLE_AFLOAT = ("PtfmSwDOF", "PtfmHvDOF", "PtfmRDOF", "PtfmYDOF")
_DEVICES = ("NumBStC", "NumNStC", "NumTStC", "NumSStC", "AfCmode")
_FROZEN_WAKE = -1


def run_linearisation(turbine: Turbine, wind: float, folder: Path, all_inputs: bool) -> list[Path]:
    """Returns the .lin files, which lie in `folder`. Only `all_inputs` has the platform's loads."""
    assert turbine.deck is not None
    settings = OpenFastSettings(waves=False)
    deck = copy_deck(turbine.deck, folder, settings, OPENFAST.version())
    if deck.uses("BeamDyn"):
        raise InputError("plants: the deck's blades are BeamDyn's. Import it with CompElast 1.")
    check_same_turbine(deck, turbine, turbine.deck)
    for warning in _take_turbine(deck, turbine, settings):
        tell(warning)
    deck.main.set(Linearize=True, CalcSteady=False, NLinTimes=1, LinTimes=0.0, CompServo=0)
    deck.main.set(
        LinInputs=1 + all_inputs, LinOutputs=1, LinOutJac=False, LinOutMod=False, OutFmt="ES17.9E3"
    )
    deck.main.set(TMax=deck.main.number("DT"), TStart=0, DT_Out="default", AbortLevel="FATAL")
    inflow = deck.module("InflowWind")
    watch_hub(inflow, deck.hub_height)
    inflow.set(WindType=1, HWindSpeed=wind, RefHt=deck.hub_height, PLexp=0, SensorType=0)
    _make_linearisable(deck)
    if turbine.platform is None:  # its data have this mode, even if the deck holds the tower rigid
        deck.module("ElastoDyn").set(TwFADOF1=True)
    set_start(deck, turbine, wind)
    deck.module("ElastoDyn").set(OoPDefl=_tip_deflection(turbine, wind), Azimuth=30)
    deck.module("ElastoDyn").add_outputs(_OUTPUTS.split())
    deck.save()
    OPENFAST.run(deck.path)
    if not (files := sorted(deck.path.parent.glob(f"{deck.path.stem}.*.lin"))):
        raise RunError(f"OpenFAST wrote no linearisation of {turbine.deck} at {wind:.1f} m/s.")
    return files


def _take_turbine(deck: Deck, turbine: Turbine, settings: OpenFastSettings) -> list[str]:
    """Make the changes of a run, and return those of its warnings that hold for a linear model."""
    overruled = ["ServoDyn", "AeroDyn", *_IDLE] + ["TwFADOF1"] * (turbine.platform is None)
    warnings = set_turbine_data(deck, turbine, changed=(), own=True)
    warnings += apply_rules(deck, settings, silent=overruled)
    servo = deck.module("ServoDyn")
    if devices := [label for label in _DEVICES if servo.number(label, 0)]:
        warnings.append(
            f"{servo.path.name} has {', '.join(devices)} above 0, but the linear plants leave out "
            "structural dampers and flaps. Confirm the design in OpenFAST."
        )
    return warnings


def _make_linearisable(deck: Deck) -> None:
    structure = deck.module("ElastoDyn")
    deck.main.set(CompIce=0)
    structure.set(DrTrDOF=False, YawFrctMod=0)
    structure.set_present(
        **dict.fromkeys(_IDLE + (() if deck.uses("SubDyn") else _IDLE_AFLOAT), False)
    )
    aero = deck.module("AeroDyn")
    rename_aerodyn_models(aero)
    aero.set(UA_Mod=0, DBEMT_Mod=_FROZEN_WAKE, TwrPotent=0, TwrShadow=0)
    aero.set(NacelleDrag=False, CompAA=False)
    aero.set_present(Wake_Mod=1, BldNd_BladesOut=0)
    if deck.uses("SeaState"):
        deck.module("SeaState").set_present(WvDiffQTF=False, WvSumQTF=False, ConstWaveMod=0)
    if deck.uses("HydroDyn"):
        waves = dict.fromkeys(
            ("ExctnMod", "RdtnMod", "MnDrift", "NewmanApp", "DiffQTF", "SumQTF"), 0
        )
        deck.module("HydroDyn").set_present(**waves)


def _tip_deflection(turbine: Turbine, wind: float) -> float:
    flap, point = flap_constants(turbine), SteadyRotor(turbine).operating_point(wind)
    stiffness = flap["flap_stiffness"] + flap["flap_stiffening"] * point.rotor_speed**2
    return float(flap["flap_force"] * point.root_moment * math.cos(point.pitch) ** 2 / stiffness)
