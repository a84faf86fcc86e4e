"""What becomes of each label of InflowWind, ElastoDyn and ServoDyn: the case decides, not the deck.

One table is applied to every deck, and is printed in the manual's reference.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from enum import Enum

from rtctrl._errors import InputError
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile, format_value
from rtctrl.openfast.decks._patch import is_patched
from rtctrl.openfast.decks._turbine_deck import controller_step

NEVER, _DECKS_NEVER = 1e9, 9999.0  # s; a long run reaches the second
_DLL = 5  # ServoDyn's mode for a controller library
_MOST_PLATFORM_YAW = 1.0  # deg, which a floater's rest position may have


class Treatment(Enum):
    """The values are the manual's words."""

    SET = "Set"
    RESET = "Reset, with a warning"
    KEPT = "Kept"
    NOTED = "Kept, with a warning"
    REFUSED = "Refused"
    UNUSED = "No effect"


SET, RESET, KEPT, NOTED, REFUSED, UNUSED = Treatment


@dataclass(frozen=True)
class Rule:
    """`text` is for the manual and for the message. In `names`, `#` stands for each blade.

    `usual` is the value that is set, or that passes without a word. Where it is None, the work is
    done by the code for the wind, the start, the controller or the turbine's data. A rule holds
    only `when` the deck is so, and a user's own .fstf file may make it another treatment.
    """

    treatment: Treatment
    names: str
    text: str
    usual: bool | float | str | None = None
    when: Callable[[Deck], bool] = lambda _: True
    in_own_farm: Treatment | None = None

    @property
    def labels(self) -> list[str]:
        every = (name.replace("#", blade) for name in self.names.split() for blade in "123")
        return list(dict.fromkeys(every))


def _servo(deck: Deck, label: str) -> float:
    return deck.module("ServoDyn").number(label)


def _cannot_brake(deck: Deck) -> bool:
    return deck.main.integer("ModCoupling", 1) != 1 or _servo(deck, "HSSBrMode") in (3, 4)


def _lacks_induction(deck: Deck) -> bool:
    aero = deck.module("AeroDyn")
    return aero.integer("Wake_Mod", aero.integer("WakeMod", 1)) == 0


_INFLOW = (
    Rule(
        SET,
        "WindType HWindSpeed RefHt PLexp Filename_Uni RefHt_Uni RefLength FileName_BTS",
        "The wind is the case's, with its speed at the deck's hub height.",
    ),
    Rule(
        RESET,
        "PropagationDir VFlowAng",
        "The case's wind blows along x, unless its `wind` keys turn or tilt it.",
        0,
        in_own_farm=UNUSED,
    ),
    Rule(
        RESET,
        "VelInterpCubic",
        "A cubic would overshoot between the corners of a step, a ramp or a table.",
        False,
        in_own_farm=UNUSED,
    ),
    Rule(
        SET,
        "NWindVel WindVxiList WindVyiList WindVziList",
        "The first point is the hub, and the others are kept.",
    ),
    Rule(
        KEPT,
        "SensorType NumPulseGate PulseSpacing NumBeam FocalDistanceX FocalDistanceY FocalDistanceZ "
        "RotorApexOffsetPos URefLid MeasurementInterval LidRadialVel ConsiderHubMotion",
        "The lidar only measures, for a library that reads it.",
    ),
    Rule(
        UNUSED,
        "FileNameRoot TowerFile FileName_u FileName_v FileName_w nx ny nz dx dy dz RefHt_Hawc "
        "ScaleMethod SFx SFy SFz SigmaFx SigmaFy SigmaFz URef WindProfile PLExp_Hawc Z0 XOffset",
        "They belong to wind files of Bladed and HAWC2.",
    ),
    Rule(KEPT, "Echo SumPrint", "They change only what is written."),
)

