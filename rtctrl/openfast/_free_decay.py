"""A floater's natural modes, measured in OpenFAST: let go in still air and still water.

Moorings, ballast and added stiffness then all count as they do in a run.
"""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl._errors import RunError
from rtctrl.files._outb import read_output
from rtctrl.openfast._process import OPENFAST
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._turbine_deck import copy_deck

_DURATION, _SAMPLE_STEP = 80.0, 0.2  # s
# Small, so that tendons stay taut.
_TILT, _BEND = 0.4, 0.3  # deg of the platform, and m at the tower top
_CHANNELS = ("PtfmSurge", "PtfmPitch", "TTDspFA")
_ORDER = 16
_MOST_DAMPING = 0.4
_LEAST_SHARE = 0.1  # of the largest mode's motion
_LEAST_TILT_OVER_SURGE = 0.3
_LONGEST_PERIOD = 60.0  # s; a spar also tilts with its slower surge


class FloaterModes(NamedTuple):
    """In rad/s. `tower` is the next mode above, if the tower bends."""

    pitch: float
    tower: float | None


def measure_modes(path: Path) -> FloaterModes:
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
        deck = copy_deck(path, Path(scratch), OpenFastSettings(waves=False), OPENFAST.version())
        step = _let_go(deck)
        deck.save()
        OPENFAST.run(deck.path)
        output = read_output(deck.path.with_suffix(".outb"), _CHANNELS)
    lever = deck.hub_height - deck.module("ElastoDyn").number("PtfmRefzt")
    return identify_modes(output.values * [1.0, math.radians(lever), 1.0], step)


def _let_go(deck: Deck) -> float:
    """Returns the time between the samples of the result, s."""
    step = deck.main.number("DT") * max(round(_SAMPLE_STEP / deck.main.number("DT")), 1)
    deck.main.set(TMax=_DURATION, DT_Out=step, TStart=0, OutFileFmt=2, Linearize=False)
    deck.main.set(CompInflow=0, CompAero=0, CompServo=0, AbortLevel="FATAL", CalcSteady=False)
    structure = deck.module("ElastoDyn")
    structure.set(GenDOF=False, DrTrDOF=False, YawDOF=False, RotSpeed=0, NacYaw=0)
    structure.set_present(PitchDOF=False, BldNd_BladesOut=0)
    structure.set(PtfmSurge=0, PtfmPitch=_TILT, TTDspFA=_BEND * structure.flag("TwFADOF1"))
    structure.add_outputs(_CHANNELS)
    if deck.uses("HydroDyn"):  # still water exerts no wave forces, and their files are slow to read
        deck.module("HydroDyn").set_present(ExctnMod=0, MnDrift=0, NewmanApp=0, DiffQTF=0, SumQTF=0)
    return step


def identify_modes(motion: Array, step: float) -> FloaterModes:
    """`motion[sample]` is the hub's travel by surge, by platform pitch and by tower bending, m."""
    poles, shapes = _ringing(motion, step)
    surge, tilt, bend = np.abs(shapes).T
    nodding = np.abs(shapes[:, 1] + shapes[:, 2])
    least = np.maximum(_LEAST_SHARE * nodding.max(initial=0.0), _LEAST_TILT_OVER_SURGE * surge)
    pitching = (nodding > least) & (np.abs(poles) > math.tau / _LONGEST_PERIOD)
    if not (pitching.any() and tilt.any()):
        raise RunError("The platform did not swing in pitch.")
    pitch = float(np.abs(poles[pitching]).min())
    bending = np.where(np.abs(poles) > 1.2 * pitch, bend, 0.0)
    found = bending.max() > _LEAST_SHARE * _BEND
    return FloaterModes(pitch, float(abs(poles[bending.argmax()])) if found else None)


def _ringing(motion: Array, step: float) -> tuple[Complexes, Complexes]:
    """Poles and amplitudes by channel, from the matrix pencil method (Hua and Sarkar 1990)."""
    windows = np.lib.stride_tricks.sliding_window_view(motion, len(motion) // 2, axis=0)
    basis = np.linalg.svd(windows.reshape(-1, windows.shape[-1]), full_matrices=False)[2][:_ORDER].T
    roots = np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]).astype(complex)
    roots = roots[(np.abs(roots) > 1e-6) & (np.abs(roots) < 1.05)]
    shapes = 2 * np.linalg.lstsq(roots ** np.arange(len(motion))[:, None], motion)[0]
    poles = np.log(roots) / step
    swings = (poles.imag > 0) & (np.abs(poles.real) < _MOST_DAMPING * np.abs(poles))
    return poles[swings], shapes[swings]
