"""Faults of the plant. They strike behind the controller, which has to find them by itself."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from rtctrl.files._settings import Settings
from rtctrl.scenario._imperfections import NEVER, SensorError

_BLADE_KINDS = ("stuck-blade", "pitch-runaway", "frozen-pitch-sensor")
_PASSING_KINDS = ("grid-loss", "stuck-blade", "frozen-pitch-sensor")


class Fault(Settings):
    """One fault, from a time on."""

    kind: Literal[
        "grid-loss", "emergency-stop", "stuck-blade", "pitch-runaway", "frozen-pitch-sensor"
    ]
    """An emergency stop feathers at the full rate with the generator off, whatever the controller
    demands. A runaway goes to fine pitch at the full rate."""
    at: Annotated[float, Field(ge=0, le=1e9)]
    """When it begins, s."""
    until: Annotated[float, Field(gt=0, le=1e9)] | None = None
    """When it ends, s. An emergency stop and a runaway last."""
    blade: Literal[1, 2, 3, "all"] | None = None
    """The blade that it strikes. Left out, it is blade 1."""
    turbine: Annotated[int, Field(ge=1)] | None = None
    """The one turbine that it strikes. Left out, it strikes all."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.until is not None and self.kind not in _PASSING_KINDS:
            raise ValueError(f"{self.kind} lasts to the end of the run. Remove `until`")
        if self.until is not None and self.until <= self.at:
            raise ValueError("`until` must be later than `at`")
        if self.blade is not None and self.kind not in _BLADE_KINDS:
            raise ValueError(f"{self.kind} strikes no single blade. Remove `blade`")
        return self

    @property
    def blades(self) -> tuple[int, ...]:
        """Those that it strikes, from 0."""
        if self.kind not in _BLADE_KINDS:
            return ()
        return (0, 1, 2) if self.blade == "all" else ((self.blade or 1) - 1,)


class FaultTimes(NamedTuple):
    """When each fault of one turbine begins, s: the form that both engines take."""

    grid_off: float
    grid_on: float
    emergency: float
    stuck: tuple[float, ...]
    freed: tuple[float, ...]
    runaway: tuple[float, ...]

    @property
    def moves_one_blade(self) -> bool:
        return min(*self.stuck, *self.runaway) < NEVER


def fault_times(faults: Sequence[Fault], number: int = 1) -> FaultTimes:
    """For the turbine with this `number`, from 1."""
    own = [fault for fault in faults if fault.turbine in (None, number)]

    def first(kind: str, blade: int | None = None) -> float:
        found = (f.at for f in own if f.kind == kind and (blade is None or blade in f.blades))
        return min(found, default=NEVER)

    def end(kind: str, blade: int | None = None) -> float:
        found = (f for f in own if f.kind == kind and (blade is None or blade in f.blades))
        return max((f.until or NEVER for f in found), default=NEVER)

    return FaultTimes(
        first("grid-loss"),
        end("grid-loss"),
        first("emergency-stop"),
        tuple(first("stuck-blade", blade) for blade in range(3)),
        tuple(end("stuck-blade", blade) for blade in range(3)),
        tuple(first("pitch-runaway", blade) for blade in range(3)),
    )


def frozen_sensors(faults: Sequence[Fault]) -> tuple[SensorError, ...]:
    """The faults that are sensor errors."""
    return tuple(
        SensorError(
            signal=f"pitch_{blade + 1}", frozen=True, at=f.at, until=f.until, turbine=f.turbine
        )
        for f in faults
        if f.kind == "frozen-pitch-sensor"
        for blade in f.blades
    )


def fault_problem(faults: Sequence[Fault], blades: Sequence[int], duration: float) -> str | None:
    """`blades` has the blade count of each turbine."""
    for index, fault in enumerate(faults):
        if fault.at > duration:
            return f"faults.{index}.at: is after the run's end at {duration:g} s. Move it."
        if (fault.turbine or 0) > len(blades):
            return f"faults.{index}.turbine: give 1 to {len(blades)}."
        fewest = blades[fault.turbine - 1] if fault.turbine else min(blades)
        if fault.blade != "all" and (fault.blade or 0) > fewest:
            return f"faults.{index}.blade: give 1 to {fewest}."
    struck = [fault.turbine or math.nan for fault in faults if fault.kind == "grid-loss"]
    if len(struck) > 1 and (len(set(struck)) < len(struck) or math.isnan(sum(struck))):
        return "faults: a turbine can lose its grid once in a run. Remove one grid-loss."
    for one, other in combinations((f for f in faults if f.kind == "stuck-blade"), 2):
        shared = one.turbine == other.turbine or None in (one.turbine, other.turbine)
        if shared and set(one.blades) & set(other.blades) and (one.until or other.until):
            return "faults: a blade can stick once in a run. Remove one stuck-blade."
    return None