_STRUCTURE = (
    Rule(
        SET,
        "RotSpeed BlPitch(#)",
        "A run starts in the steady state for its first wind, or feathered and at rest.",
    ),
    Rule(
        SET,
        "Azimuth OoPDefl IPDefl TTDspFA TTDspSS",
        "Blade 1 points up and the blades are straight. A fixed tower has its steady deflection.",
        0,
        in_own_farm=KEPT,
    ),
    Rule(RESET, "NacYaw", "The nacelle starts along x, as the wind does.", 0, in_own_farm=NOTED),
    Rule(RESET, "AzimB1Up", "A controller takes an azimuth of 0 for blade 1 pointing up.", 0),
    Rule(RESET, "GenDOF", "The rotor speed must be free to change.", True),
    Rule(
        REFUSED,
        "PtfmYaw",
        "More than 1 deg would turn the rotor from the wind, and moorings may depend on it.",
        0,
        lambda deck: abs(deck.module("ElastoDyn").number("PtfmYaw")) > _MOST_PLATFORM_YAW,
        in_own_farm=NOTED,
    ),
    Rule(REFUSED, "Furling", "OpenFAST has no furling.", False),
    Rule(REFUSED, "NumBl TipRad GBRatio", "They must be within 3 % of the case's turbine."),
    Rule(
        NOTED,
        "PtfmSurge PtfmSway PtfmHeave PtfmRoll PtfmPitch",
        "The platform starts displaced, and stays so where it is not free to move.",
        0,
    ),
    Rule(
        NOTED,
        "TwFADOF1 TwSSDOF1",
        "Without its first modes the tower does not swing, and a damper cannot lower its loads.",
        True,
    ),
    Rule(
        NOTED,
        "FlapDOF1 EdgeDOF",
        "Without their first modes, ElastoDyn's blades give the loads of a stiffer rotor.",
        True,
        lambda deck: not deck.uses("BeamDyn"),
    ),
    Rule(
        NOTED,
        "YawDOF",
        "With `YawSpr` 0, the nacelle turns freely. Yaw control switches `YawDOF` on.",
        False,
        lambda deck: _servo(deck, "YawSpr") <= 0,
    ),
    Rule(
        NOTED,
        "TowerHt Twr2Shft OverHang ShftTilt",
        "The warning is for a hub height that is more than 3 % from the turbine's.",
    ),
    Rule(SET, "GenIner GBoxEff", "They are the turbine's data, and a difference gets a warning."),
    Rule(
        KEPT,
        "PitchDOF PBrIner(#) BlPIner(#)",
        "`PitchDOF` is switched off, with a warning, unless it is the turbine's pitch actuator.",
    ),
    Rule(
        KEPT,
        "FlapDOF2 TeetDOF DrTrDOF TwFADOF2 TwSSDOF2 PtfmSgDOF PtfmSwDOF PtfmHvDOF PtfmRDOF "
        "PtfmPDOF PtfmYDOF TeetDefl HubRad PreCone(#) HubCM UndSling Delta3 ShftGagL NacCMxn "
        "NacCMyn NacCMzn NcIMUxn NcIMUyn NcIMUzn TowerBsHt PtfmCMxt PtfmCMyt PtfmCMzt PtfmRefxt "
        "PtfmRefyt PtfmRefzt TipMass(#) HubMass HubIner HubIner_Teeter NacMass NacYIner YawBrMass "
        "PtfmMass PtfmRIner PtfmPIner PtfmYIner PtfmXYIner PtfmYZIner PtfmXZIner BldFile(#) "
        "TeetMod TeetDmpP TeetDmp TeetCDmp TeetSStP TeetHStP TeetSSSp TeetHSSp YawFrctMod M_CSmax "
        "M_FCSmax M_MCSmax M_CD M_FCD M_MCD sig_v sig_v2 OmgCut DTTorSpr DTTorDmp TwrFile",
        "They describe the turbine.",
    ),
    Rule(KEPT, "Method DT BldNodes TwrNodes", "`openfast.step` replaces `DT`."),
    Rule(
        KEPT,
        "Echo SumPrint NTwGages TwrGagNd NBlGages BldGagNd BldNd_BladesOut BldNd_BlOutNd",
        "They change only what is written.",
    ),
    Rule(UNUSED, "FurlFile OutFile TabDelim OutFmt TStart DecFact", "OpenFAST does not use them."),
)

