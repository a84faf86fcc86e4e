"""Linear plants from OpenFAST's own linearisation of a turbine's deck."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import control
import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.design.plants._lin_file import Signals, read_model
from rtctrl.design.plants._linear_plant import ALL_INPUTS, ALL_OUTPUTS, LinearPlant, Variation
from rtctrl.design.plants._uncertainty import behind
from rtctrl.files._notices import collected
from rtctrl.openfast._linearisation import run_linearisation
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_SHEAR, _PUSH = ("^IfW Extended input: vertical power-law",), ("^ED.* Platform X force",)
_OUTPUTS = (" RootMyc1,",), (" RootMyc2,",), (" RootMyc3,",), (" NcIMURAys,",)
_WIND, _PITCH, _COSINE = (ALL_INPUTS.index(name) for name in ("wind", "pitch", "wind_cosine"))
_FAST_MODULES = ("MD ", "MAP ", "SD ")  # moorings and the support's inner modes follow at once
_TOWER_MODE = "1st tower fore-aft bending mode"
_MEAN_RADIUS = 2 / 3  # of the tip's, at which a blade's moment feels the shear


class OpenFastPlants:
    """A `PlantSource` that runs OpenFAST at `winds`, and interpolates between them."""

    def __init__(self, turbine: Turbine, winds: Sequence[float], waves: bool) -> None:
        if turbine.deck is None:
            raise InputError(f"plants: {turbine.name} names no OpenFAST deck. Use builtin.")
        self._steady, self._winds = SteadyRotor(turbine), np.array(winds)
        self._signals = Signals((_SHEAR, _PUSH) if waves else (_SHEAR,), _OUTPUTS)
        with collected() as self.warnings:
            models = [self._linearise(wind) for wind in winds]
        self._joints, self._states = np.array([joint for joint, _ in models]), models[0][1]

    def _linearise(self, wind: float) -> tuple[Array, list[str]]:
        """[[A, B], [C, D]] with ALL_INPUTS and ALL_OUTPUTS, and the names of its states."""
        turbine, waves = self._steady.turbine, _PUSH in self._signals.further_inputs
        with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
            model = read_model(
                run_linearisation(turbine, wind, Path(scratch), waves), self._signals
            )
        a, b, c, d = model.matrices
        n = len(a)
        joint = np.block([[a, b], [c, d]])
        joint = np.vstack([joint[: n + 3], joint[n + 3 : n + 6].mean(axis=0), joint[n + 6]])
        joint[:, n + _COSINE] /= (
            wind * _MEAN_RADIUS * turbine.rotor.radius / turbine.tower.hub_height
        )
        # OpenFAST has no lateral shear.
        joint = np.insert(joint, [n + _COSINE + 1] * (1 if waves else 2), 0.0, axis=1)
        fast = np.flatnonzero([name.startswith(_FAST_MODULES) for name in model.states])
        rows, columns = (np.setdiff1d(np.arange(size), fast) for size in joint.shape)
        settled = np.linalg.lstsq(joint[np.ix_(fast, fast)], joint[np.ix_(fast, columns)])[0]
        reduced = joint[np.ix_(rows, columns)] - joint[np.ix_(rows, fast)] @ settled
        return reduced, [name for name in model.states if not name.startswith(_FAST_MODULES)]

    def __call__(self, wind: float, change: Variation) -> LinearPlant:
        weights = [np.interp(wind, self._winds, unit) for unit in np.eye(len(self._winds))]
        joint, n = np.tensordot(weights, self._joints, 1), len(self._states)
        bent = [at for at, name in enumerate(self._states) if _TOWER_MODE in name][:1]
        joint[:, bent] *= (1 + change.tower) ** 2
        joint[:, [n + _WIND, n + _COSINE]] *= 1 + change.density
        joint[:, n + _PITCH] *= (1 + change.density) * (1 + (change.torque + change.thrust) / 2)
        blocks = joint[:n, :n], joint[:n, n:], joint[n:, :n], joint[n:, n:]
        system = control.ss(*blocks, inputs=list(ALL_INPUTS), outputs=list(ALL_OUTPUTS))
        point = self._steady.operating_point(wind)
        lift = control.ss(control.tf(1, [self._steady.lift_lag, 1]))
        return LinearPlant(behind(system, lift), wind, float(point.pitch), float(point.rotor_speed))
