"""Parameter files of ROSCO 2.7 to 2.9, in the terms of 2.10.

ROSCO 2.10 looks each value up by its name, so new lines may stand anywhere.
"""

from rtctrl._errors import InputError
from rtctrl.openfast.decks._input_file import InputFile, Value, format_value

# VS_ControlMode before 2.9: the torque law below rated, and whether power is constant above it.
_OLD_TORQUE_MODES = {0: (1, 0), 1: (1, 1), 2: (2, 0), 3: (2, 1)}


def holds_constant_power(file: InputFile) -> bool:
    if "VS_ConstPower" in file:
        return bool(file.integer("VS_ConstPower"))
    return bool(_old_torque_mode(file)[1])


def _old_torque_mode(file: InputFile) -> tuple[int, int]:
    mode = file.integer("VS_ControlMode", 0)
    if mode not in _OLD_TORQUE_MODES:
        raise InputError(f"{file.where('VS_ControlMode')}: with no VS_ConstPower, give 0 to 3.")
    return _OLD_TORQUE_MODES[mode]


def upgrade_rosco(file: InputFile) -> None:
    """The changes keep what the older version did."""
    new = {} if "F_VSRefSpdCornerFreq" in file else _control_laws(file)
    if "SD_Time" not in file:
        new |= {label: value for label, value in _shutdown(file).items() if label not in file}
    if new:
        lines = [f"{format_value(value):<14} ! {label}" for label, value in new.items()]
        file.replace_lines(len(file.lines), len(file.lines), ["", "! Added for ROSCO 2.10", *lines])


def _control_laws(file: InputFile) -> dict[str, Value]:
    if "PF_Mode" not in file:
        raise InputError(
            f"{file.path}: is for ROSCO 2.6 or older, and the baseline is ROSCO 2.10. Tune it "
            "again with ROSCO's toolbox, or name your own library with --controller."
        )
    new: dict[str, Value] = {}
    if "VS_ConstPower" not in file:
        law, new["VS_ConstPower"] = _old_torque_mode(file)
        file.set(VS_ControlMode=law)
    # The speed reference used to follow the filtered wind estimate, or the filtered power.
    by_power = file.integer("VS_ControlMode") == 3
    new["F_VSRefSpdCornerFreq"] = file.number("VS_PwrFiltF" if by_power else "F_WECornerFreq")
    return new | _notches(file)


def _notches(file: InputFile) -> dict[str, Value]:
    kind = file.integer("F_NotchType", 0)
    if not kind:
        return {}
    dampings = file.numbers("F_NotchBetaNumDen")
    return {
        "F_NumNotchFilts": 1,
        "F_NotchFreqs": file.number("F_NotchCornerFreq"),
        "F_NotchBetaNum": dampings[0],
        "F_NotchBetaDen": dampings[-1],
        "F_GenSpdNotch_N": int(kind in (1, 3)),
        "F_GenSpdNotch_Ind": 1,
        "F_TwrTopNotch_N": int(kind >= 2),
        "F_TwrTopNotch_Ind": 1,
    }


def _shutdown(file: InputFile) -> dict[str, Value]:
    """The one trigger was a high pitch, and the stop was at the full rates.

    A shutdown that is off gets all its settings too, because a planned stop turns it on.
    """
    others = ("SD_TimeActivate", "SD_EnableYawError", "SD_EnableGenSpeed", "SD_EnableTime")
    unused = ("SD_MaxYawError", "SD_MaxGenSpd", "SD_Time", "SD_MaxPit")
    corners = ("SD_PitchCornerFreq", "SD_YawErrorCornerFreq", "SD_GenSpdCornerFreq")
    values: dict[str, Value] = dict.fromkeys((*others, *unused), 0)
    return values | {
        **dict.fromkeys(corners, file.number("SD_CornerFreq") if "SD_CornerFreq" in file else 1),
        **dict.fromkeys(("SD_EnablePitch", "SD_Method", "SD_Stage_N"), 1),
        "SD_StageTime": 1000.0,
        "SD_StagePitch": file.number("PC_MaxPit"),
        "SD_MaxTorqueRate": file.number("VS_MaxRat"),
        "SD_MaxPitchRate": file.number("PC_MaxRat"),
    }