_SERVO = (
    Rule(SET, "PCMode VSContrl", "The case's controller commands pitch and torque.", _DLL),
    Rule(SET, "DLL_FileName DLL_InFile DLL_ProcName", "They name the case's controller."),
    Rule(RESET, "TPCOn TimGenOn", "The controller acts from the start.", 0),
    Rule(RESET, "GenTiStr GenTiStp", "Only the case connects and disconnects the generator.", True),
    Rule(RESET, "TPitManS(#) TimGenOf", "Only the case has stops and faults.", NEVER),
    Rule(
        RESET,
        "THSSBrDp",
        "The brake is not applied by the clock.",
        NEVER,
        lambda deck: _servo(deck, "HSSBrMode") not in (0, _DLL),
    ),
    Rule(
        RESET,
        "HSSBrMode",
        "Modes 1 and 5 are kept with loose coupling. Tight coupling allows no brake.",
        0,
        _cannot_brake,
    ),
    Rule(RESET, "YawNeut", "The yaw spring holds the nacelle along x.", 0, in_own_farm=NOTED),
    Rule(
        RESET,
        "TYawManS",
        "A timed manoeuvre takes the nacelle from the controller.",
        NEVER,
        in_own_farm=NOTED,
    ),
    Rule(RESET, "NacYaw_North", "Tower dampers take the heading for the nacelle's yaw.", 0),
    Rule(
        RESET,
        "YCMode",
        "Modes 3 and 4 need another program. Yaw control sets 5, and otherwise 0 and 5 are kept.",
        0,
        lambda deck: _servo(deck, "YCMode") != _DLL,
    ),
    Rule(
        SET,
        "TYCOn Ptch_Cntrl",
        "They allow the yaw and individual pitch of our controller and of ROSCO. Any other library "
        "gets the deck's values.",
    ),
    Rule(REFUSED, "YawSpr", "Yaw control needs a spring. Any value above 0 is kept."),
    Rule(
        NOTED,
        "DT DLL_DT",
        "The controller is called less often than OpenFAST steps. `openfast.step` sets both steps.",
        "default",
        lambda deck: controller_step(deck) > 1.5 * deck.main.number("DT"),
    ),
    Rule(NOTED, "DLL_Ramp", "The ramp delays the pitch demand by one call.", False),
    Rule(NOTED, "AfCmode", "Flaps act on the blades, and the turbine's data do not hold them.", 0),
    Rule(
        NOTED,
        "NumBStC NumNStC NumTStC NumSStC",
        "Structural dampers or prescribed forces act, and the turbine's data do not hold them.",
        0,
    ),
    Rule(SET, "GenEff", "It is the turbine's, and a difference gets a warning."),
    Rule(
        KEPT,
        "BPCutoff PitSpr(#) PitDamp(#)",
        "A lag is switched off, with a warning, unless it is the turbine's pitch actuator.",
    ),
    Rule(
        KEPT,
        "YawDamp HSSBrDT HSSBrTqF AfC_Mean AfC_Amp AfC_Phase BStCfiles NStCfiles TStCfiles "
        "SStCfiles CCmode",
        "They describe the turbine.",
    ),
    Rule(
        KEPT,
        "Ptch_SetPnt Ptch_Min Ptch_Max PtchRate_Min PtchRate_Max Gain_OM GenSpd_MinOM GenSpd_MaxOM "
        "GenSpd_Dem GenTrq_Dem GenPwr_Dem DLL_NumTrq GenSpd_TLU GenTrq_TLU",
        "ServoDyn only passes them to the library, and ours does not read them.",
    ),
    Rule(KEPT, "Echo SumPrint", "They change only what is written."),
    Rule(
        UNUSED,
        "PitNeut(#) PitManRat(#) BlPitchF(#) GenModel SpdGenOn VS_RtGnSp VS_RtTq VS_Rgn2K VS_SlPc "
        "SIG_SlPc SIG_SySp SIG_RtTq SIG_PORt TEC_Freq TEC_NPol TEC_SRes TEC_RRes TEC_VLL TEC_SLR "
        "TEC_RLR TEC_MR YawManRat NacYawF",
        "They belong to the modes and manoeuvres that are switched off above.",
    ),
    Rule(UNUSED, "OutFile TabDelim OutFmt TStart", "OpenFAST does not use them."),
)

_AERO = (
    Rule(
        NOTED,
        "Wake_Mod WakeMod",
        "Mode 0 has no induction, which is right only for a parked rotor.",
        1,
        _lacks_induction,
    ),
)

RULES = {"InflowWind": _INFLOW, "ElastoDyn": _STRUCTURE, "ServoDyn": _SERVO, "AeroDyn": _AERO}


def apply_rules(
    deck: Deck, settings: OpenFastSettings, own_farm: bool = False, silent: Container[str] = ()
) -> list[str]:
    """Returns the warnings. A label in `openfast.patch` is part of the case, and is left alone.

    `silent` has the modules and labels that a caller without a case will itself overrule.
    """
    warnings = []
    for module, rules in RULES.items():
        file = deck.module(module)
        for rule in rules:
            treatment = (own_farm and rule.in_own_farm) or rule.treatment
            if rule.usual is None or treatment in (KEPT, UNUSED) or not rule.when(deck):
                continue
            labels = [label for label in rule.labels if not is_patched(settings, module, label)]
            found = {k: file.text(k) for k in labels if _is_unusual(file, k, rule.usual)}
            if found and treatment is REFUSED:
                raise InputError(_message(file, rule, treatment, found))
            told = {label: value for label, value in found.items() if label not in silent}
            if told and treatment is not SET and module not in silent:
                way_out = f" openfast.patch.{module} overrules this."
                can_patch = treatment is RESET and not silent
                warnings.append(_message(file, rule, treatment, told) + way_out * can_patch)
            if treatment is NOTED and rule.usual == NEVER and not found:
                treatment = SET  # no event is meant, however long the run
            if treatment in (SET, RESET):
                file.set(**dict.fromkeys(labels, rule.usual))
    return warnings


def _is_unusual(file: InputFile, label: str, usual: bool | float | str) -> bool:
    if label not in file:
        return False
    if isinstance(usual, bool):
        return file.flag(label) != usual
    if isinstance(usual, str):
        return file.text(label).lower() != usual
    value = file.number(label, usual)
    return value < _DECKS_NEVER if usual == NEVER else value != usual


def _message(file: InputFile, rule: Rule, treatment: Treatment, found: dict[str, str]) -> str:
    assert rule.usual is not None
    start = f"{file.path.name} has {', '.join(f'{k} {value}' for k, value in found.items())}"
    reason, usual = rule.text.replace("`", ""), format_value(rule.usual)
    if treatment is REFUSED:
        return f"{start}. {reason} Set it to {usual} in the deck."
    if treatment is RESET:
        done = "without that event" if rule.usual == NEVER else f"with {usual}"
        return f"{start}, and OpenFAST ran {done}. {reason}"
    if rule.treatment is NOTED:
        return f"{start}, and OpenFAST ran so. {reason}"
    return f"{start}, and FAST.Farm ran so. That turbine may not face the wind of the .fstf file."
