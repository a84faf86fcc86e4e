"""Linear plants from OpenFAST's .lin files."""

import math
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import control
import numpy as np
from openfast_io.FAST_linearization_reader import FASTLinearizationFile

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.design.plants._linear_plant import INPUTS, OUTPUTS, LinearPlant
from rtctrl.design.plants._multiblade import RATE, coleman, find_triplets

LARGEST_FILE = 500_000_000
WIND_SPREAD = 0.05
# Patterns in order of preference. AeroDyn declares a wind input much like InflowWind's.
INPUT_LABELS = (
    ("^IfW Extended input: horizontal wind speed",),
    ("Extended input: collective blade-pitch command",),
    ("^ED.* Generator torque",),
)
OUTPUT_LABELS = ((" GenSpeed,",), (" YawBrTAxp,", " NcIMUTAxs,"), (" TwrBsMyt,",))
TO_SI = {"rpm": math.pi / 30, "m/s^2": 1.0, "kn-m": 1e3, "n-m": 1.0, "rad/s": 1.0}
TO_SI["deg/s^2"] = math.pi / 180

Patterns = tuple[tuple[str, ...], ...]


class Signals(NamedTuple):
    """What to read beyond the inputs and outputs of a `LinearPlant`."""

    further_inputs: Patterns = ()
    further_outputs: Patterns = ()


class LinearModel(NamedTuple):
    """A, B, C and D in the fixed frame, the states' names, and wind, pitch and rotor speed."""

    matrices: tuple[Array, Array, Array, Array]
    states: list[str]
    point: tuple[float, float, float]


def read_linearisation(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
) -> LinearPlant:
    """Average the .lin files of one operating point over azimuth.

    Rotating states go through the multi-blade transform, the azimuth state is dropped, and a
    torque law that ServoDyn had closed is opened if `GenTq` is among the outputs.
    """
    names = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(p) for p in paths]
    model = read_model(names, Signals())
    system = control.ss(*model.matrices, inputs=list(INPUTS), outputs=list(OUTPUTS))
    return LinearPlant(system, *model.point)


def read_model(names: list[Path], signals: Signals) -> LinearModel:
    if not names:
        raise InputError("no .lin files given: name those of one operating point")
    files = [_read(name) for name in names]
    models = []
    for name, file in zip(names, files, strict=True):
        try:
            _require_same_point(file, files[0], names[0])
            models.append(_fixed_frame_model(file, signals))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    a, b, c, d = (np.array(each) for each in zip(*models, strict=True))
    # The median, as the direct term from pitch to tower moment has outliers at some azimuths.
    matrices = a.mean(axis=0), b.mean(axis=0), c.mean(axis=0), np.median(d, axis=0)
    wind, pitch, _ = np.mean([file["u"][_columns(file)] for file in files], axis=0, dtype=float)
    speed = float(np.mean([file["RotSpeed"] for file in files]))
    states = [text for text in files[0]["x_info"]["Description"] if not _is_azimuth(text)]
    return LinearModel(matrices, states, (float(wind), float(pitch), speed))


def _is_azimuth(state: str) -> bool:
    """Azimuth is periodic: its column averages to a false, unstable stiffness."""
    return "DOF_GeAz" in state and RATE not in state


def _read(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"{path}: no such file; name the .lin files of one operating point")
    if not 0 < path.stat().st_size <= LARGEST_FILE:
        raise InputError(f"{path}: a .lin file holds between 1 and {LARGEST_FILE} bytes")
    remedy = "use the file as OpenFAST wrote it, with LinInputs and LinOutputs at 1 or 2"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file = FASTLinearizationFile(str(path))
    except Exception as error:  # openfast-io raises bare Exception, and others by accident
        cause = str(error).partition("\n")[0]
        raise InputError(f"{path}: not a readable .lin file ({cause}); {remedy}") from None
    for key in ("x", "u", "y", "A", "B", "C", "D", "Azimuth", "RotSpeed"):
        if file.get(key) is None:
            raise InputError(f"{path}: '{key}' is missing; {remedy}")
    return file


def _require_same_point(file: Any, first: Any, first_name: Path) -> None:
    if file["x_info"]["Description"] != first["x_info"]["Description"]:
        raise InputError(f"its states differ from those of {first_name}; use files of one run")
    wind, expected = (float(each["u"][_columns(each)[0]]) for each in (file, first))
    if abs(wind - expected) > WIND_SPREAD:
        raise InputError(
            f"its wind is {wind:g} m/s but that of {first_name} is {expected:g} m/s; "
            "read one operating point at a time"
        )


def _find(descriptions: list[str], patterns: tuple[str, ...]) -> int | None:
    for pattern in patterns:
        for index, description in enumerate(descriptions):
            if re.search(pattern, description, re.IGNORECASE):
                return index
    return None


def _require(descriptions: list[str], patterns: tuple[str, ...], remedy: str) -> int:
    index = _find(descriptions, patterns)
    if index is None:
        label = patterns[0].replace(".*", "").strip("^ ,")
        raise InputError(f"'{label}' is missing; {remedy}")
    return index


def _columns(file: Any, further: Patterns = ()) -> list[int]:
    remedy = "linearise with ElastoDyn and InflowWind on, and LinInputs at 1 or 2"
    return [
        _require(file["u_info"]["Description"], each, remedy) for each in INPUT_LABELS + further
    ]


def _output_row(file: Any, index: int, columns: list[int]) -> tuple[Array, Array]:
    description = file["y_info"]["Description"][index]
    unit = description.rpartition(",")[2].strip(" ()").lower()
    if unit not in TO_SI:
        raise InputError(f"the unit of '{description}' is unknown; use OpenFAST's own channel")
    return TO_SI[unit] * file["C"][index], TO_SI[unit] * file["D"][index, columns]


def _fixed_frame_model(file: Any, signals: Signals) -> tuple[Array, Array, Array, Array]:
    outputs, states = file["y_info"]["Description"], file["x_info"]["Description"]
    remedy = "add it to ElastoDyn's OutList and linearise again"
    columns, wanted = (
        _columns(file, signals.further_inputs),
        OUTPUT_LABELS + signals.further_outputs,
    )
    rows = [_output_row(file, _require(outputs, each, remedy), columns) for each in wanted]
    c, d = (np.array(each) for each in zip(*rows, strict=True))
    a, b = file["A"], file["B"][:, columns]
    if (torque := _find(outputs, (" GenTq,",))) is not None:
        law = _output_row(file, torque, columns)[0]
        a, c = a - np.outer(b[:, 2], law), c - np.outer(d[:, 2], law)
    triplets = find_triplets(states, [flag == "T" for flag in file["x_info"]["RotatingFrame"]])
    transform, rate = coleman(triplets, len(a), float(file["Azimuth"]), float(file["RotSpeed"]))
    a, b = np.linalg.solve(transform, a @ transform - rate), np.linalg.solve(transform, b)
    keep = [i for i, text in enumerate(states) if not _is_azimuth(text)]
    return a[np.ix_(keep, keep)], b[keep], (c @ transform)[:, keep], d
