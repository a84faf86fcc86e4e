"""The case file's `farm:` section."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from rtctrl._errors import InputError
from rtctrl.farm._schedule import Scheduled, check_schedule, read_schedule
from rtctrl.farm.strategies._catalogue import anchor_options, anchor_strategy
from rtctrl.files._settings import NonNegative, Positive, Settings, validate
from rtctrl.files._units import Quantity
from rtctrl.wakes._catalogue import MODELS
from rtctrl.wakes._frandsen import EXPANSION as DEFAULT_EXPANSION


def _within(lowest: float, highest: float, hint: str) -> AfterValidator:
    def check(setting: Scheduled) -> Scheduled:
        check_schedule(setting, lowest, highest, hint)
        return setting

    return AfterValidator(check)


Watts = Annotated[Scheduled, _within(0.0, 1e12, "Give it in watts, as in 12e6")]
Share = Annotated[Scheduled, _within(0.0, 1.0, "Give it as a fraction, as in 0.1")]
Hertz = Annotated[Scheduled, _within(10.0, 100.0, "Give the frequency itself, not its deviation")]


class FrequencySettings(Settings):
    """Grid frequency support, as a share of the farm's rated power."""

    trace: Hertz
    """Grid frequency in Hz: a table of [time, value] or a CSV file."""
    nominal: Annotated[float, Field(ge=10, le=100)] = 50.0
    """Nominal grid frequency, Hz."""
    droop: Annotated[float, Field(gt=0, le=1)] | None = 0.04
    """Relative change of frequency that changes power by the rated power; null for no droop."""
    deadband: NonNegative = 0.015
    """Hz either side of nominal in which droop does nothing."""
    inertia: Annotated[float, Field(ge=0, le=100)] = 0.0
    """Inertia constant H of the synthetic inertia, s."""


class FarmSettings(Settings):
    """Farm control. Of `reserve`, `power` and `limit`, the one that asks for least power rules."""

    strategy: str = "even"
    """How turbines share the demand: a built-in name, `file.py:Class` or `module:Class`."""
    options: dict[str, Any] = Field(default_factory=dict)
    """The strategy's own settings. Those under a built-in strategy's name are for it alone."""
    period: Annotated[float, Field(ge=0.05, le=3600)] = 1.0
    """Time between dispatches, s."""
    reserve: Share | None = None
    """Share of the uncontrolled power to hold back: a number, [time, value] rows or a CSV file."""
    power: Watts | None = None
    """Set point of the farm, W; it may change with time as `reserve` may."""
    limit: Watts | None = None
    """Power that not even frequency support may exceed, W; it may change with time."""
    ramp_up: Positive | None = None
    """Fastest rise of the target, W/s."""
    ramp_down: Positive | None = None
    """Fastest fall of the target, W/s."""
    frequency: FrequencySettings | None = None
    """Droop and synthetic inertia."""
    estimator: Literal["auto", "wakes", "turbines", *MODELS] = "auto"  # type: ignore[valid-type]
    """How the power without farm control is estimated. `auto` learns wind and wakes from the
    reports. A wake model's name fixes that model and the case's wind, and `wakes` is another name
    for `frandsen`. `turbines` takes the plain sum of available power."""
    wake_expansion: Annotated[float, Field(ge=0.01, le=5)] = DEFAULT_EXPANSION
    """Frandsen's alpha in the dispatcher's wake model; under `auto`, the first guess at it."""
    closed_loop: bool = True
    """False: no PI, and no turbine makes up for another that is short of wind."""
    proportional_gain: Annotated[float, Field(ge=0, lt=1)] = 0.2
    """Proportional gain of the PI on the farm's power."""
    integral_gain: NonNegative = 0.05
    """Integral gain of that PI, 1/s."""

    @model_validator(mode="after")
    def _stable(self) -> Self:
        # Jury's test of z^2 + (kp + ki T - 1) z - kp: turbines answer within a period.
        if 2 * self.proportional_gain + self.integral_step >= 2:
            raise ValueError(
                "the PI is unstable at this period. Lower proportional_gain or integral_gain"
            )
        return self

    @property
    def integral_step(self) -> float:
        """Share of the error that the integrator takes up in one period."""
        return min(self.integral_gain * self.period, 1.0)

    @property
    def asks_for_power(self) -> bool:
        """Whether the demand is a power alone, with no reserve that would follow the wind."""
        return self.reserve is None and (self.power is not None or self.limit is not None)

    @property
    def dispatches(self) -> bool:
        """Whether turbines are sent set points at all."""
        return self.strategy.casefold() != "none"

    @property
    def fixed_model(self) -> str | None:
        """The dispatcher's wake model, if it is not to learn one."""
        name = "frandsen" if self.estimator == "wakes" else self.estimator
        return name if name in MODELS else None

    def anchored(self, folder: Path, source: object = "the case") -> Self:
        """With CSV files read in and the strategy checked; relative paths start at `folder`."""
        data = self.model_dump()
        data["strategy"] = anchor_strategy(self.strategy, folder, source)
        data["options"] = anchor_options(data["strategy"], self.options, folder, source)
        for key in ("reserve", "power", "limit"):
            quantity: Quantity = "share" if key == "reserve" else "power"
            data[key] = _read(data[key], folder, quantity, f"{source}: farm.{key}")
        if support := data["frequency"]:
            place = f"{source}: farm.frequency"
            support["trace"] = _read(support["trace"], folder, "frequency", place)
        return validate(type(self), data, source, "farm")


def _read(
    setting: Scheduled | None, folder: Path, quantity: Quantity, place: str
) -> Scheduled | None:
    if not isinstance(setting, str):
        return setting
    try:
        return float(setting)
    except ValueError:
        path = folder / Path(setting).expanduser()
    if not path.is_file():
        raise InputError(
            f"{place}: '{setting}' is neither a number nor a file. Write a number with no unit, "
            "rows of [time, value], or the name of a CSV file."
        )
    return read_schedule(path, quantity)
