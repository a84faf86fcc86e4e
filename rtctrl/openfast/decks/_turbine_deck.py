"""Making a copy of one turbine's deck ready to run."""

import math
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.openfast._reference import REFERENCE_DECKS, find_deck
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._copy import DeckCopier
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._imperfections import initial_thrust
from rtctrl.openfast.decks._patch import apply_switches, apply_user_changes
from rtctrl.openfast.decks._turbine_data import SAME_TURBINE
from rtctrl.openfast.upgrading._change import V4_2, V5_0, Version
from rtctrl.openfast.upgrading._upgrade import upgrade_main, upgrade_modules
from rtctrl.scenario._scenario import Scenario
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_COUPLINGS = {"loose": 1, "tight": 2, "adaptive": 3}
_CHANNELS = {
    "InflowWind": "Wind1VelX",
    "AeroDyn": "RtVAvgxh RtAeroFxh",
    "ServoDyn": "GenPwr GenTq",
    "ElastoDyn": "GenSpeed RotSpeed Azimuth BldPitch1 BldPitch2 RotTorq TwrBsMyt TTDspFA YawBrTAxp "
    "TwrBsMxt YawBrTAyp NacYaw",
}


def copy_deck(
    name: str | Path, folder: Path, settings: OpenFastSettings, installed: Version | None = None
) -> Deck:
    """A copy in `folder` with the step, coupling and water that the case or our defaults give.

    It is laid out for the `installed` version. If that is unknown, the deck is taken to suit it.
    """
    source = find_deck(name)
    original = Deck(source)
    installed = installed or (V4_2 if original.version == 4 else V5_0)
    _check(original, settings)
    deck = Deck(DeckCopier(folder).copy(source))
    upgrade_main(deck, installed, name)
    if settings.coupling and installed < V5_0:
        raise InputError("openfast.coupling: needs OpenFAST 5. Remove it, or run `rtctrl setup`.")
    step, waves = settings.step, settings.waves
    coupling = _COUPLINGS.get(settings.coupling or "")
    reference = REFERENCE_DECKS.get(name.lower()) if isinstance(name, str) else None
    if reference:
        step, coupling = step or reference.step, coupling or reference.coupling
        waves = reference.waves if waves is None else waves
        # These decks ask for thousands of channels along the blades.
        for module in ("ElastoDyn", "AeroDyn", "BeamDyn"):
            if deck.uses(module):
                deck.module(module).set_present(BldNd_BladesOut=0)
    deck.main.set(CompServo=1, CompInflow=1)
    if step:
        _set_step(deck, step)
    if coupling:
        deck.main.set(ModCoupling=coupling)
    if waves is not None:
        _set_water(deck, waves)
    apply_switches(deck, settings)
    upgrade_modules(deck, installed, name)
    # What follows must see the user's changes; they are made again last, over our own.
    apply_user_changes(deck, settings)
    return deck


def _check(original: Deck, settings: OpenFastSettings) -> None:
    """Refuse what we cannot run while messages can still name the user's own files."""
    main = original.main
    if not original.uses("ElastoDyn"):
        raise InputError(f"{main.where('CompElast')}: set it to 1 or 2; loads need ElastoDyn.")
    if not original.uses("AeroDyn"):
        raise InputError(f"{main.where('CompAero')}: set it to 2; the rotor needs AeroDyn.")
    main.number("DT")
    water = ("SeaState", "HydroDyn") if original.version > 3 else ("HydroDyn",)
    for module in ("InflowWind", "ServoDyn", *(water if settings.waves else ())):
        original.module(module)
    aero, structure = original.module("AeroDyn"), original.module("ElastoDyn")
    aero.files("AFNames", aero.integer("NumAFfiles"))
    aero.file("ADBlFile(1)")
    structure.file("TwrFile")


def _set_step(deck: Deck, step: float) -> None:
    deck.main.set(DT=step)
    deck.module("ElastoDyn").set(DT="default")
    deck.module("AeroDyn").set(DTAero="default")
    deck.module("ServoDyn").set(DT="default", DLL_DT="default")


def _set_water(deck: Deck, waves: bool) -> None:
    floats = deck.main.integer("CompMooring") > 0 or not deck.uses("SubDyn")
    if waves:
        deck.main.set(CompSeaSt=1, CompHydro=1)
    elif floats and deck.uses("SeaState"):
        deck.module("SeaState").set(WaveMod=0)  # it needs the water to float in
    else:
        deck.main.set(CompSeaSt=0, CompHydro=0)


