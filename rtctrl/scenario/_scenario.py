"""What an engine is asked to run. The built-in simulator and OpenFAST take the same scenario."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rtctrl._errors import InputError
from rtctrl.discon._given_file import GivenFile
from rtctrl.files._text import read_text
from rtctrl.files._wind_field import field_header
from rtctrl.scenario._faults import Fault, fault_problem, frozen_sensors
from rtctrl.scenario._imperfections import (
    InitialState,
    PlantErrors,
    RecordError,
    SensorError,
    imperfection_problem,
    record_errors,
)
from rtctrl.scenario._settings import WakeSettings, WindSettings

if TYPE_CHECKING:
    from rtctrl.core._records import Parameters
    from rtctrl.turbine._description import Turbine

_MOST_SITES = 10_000  # a FAST.Farm file can place more turbines than a layout may
MAX_DURATION = 366 * 86_400.0
MIN_STEP, MAX_STEP = 1e-4, 0.1
_ROSCO_ACTUATOR = re.compile(r"^[ \t]*[12][ \t!]+PA_Mode\b", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class CoreController:
    """Our own core. In OpenFAST, `compiled` is the native library, `interpreted` the embedded one.

    `law` names a user's function that adjusts the demands; it needs the interpreted form. With
    `inner`, that library makes the demands, and the core adds only power adjustment and yaw.
    """

    parameters: Parameters
    form: Literal["compiled", "interpreted"] = "compiled"
    law: str | None = None
    inner: LibraryController | None = None


@dataclass(frozen=True)
class LibraryController:
    """Any DISCON library with its input file."""

    library: Path
    infile: Path
    procedure: str = "DISCON"

    @property
    def holds_actuator(self) -> bool:
        """Whether this is ROSCO with its own model of the pitch actuator."""
        try:
            return bool(_ROSCO_ACTUATOR.search(read_text(self.infile)))
        except InputError:  # a library may take any file, or none
            return False


Controller = CoreController | LibraryController


def library_of(controller: Controller) -> LibraryController | None:
    """The library that runs, whether alone or wrapped."""
    return controller.inner if isinstance(controller, CoreController) else controller


def is_supervised(controller: Controller) -> bool:
    """Whether our own supervisor runs, so that its modes are known and it takes a stop."""
    if isinstance(controller, LibraryController):
        return GivenFile(controller.infile).runs_our_core
    return library_of(controller) is None


@dataclass(frozen=True)
class Site:
    """One turbine in its place: `x` east and `y` north, in m.

    `deck` is for OpenFAST alone: a reference deck's name or the path of a .fst file. `changed`
    holds the keys of the turbine's data that the case has changed.
    """

    turbine: Turbine
    controller: Controller
    x: float = 0.0
    y: float = 0.0
    deck: str | None = None
    changed: tuple[str, ...] = ()
    name: str = ""

    @property
    def machine(self) -> Turbine:
        """The turbine as an engine builds it: without a pitch lag if its controller holds one.

        ROSCO takes its actuator's output for the pitch, so its control law needs that actuator.
        """
        library = library_of(self.controller)
        if not (library and library.holds_actuator):
            return self.turbine
        instant = {"actuator_frequency": None, "actuator_time_constant": 0.0}
        pitch = self.turbine.pitch.model_copy(update=instant)
        return self.turbine.model_copy(update={"pitch": pitch})


@dataclass(frozen=True)
class Scenario:
    """One run. Times are in s, and `step` is also the controller's call interval.

    `stops` holds (from, until) times during which the operator asks every turbine to stand still.
    """

    sites: tuple[Site, ...]
    wind: WindSettings = field(default_factory=WindSettings)
    wakes: WakeSettings = field(default_factory=WakeSettings)
    duration: float = 660.0
    step: float = 0.025
    output_step: float = 0.05
    seed: int = 1
    start: Literal["steady", "standstill"] = "steady"
    stops: tuple[tuple[float, float], ...] = ()
    faults: tuple[Fault, ...] = ()
    sensors: tuple[SensorError, ...] = ()
    plant: PlantErrors = field(default_factory=PlantErrors)
    initial: InitialState = field(default_factory=InitialState)

    def __post_init__(self) -> None:
        if not 1 <= len(self.sites) <= _MOST_SITES:
            raise InputError(f"layout: give 1 to {_MOST_SITES} turbines, not {len(self.sites)}")
        if not MIN_STEP <= self.step <= MAX_STEP:
            raise InputError(f"step: give {MIN_STEP} to {MAX_STEP} s, not {self.step}")
        if not self.step <= self.duration <= MAX_DURATION:
            raise InputError(
                f"duration: give {self.step} to {MAX_DURATION:.0f} s (a year), not {self.duration}"
            )
        if self.seed < 0:
            raise InputError(f"seed: give a whole number from 0 up, not {self.seed}")
        if any(not 0 <= begin < end for begin, end in self.stops):
            raise InputError("stops: give pairs [from, until] in s, with 0 <= from < until")
        turbines = [site.turbine for site in self.sites]
        blades = [turbine.rotor.blades for turbine in turbines]
        if problem := fault_problem(self.faults, blades, self.duration) or imperfection_problem(
            self.sensors, self.plant, self.initial, turbines, self.duration, self.step
        ):
            raise InputError(problem)
        if self.wind.file:
            self._check_field(self.wind.file)
        self.steps_in(self.output_step, "output_step")

    def _check_field(self, file: str) -> None:
        if len(self.sites) > 1:
            raise InputError(
                f"wind.file: {file} is the wind of one rotor. A farm needs another kind."
            )
        turbine = self.sites[0].turbine
        field_header(file).require(turbine.tower.hub_height, turbine.rotor.radius, self.duration)

    @property
    def names(self) -> list[str]:
        """What results call each turbine."""
        return [site.name or f"T{at + 1}" for at, site in enumerate(self.sites)]

    def sensor_errors(self, number: int) -> list[RecordError]:
        """Those of the turbine with this `number`, from 1, in the order in which they act."""
        return record_errors((*self.sensors, *frozen_sensors(self.faults)), self.seed, number)

    def steps_in(self, interval: float, key: str) -> int:
        """Count the steps in an interval that must hold a whole number of them."""
        ratio = interval / self.step
        if not (math.isfinite(ratio) and ratio > 0.5 and abs(ratio - round(ratio)) < 1e-6):
            raise InputError(
                f"{key}: give a whole multiple of the step ({self.step} s), not {interval}"
            )
        return round(ratio)

    @property
    def step_count(self) -> int:
        """Controller calls in the run, those at time 0 and at `duration` included."""
        return math.floor(self.duration / self.step + 1e-6) + 1

    @property
    def row_count(self) -> int:
        """Output rows in the run, the first at time 0."""
        return (self.step_count - 1) // self.steps_in(self.output_step, "output_step") + 1


def may_yaw(site: Site) -> bool:
    """Whether our own yaw control turns this nacelle."""
    controller = site.controller
    return isinstance(controller, CoreController) and controller.parameters.yaw_enabled != 0
