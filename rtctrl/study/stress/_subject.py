"""The turbine and controller under test, with what is known of them before any world runs."""

import math
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.core._checks import find_problem
from rtctrl.discon._printing import output_diverted
from rtctrl.scenario._scenario import CoreController, Scenario, library_of
from rtctrl.sim._engine import record
from rtctrl.sim._plant import Plant
from rtctrl.sim.wind._course import Stretch
from rtctrl.study.case._file import change_case
from rtctrl.study.case._schema import Case
from rtctrl.study.case._setup import make_scenario
from rtctrl.study.stress._worlds import ORDERS
from rtctrl.turbine._steady import SteadyRotor

Run = dict[str, Array]

_USUAL_STEPS = (0.01, 0.0125, 0.02, 0.025, 0.04, 0.05)  # s
# IEC 61400-1's partial safety factor for normal loads, over that for loads after a fault.
_FAULT_ALLOWANCE = 1.35 / 1.1
# The keys of `verify.limits`, in whose design loads the factor 1.1 is contained.
_OWN_LIMITS = {
    "TwrBsMyt": "tower_fore_aft",
    "TwrBsMxt": "tower_side",
    "RootMyb1": "blade_flap",
    "RotTorq": "shaft_torque",
}


class Subject:
    def __init__(self, case: Case) -> None:
        self.case = case
        self._scratch = tempfile.TemporaryDirectory(prefix="rtctrl-")
        self.ideal = self.scenario({})
        site = self.ideal.sites[0]
        self.turbine, self.controller = site.turbine, site.controller
        self.rotor = SteadyRotor(self.turbine)
        self.is_ours = library_of(self.controller) is None

    def close(self) -> None:
        self._scratch.cleanup()

    def scenario(self, settings: Mapping[str, Any]) -> Scenario:
        """Made as `rtctrl run` makes it, so that a case file with these settings repeats it."""
        return make_scenario(change_case(self.case, settings, "stress"), Path(self._scratch.name))

    def simulate(self, scenario: Scenario, wind: list[Stretch] | None = None) -> Run:
        if library := library_of(self.controller):
            with output_diverted(library.library, Path(self._scratch.name, "controller.log")):
                run = record(scenario, wind=wind)
        else:
            run = record(scenario, wind=wind)
        return {name: values.ravel() for name, values in run.items()}

    @cached_property
    def lacking(self) -> set[str]:
        """The traits that mean nothing here."""
        lacking = set() if self.is_ours else set(ORDERS)
        return lacking | ({"ipc"} if self.turbine.rotor.blades != 3 else set())

    @cached_property
    def steps(self) -> tuple[float, ...]:
        """The usual steps of a host that both the simulator and the controller accept."""

        def is_accepted(step: float) -> bool:
            try:
                Plant(replace(self.ideal, step=step, output_step=step, duration=1.0))
            except InputError:
                return False
            ours = self.controller
            return not (isinstance(ours, CoreController) and find_problem(ours.parameters, step))

        return tuple(filter(is_accepted, _USUAL_STEPS)) or (self.case.step,)

    @cached_property
    def curve(self) -> Any:
        """The steady operating points from cut-in to cut-out."""
        operation = self.turbine.operation
        return self.rotor.operating_point(np.linspace(operation.cut_in, operation.cut_out, 89))

    def steady(self, field: str, wind: Any) -> Any:
        return np.interp(wind, self.curve.wind, getattr(self.curve, field))

    @cached_property
    def scales(self) -> dict[str, float]:
        """The size of each channel in steady operation at its highest, in the channel's unit."""
        turbine, drivetrain = self.turbine, self.turbine.drivetrain
        tower = float(self.curve.thrust.max()) * turbine.tower.height / 1e3
        return {
            "TwrBsMyt": tower,
            "TwrBsMxt": tower,
            "RootMyb1": self.rotor.largest_root_moment / 1e3,
            "RotTorq": turbine.rated_generator_torque * drivetrain.gear_ratio / 1e3,
            "RotSpeed": turbine.operation.rated_speed * 30 / math.pi,
            "GenPwr": turbine.operation.rated_power / 1e3,
        }

    @lru_cache(maxsize=512)  # noqa: B019, a process has few subjects
    def quickest_start(self, wind: float) -> float:
        """Pitching from feather at the full rate, and then the run-up at the best pitch, s."""
        turbine, pitch = self.turbine, self.turbine.pitch
        speeds = np.linspace(0.02, 0.9, 23) * self.steady("rotor_speed", wind)
        pitches = np.linspace(pitch.minimum, pitch.maximum, 31)
        torque = self.rotor.load("torque", wind, speeds[:, None], pitches).max(axis=1)
        run_up = np.trapezoid(turbine.inertia / np.maximum(torque, 1.0), speeds)
        return float((pitch.maximum - pitch.minimum) / pitch.max_rate + run_up)

    def design_loads(self) -> dict[str, float]:
        """The loads that a fault may cause: the user's, or those of the ideal turbine's design.

        A tower is round, so it bears the same moment in both directions.
        """
        peaks = dict.fromkeys(_OWN_LIMITS, 0.0)
        for settings in self._design_cases():
            run = self.simulate(self.scenario(settings))
            for name in peaks:
                peaks[name] = max(peaks[name], float(np.abs(run[name][run["Time"] > 20]).max()))
        peaks["TwrBsMyt"] = peaks["TwrBsMxt"] = max(peaks["TwrBsMyt"], peaks["TwrBsMxt"])
        stated = self.case.verify.limits
        return {
            name: stated[key] / 1.1 if key in stated else _FAULT_ALLOWANCE * peaks[name]
            for name, key in _OWN_LIMITS.items()
        }

    def _design_cases(self) -> list[dict[str, Any]]:
        """Extreme turbulence, the gust with a grid loss, and stops at the full rate."""
        rated, cut_out = self.rotor.rated_wind, self.turbine.operation.cut_out
        cases: list[dict[str, Any]] = []
        for number, wind in enumerate((rated, rated + 2, (rated + cut_out) / 2, cut_out)):
            base = {"wind.speed": wind, "seed": number + 1, "duration": 120}
            cases.append(base | {"wind.turbulence_model": "extreme", "duration": 630})
            cases.append(base | {"wind.kind": "eog", "faults": [{"kind": "grid-loss", "at": 62.5}]})
            stop = {"kind": "emergency-stop", "at": 61}
            cases.append(base | {"faults": [stop]})
            cases.append(base | {"faults": [{"kind": "pitch-runaway", "at": 60}, stop]})
        return cases
