"""Bounds on a channel or on a figure of it, and the verdict on a run."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from rtctrl._arrays import Array
from rtctrl.files._names import match_name
from rtctrl.files._outb import read_output
from rtctrl.files._settings import Settings
from rtctrl.scenario._channels import COLUMN

SWING_CYCLES = 4
_ROUNDING = 1e-7  # s

Time = Annotated[float, Field(ge=0, le=1e9)]


class Verdict(NamedTuple):
    criterion: str
    passed: bool
    found: str


class Finding(NamedTuple):
    """The worst value, how far it lies beyond its bound (negative inside), and its time if any."""

    value: float
    excess: float
    time: float | None


class Span(Settings):
    """A stretch of plant time."""

    at: Time = 0.0
    """When it begins, s."""
    until: Time | None = None
    """When it ends, s. Left out, it lasts to the end of the run."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.end <= self.at:
            raise ValueError("until must be later than at")
        return self

    @property
    def end(self) -> float:
        return math.inf if self.until is None else self.until

    @property
    def when(self) -> str:
        if self.until is None:
            return f" from {self.at:g} s" if self.at else ""
        return f" from {self.at:g} to {self.until:g} s"


class Criterion(Span):
    """Bounds on a channel; a turbine's channel must keep them on every turbine."""

    SIGNALS: ClassVar[tuple[str, ...]] = tuple(COLUMN)

    name: Annotated[str, Field(max_length=200)] = ""
    """What the report and JUnit call it. Left out, they state the bounds."""
    signal: str
    """A channel of the results, in its unit there."""
    min: float | None = None
    max: float | None = None
    one_of: Annotated[tuple[float, ...], Field(max_length=100)] = ()
    """The only values that the channel may take, in place of `min` and `max`."""
    of: Literal["every", "some", "mean", "del", "swing"] = "every"
    """What must keep the bounds: every sample, at least one, the mean, the 1 Hz damage-equivalent
    load, or the range that four cycles reach, which shows a lasting oscillation."""
    window: Annotated[float, Field(ge=0, le=3600)] = 0.0
    """Above 0, the channel is first averaged over this time, s."""
    slope: Annotated[float, Field(ge=1, le=50)] = 4.0
    """The Woehler exponent for `of: del`."""

    @model_validator(mode="before")
    @classmethod
    def _spell_signal(cls, data: Any) -> Any:
        return respelt(data, "signal", cls.SIGNALS)

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if (self.min is None and self.max is None) == (not self.one_of):
            both = "has one_of beside min or max. Keep one kind of bound"
            raise ValueError(both if self.one_of else "states no bound. Add min or max")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max. Swap them")
        if self.one_of and (self.of not in ("every", "some") or self.window):
            raise ValueError("one_of is for single samples. Remove `of` and `window`")
        if self.slope != 4.0 and self.of != "del":
            raise ValueError("slope is for `of: del`. Remove it")
        return self

    @property
    def label(self) -> str:
        pairs = (("at least", self.min), ("at most", self.max))
        bounds = " and ".join(f"{words} {bound:g}" for words, bound in pairs if bound is not None)
        bounds = bounds or "one of " + ", ".join(f"{value:g}" for value in self.one_of)
        kind = {"every": "", "some": "at some time ", "mean": "mean ", "del": "DEL of "}
        signal = self.signal + f" (averaged over {self.window:g} s)" * bool(self.window)
        return self.name or f"{kind.get(self.of, 'swing of ')}{signal} {bounds}{self.when}"

    def excess(self, values: Array) -> Array:
        """How far each value lies beyond the bounds. It is negative inside them."""
        if self.one_of:
            return np.where(np.isin(values, self.one_of), -1.0, 1.0)
        low = -np.inf if self.min is None else self.min
        return np.maximum(low - values, values - (np.inf if self.max is None else self.max))

    def find(self, time: Array, values: Array) -> Finding | None:
        """None if the span holds no sample."""
        first, last = np.searchsorted(time, [self.at - _ROUNDING, self.end - _ROUNDING])
        time, values = time[first:last], values[first:last]
        if (missing := np.isnan(values)).any():
            time, values = time[~missing], values[~missing]
        if self.window and len(time) > 1:
            width = max(round(self.window / (time[1] - time[0])), 1)
            sums = np.cumsum(np.r_[0.0, values])
            time, values = time[width - 1 :], (sums[width:] - sums[:-width]) / width
        if not len(time):
            return None
        if self.of in ("every", "some"):
            excess = self.excess(values)
            at = int(excess.argmax() if self.of == "every" else excess.argmin())
            return Finding(float(values[at]), float(excess[at]), float(time[at]))
        figure = self._figure(values, float(time[-1] - time[0]))
        return Finding(figure, float(self.excess(np.array(figure))), None)

    def _figure(self, values: Array, seconds: float) -> float:
        if self.of == "mean":
            return float(values.mean())
        # Reading a case must not need numba.
        from rtctrl.fatigue._damage import equivalent_load
        from rtctrl.fatigue._rainflow import count_cycles

        if self.of == "del":
            return equivalent_load(values, self.slope, seconds or 1.0)
        cycles = count_cycles(values)
        order = np.argsort(-cycles.ranges)
        enough = np.searchsorted(np.cumsum(cycles.counts[order]), SWING_CYCLES)
        return float(cycles.ranges[order[enough]]) if enough < len(order) else 0.0

    def verdict(self, finding: Finding | None, unit: str = "-", place: str = "") -> Verdict:
        """A criterion with no sample to judge fails."""
        if finding is None:
            return Verdict(self.label, False, "no samples")
        when = "" if finding.time is None else f" at {finding.time:g} s"
        found = (
            f"{finding.value:.6g}{f' {unit}' * (unit != '-')}{when}{f' on {place}' * bool(place)}"
        )
        return Verdict(self.label, finding.excess <= 0, found)


def judge_files(criterion: Criterion, files: Sequence[Path]) -> Verdict:
    """The verdict on the worst of these result files."""
    findings = []
    for file in files:
        data = read_output(file, [criterion.signal])
        if (finding := criterion.find(data.time, data.values[:, 0])) is None:
            return criterion.verdict(None)
        findings.append((finding, data.units[0], file.stem * (len(files) > 1)))
    return criterion.verdict(*max(findings, key=lambda each: each[0].excess))


def turbine_files(folder: Path, turbines: int) -> list[Path]:
    return [folder / f"T{number + 1}.outb" for number in range(turbines)]


def respelt(data: Any, key: str, choices: Sequence[str]) -> Any:
    """A section's data, with the value of `key` spelt as the one of `choices` that it names."""
    if not isinstance(data, dict):
        return data
    return {
        name: match_name(value, choices, key)
        if str(name).casefold() == key and isinstance(value, str)
        else value
        for name, value in data.items()
    }
