"""A bench scenario: what happens when, and what must hold."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rtctrl.criteria._criterion import Criterion, Span, respelt
from rtctrl.files._settings import Settings
from rtctrl.hil.bench._channels import BENCH_CHANNELS
from rtctrl.scenario._imperfections import SENSORS, SensorError

SCENARIO_VERSION = 1

LINK_KINDS = ("delay", "jitter", "loss", "reordering", "disconnect")
SENSOR_KINDS = ("noise", "bias", "freeze", "nan")

# The kinds that take a value: its bounds and its meaning.
_VALUES = {
    "delay": (0.0, 2.0, "a delay in s"),
    "jitter": (0.0, 2.0, "the longest added delay in s"),
    "loss": (0.0, 1.0, "a share of the frames"),
    "reordering": (0.0, 1.0, "a share of the frames"),
    "noise": (0.0, 1e12, "a standard deviation in SI units"),
    "bias": (-1e12, 1e12, "an offset in SI units"),
    "gust": (-40.0, 40.0, "the peak in m/s"),
    "frequency": (10.0, 100.0, "the grid's frequency in Hz"),
    "power": (0.0, 1e12, "a power in W"),
}
_SHOWN_AS = {
    "delay": (1e3, "ms"),
    "jitter": (1e3, "ms"),
    "loss": (100.0, "%"),
    "reordering": (100.0, "%"),
    "gust": (1.0, "m/s"),
    "frequency": (1.0, "Hz"),
    "power": (1e-6, "MW"),
}


class Event(Span):
    """A fault or a disturbance."""

    kind: Literal[
        "delay", "jitter", "loss", "reordering", "disconnect",
        "noise", "bias", "freeze", "nan",
        "gust", "frequency", "power", "stop", "to-device", "to-reference",
    ]  # fmt: skip
    value: float | None = None
    """Its size, in the unit of its kind."""
    sensor: str | None = None
    """For a sensor fault: a signal of the measurement frame, or `pitch` for all blades."""
    turbine: Annotated[int, Field(ge=1)] | None = None
    """For a sensor fault or a gust: the one turbine that it strikes. Left out, it strikes all."""

    @model_validator(mode="before")
    @classmethod
    def _spell_sensor(cls, data: Any) -> Any:
        return respelt(data, "sensor", list(SENSORS))

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind in _VALUES:
            low, high, meaning = _VALUES[self.kind]
            if self.value is None or not low <= self.value <= high:
                raise ValueError(f"{self.kind} needs a value: {meaning}, {low:g} to {high:g}")
        elif self.value is not None:
            raise ValueError(f"{self.kind} takes no value. Remove it")
        if (self.kind in SENSOR_KINDS) != (self.sensor is not None):
            raise ValueError(f"{', '.join(SENSOR_KINDS)} need a sensor, and other kinds take none")
        if self.turbine and self.kind not in (*SENSOR_KINDS, "gust"):
            raise ValueError(f"{self.kind} strikes the whole farm. Remove turbine")
        if self.kind == "gust" and self.until is None:
            raise ValueError("a gust needs an end. Add until")
        if self.hands_over and self.until is not None:
            raise ValueError(
                "a transfer of control has no end. Remove until, and add a transfer back"
            )
        return self

    @property
    def sensor_error(self) -> SensorError | None:
        """The event as the plant takes it, if it is a sensor fault."""
        if self.sensor is None:
            return None
        size = self.value or 0.0
        return SensorError(
            signal=self.sensor,
            noise=size if self.kind == "noise" else 0.0,
            offset=size if self.kind == "bias" else 0.0,
            frozen=self.kind == "freeze",
            nan=self.kind == "nan",
            at=self.at,
            until=self.until,
            turbine=self.turbine,
        )

    @property
    def hands_over(self) -> bool:
        return self.kind in ("to-device", "to-reference")

    @property
    def label(self) -> str:
        factor, unit = _SHOWN_AS.get(self.kind, (1.0, ""))
        value = None if self.value is None else f"{factor * self.value:g} {unit}".strip()
        words = (self.kind, value, self.turbine and f"T{self.turbine}", self.sensor)
        return " ".join(word for word in words if word)


class BenchCriterion(Criterion):
    """A criterion of a case, which may also name a channel of bench.outb."""

    SIGNALS = (*Criterion.SIGNALS, *(channel.name for channel in BENCH_CHANNELS))


WATCHDOG_NEVER_ACTS = BenchCriterion(name="the watchdog never acts", signal="Safe", max=0)


class BenchScenario(Settings):
    """A test on the bench."""

    version: Literal[1] = 1
    name: Annotated[str, Field(max_length=200)] = ""
    """Heads the report and names the JUnit suite. Left out, it is the file's name."""
    case: str = "nrel5mw"
    """The plant: a bundled case, or a case file beside this one."""
    set: dict[str, Any] = Field(default_factory=dict)
    """Changes to the case, by the keys of `--set`."""
    control: Literal["device", "reference"] = "device"
    """Who drives the plant at the start. The reference is the case's own controller."""
    shadow: bool = False
    """Run the reference beside the device. Any transfer of control to it implies this."""
    watchdog: Annotated[float, Field(gt=0, le=60)] = 0.5
    """Age of the device's newest answer at which the plant begins its safe stop, s."""
    rejoin: bool = True
    """Give control back to a device that answers again."""
    blend: Annotated[float, Field(ge=0, le=60)] = 2.0
    """Duration of the bumpless transfer between two controllers, s."""
    events: Annotated[tuple[Event, ...], Field(max_length=1000)] = ()
    criteria: Annotated[tuple[BenchCriterion, ...], Field(max_length=1000)] = ()
    """Left out, the one criterion is that the watchdog never acts."""
    waive: Annotated[tuple[Literal["silence", "limits"], ...], Field(max_length=2)] = ()
    """What does not fail this test, as it fails any other: a device that falls silent by itself,
    or demands beyond the turbine's limits."""

    @property
    def allows_silence(self) -> bool:
        """A test that expects a safe stop, and injects no cause, has the cable pulled by hand."""
        expects_stop = any(
            each.excess(np.array(float(each.signal == "Device"))) > 0
            for each in self.criteria
            if each.signal in ("Safe", "Device") and self.control == "device"
        )
        explained = any(event.kind in LINK_KINDS or event.hands_over for event in self.events)
        return "silence" in self.waive or (expects_stop and not explained)

    @property
    def sensor_errors(self) -> tuple[SensorError, ...]:
        """Those of the events, in the order in which they begin."""
        ordered = sorted(self.events, key=lambda event: event.at)
        return tuple(error for event in ordered if (error := event.sensor_error))

    @property
    def needs_reference(self) -> bool:
        handed = any(event.hands_over for event in self.events)
        return self.shadow or handed or self.control == "reference"