def set_run(deck: Deck, scenario: Scenario) -> None:
    """Duration and output."""
    step = deck.main.number("DT")
    if step <= 0:
        raise InputError(f"{deck.main.where('DT')}: the step must be above zero.")
    deck.main.set(
        AbortLevel="FATAL",
        TMax=scenario.duration,
        DT_Out=step * max(1, math.floor(scenario.output_step / step + 1e-6)),
        TStart=0,
        OutFileFmt=2,
        SttsTime=1,
        Linearize=False,
        CalcSteady=False,
    )
    for module, channels in _CHANNELS.items():
        deck.module(module).add_outputs(channels.split())
    if deck.module("ElastoDyn").integer("NumBl") == 3:
        deck.module("ElastoDyn").add_outputs(["BldPitch3"])
    if deck.uses("BeamDyn"):
        deck.module("BeamDyn").add_outputs(["RootMyr"])
    else:
        deck.module("ElastoDyn").add_outputs(["RootMyb1"])


def free_yaw(deck: Deck, needed: bool) -> None:
    """Let the controller turn the nacelle. Unless that is `needed`, a rigid bearing stays so."""
    structure = deck.module("ElastoDyn")
    if needed:
        check_yaw_drive(deck)
        structure.set(YawDOF=True)
    if structure.flag("YawDOF"):
        deck.module("ServoDyn").set(YCMode=5, TYCOn=0)


def check_yaw_drive(deck: Deck) -> None:
    servo = deck.module("ServoDyn")
    if servo.number("YawSpr") <= 0:
        raise InputError(
            f"{servo.path.name} has YawSpr {servo.text('YawSpr')}, but yaw control turns the "
            "nacelle through that spring. Give the yaw drive's stiffness, or turn yaw control off."
        )


def set_idling(deck: Deck) -> None:
    """The models of induction and dynamic stall do not hold for a feathered rotor."""
    deck.module("AeroDyn").set_present(Wake_Mod=0, UA_Mod=0, WakeMod=0, AFAeroMod=1)


def check_same_turbine(deck: Deck, turbine: Turbine, name: str | Path) -> None:
    """A controller tuned for another turbine would run, and give loads that mean nothing."""
    structure = deck.module("ElastoDyn")
    expected = {"TipRad": turbine.rotor.radius, "GBRatio": turbine.drivetrain.gear_ratio}
    expected["NumBl"] = turbine.rotor.blades
    for label, value in expected.items():
        if not math.isclose(structure.number(label), value, rel_tol=SAME_TURBINE):
            raise InputError(
                f"The deck {name} has {label} {structure.number(label):g}, and the turbine "
                f"{turbine.name} {value:g}. Make the deck's own turbine with `rtctrl import`, "
                "and name that in `turbine`."
            )


def set_start(
    deck: Deck, turbine: Turbine, wind: float | None, scenario: Scenario | None = None
) -> None:
    """Start in the steady state for this wind, or with None feathered and at rest.

    The tower rests under the thrust that the `scenario`'s rotor has at its start.
    """
    speed, pitch, thrust, torque = 0.0, turbine.pitch.maximum, 0.0, 0.0
    if wind is not None:
        point = SteadyRotor(turbine).operating_point(wind)
        speed, pitch, thrust = float(point.rotor_speed), float(point.pitch), float(point.thrust)
        torque = float(point.generator_torque) * turbine.drivetrain.gear_ratio
        thrust = initial_thrust(turbine, scenario, point) if scenario else thrust
    structure = deck.module("ElastoDyn")
    structure.set(RotSpeed=speed * 30 / math.pi)
    structure.set(**{f"BlPitch({blade})": math.degrees(pitch) for blade in (1, 2, 3)})
    tower = turbine.tower
    # Hardly anything damps the side-side mode, so a start off its rest would ring for minutes.
    if structure.flag("TwSSDOF1") and turbine.platform is None:
        stiffness = tower.modal_mass * tower.side_mode[0] ** 2
        structure.set(TTDspSS=-tower.top_travel * tower.top_slope * torque / stiffness)
    # On a support that yields, part of the travel is not the tower's own.
    if structure.flag("TwFADOF1") and not structure.flag("PtfmPDOF"):
        structure.set(TTDspFA=tower.top_travel * thrust / (tower.modal_mass * tower.frequency**2))


def controller_step(deck: Deck) -> float:
    """The time between ServoDyn's calls of the library, s."""
    servo = deck.module("ServoDyn")
    return servo.number("DLL_DT", servo.number("DT", deck.main.number("DT")))
