"""The `lifetime:` section of a case file."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rtctrl._errors import InputError
from rtctrl.files._settings import NonNegative, Settings
from rtctrl.files._text import require_file
from rtctrl.scenario._settings import WindColumns

Years = Annotated[int, Field(ge=0, le=100)]


def _same_length(section: Settings, *names: str) -> None:
    if len({len(getattr(section, name)) for name in names}) > 1:
        raise ValueError(f"{', '.join(names)} must be lists of the same length")


class Rose(Settings):
    """Equal sectors, clockwise, from the one that is centred on `first_direction`.

    The speed in a sector has either a Weibull distribution or bins.
    """

    frequency: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=360)]
    """How often the wind is in each sector, in any unit."""
    weibull_scale: tuple[Annotated[float, Field(gt=0, le=50)], ...] = ()
    """Weibull scale of each sector, m/s."""
    weibull_shape: tuple[Annotated[float, Field(ge=0.5, le=20)], ...] = ()
    """Weibull shape of each sector."""
    first_direction: Annotated[float, Field(ge=0, lt=360)] = 0.0
    """Centre of the first sector, deg clockwise from north."""
    speeds: Annotated[tuple[Annotated[float, Field(ge=0, le=90)], ...], Field(max_length=1000)] = ()
    """The speed of each bin, m/s."""
    speed_frequency: tuple[tuple[NonNegative, ...], ...] = ()
    """One row for each sector: how often its wind has each of `speeds`, in any unit."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if not (self.speeds or self.speed_frequency):
            _same_length(self, "frequency", "weibull_scale", "weibull_shape")
        elif self.weibull_scale or self.weibull_shape:
            raise ValueError("give either Weibull parameters or speeds, not both")
        else:
            _same_length(self, "frequency", "speed_frequency")
            for often, row in zip(self.frequency, self.speed_frequency, strict=True):
                if len(row) != len(self.speeds) or (often and not any(row)):
                    raise ValueError(
                        "each row of speed_frequency needs a value for each of speeds, not all 0"
                    )
        if not any(self.frequency):
            raise ValueError("at least one frequency must be above 0")
        return self


class DataSheet(Settings):
    """A turbine known only by its curves. Outside their winds it stands still."""

    diameter: Annotated[float, Field(ge=1, le=1000)]
    """Rotor diameter, m."""
    wind: Annotated[tuple[NonNegative, ...], Field(min_length=2, max_length=1000)]
    """Wind speeds, rising, m/s."""
    power: tuple[NonNegative, ...]
    """Electrical power at each wind speed, W."""
    thrust_coefficient: tuple[Annotated[float, Field(ge=0, le=2)], ...]
    """Thrust coefficient at each wind speed."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        _same_length(self, "wind", "power", "thrust_coefficient")
        if any(after <= before for before, after in pairwise(self.wind)):
            raise ValueError("wind must rise from each value to the next")
        # Real turbines have 150 to 500 W of rating for each square of the diameter in metres.
        if max(self.power) < 5 * self.diameter**2:
            raise ValueError("power is too low for this rotor. Give it in W, not in kW")
        return self


class RecordColumns(WindColumns):
    """The columns of `wind_file`, where their names do not show them."""

    turbulence: str | None = None
    """The column of the turbulence intensity."""
    deviation: str | None = None
    """The column of the speed's standard deviation, from which the intensity follows."""


class LifetimeSettings(Settings):
    """Years in quasi-steady steps, in place of a simulation. `farm.options` sets the balancing."""

    conventional_years: Years = 8
    """Years without fatigue balancing."""
    balanced_years: Years = 8
    """The following years, under the strategy `balance`."""
    step: Annotated[float, Field(ge=600, le=86400)] = 1800.0
    """Time between dispatches, s."""
    rose: Rose | None = None
    """The climate from which each step's wind is drawn, by the case's seed, or its CSV file."""
    wind_file: str | None = None
    """A CSV file of dated wind speeds and directions. It takes the place of the rose."""
    columns: RecordColumns = Field(default_factory=RecordColumns)
    day_first: bool | None = None
    """Whether 03/04/2010 is in April, where the file itself does not show it."""
    turbulence: Annotated[float, Field(ge=0, le=1)] = 0.08
    """Intensity of the free wind, as a fraction, where the file gives none."""
    data_sheet: DataSheet | None = None
    """Curves that take the place of the case's turbine."""
    hand_over: Literal["wakes", "ratios"] = "wakes"
    """In the paper's mode: what the wake model brings the receiver, or the paper's fixed ratios."""

    @model_validator(mode="after")
    def _runnable(self) -> Self:
        if self.rose is None and self.wind_file is None:
            raise ValueError("give the wind as a rose or a wind_file")
        if self.wind_file is None and self.columns != RecordColumns():
            raise ValueError("columns belong to a wind_file. Name one, or remove them")
        if self.conventional_years + self.balanced_years == 0:
            raise ValueError("give at least one conventional or balanced year")
        return self

    def anchored(self, folder: Path, source: object) -> Self:
        """With the full path of the wind file."""
        if self.wind_file is None:
            return self
        try:
            path = require_file(folder / Path(self.wind_file).expanduser())
        except InputError as error:
            raise InputError(f"{source}: lifetime.wind_file: {error}") from None
        return self.model_copy(update={"wind_file": str(path.resolve())})
