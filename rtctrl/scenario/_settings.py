"""The `wind:` and `wakes:` sections of a case file."""

from enum import IntEnum
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from rtctrl._arrays import Array
from rtctrl.files._settings import Settings
from rtctrl.wakes._catalogue import DEFAULT_MODEL, FLOW_MODEL, MODELS
from rtctrl.wakes._frandsen import EXPANSION as DEFAULT_EXPANSION

MAX_WIND_SPEED = 70.0
LONGEST_TURBULENCE = 340.2  # m

# IEC 61400-1 (edition 4), table 1.
_REFERENCE_INTENSITY = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
_REFERENCE_SPEED = {"I": 50.0, "II": 42.5, "III": 37.5}  # m/s

IEC_EVENTS = ("eog", "edc", "ecd", "ews-vertical", "ews-horizontal")
_KINDS = ("turbulent", "steady", "step", "ramp", "gust", "table", "field", *IEC_EVENTS)


def turbulence_length(hub_height: float) -> float:
    """Kaimal's length scale along the wind, which is also that of the coherence, m.

    IEC 61400-1 makes it 8.1 times a scale of 0.7 hub heights, which stops growing at 42 m.
    """
    return LONGEST_TURBULENCE * min(hub_height / 60.0, 1.0)


class History(IntEnum):
    """The columns of a wind history, in the order of InflowWind's uniform wind files."""

    TIME = 0
    SPEED = 1
    TURN = 2  # deg clockwise, from `direction`
    VERTICAL = 3  # m/s
    SIDE_SHEAR = 4  # change over a diameter to the left, per speed
    EXPONENT = 5  # added to `shear`
    UP_SHEAR = 6  # change over a diameter upwards, per speed
    GUST = 7  # m/s, added without shear
    UPFLOW = 8  # deg, by which all this is tilted upwards; a file or a table may lack it


class WindColumns(Settings):
    """The columns of a CSV file of wind, where their names do not show them."""

    time: str | None = None
    """The column of the time or the time stamp."""
    speed: str | None = None
    """The column of the wind speed."""
    direction: str | None = None
    """The column of the wind direction."""


class WindSettings(Settings):
    """The undisturbed wind at the hub height of the first turbine."""

    kind: Literal[*_KINDS] = Field(  # type: ignore[valid-type]
        default="turbulent",
        description="Only `turbulent` and `field` have fluctuations. The last five are the events "
        "of IEC 61400-1, whose size follows from the classes and the rotor.",
    )
    speed: float = Field(
        default=12.0,
        ge=0.5,
        le=MAX_WIND_SPEED,
        description="Mean speed, or that before a step, ramp or gust, m/s. A `table` replaces it.",
    )
    direction: float = Field(
        default=0.0,
        ge=-360,
        le=360,
        description="Direction that the wind comes from, deg clockwise from north.",
    )
    shear: float = Field(default=0.14, ge=-0.5, le=1, description="Exponent of the power law.")
    turbulence_class: Literal["A+", "A", "B", "C"] = Field(
        default="B", description="Turbulence class of IEC 61400-1."
    )
    iec_class: Literal["I", "II", "III"] = Field(
        default="I", description="Wind class of IEC 61400-1, for extreme turbulence and for `eog`."
    )
    turbulence_model: Literal["normal", "extreme", "storm"] = Field(
        default="normal", description="IEC 61400-1's NTM, its ETM, or the 11 % of its EWM."
    )
    yaw_error: float = Field(
        default=0.0,
        ge=-180,
        le=180,
        description="How far the wind is turned from the rotor axis, deg anticlockwise.",
    )
    inclination: float = Field(
        default=0.0,
        ge=-20,
        le=20,
        description="How far the mean flow points upwards, as on a slope, deg.",
    )
    sign: Literal[1, -1] = Field(
        default=1,
        description="1 turns an event's wind clockwise, or raises it above or on the left.",
    )
    intensity: float | None = Field(
        default=None,
        ge=0,
        le=0.6,
        description="Standard deviation over mean speed, as a fraction; replaces the class.",
    )
    change: float = Field(default=2.0, description="Height of the step, ramp or gust, m/s.")
    start: float = Field(default=60.0, ge=0, description="When the change or event begins, s.")
    length: float = Field(default=10.5, gt=0, description="How long the ramp or gust lasts, s.")
    table: list[list[float]] = Field(
        default=[],
        description="Rows of [time in s, speed in m/s], or a file as in `file`. A row may go on "
        "with the other columns of a .wnd file, which add to `direction` and `shear`. With "
        "`turbulent` it is the mean wind, and the turbulence keeps the intensity that it has at "
        "`speed`.",
    )
    file: str | None = Field(
        default=None,
        description="A CSV file, OpenFAST's uniform .wnd or TurbSim's .bts. It sets `kind`.",
    )
    columns: WindColumns = Field(default_factory=WindColumns)

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        if self.kind != "turbulent" and (self.kind == "table") != bool(self.table):
            raise ValueError("`kind: table` and `table: [[time, speed], ...]` go together")
        if (self.kind == "field") != bool(self.file):
            raise ValueError("`kind: field` and `file: NAME.bts` go together")
        if self.sign != 1 and self.kind not in IEC_EVENTS[1:]:
            raise ValueError(f"`sign` is for the kinds {', '.join(IEC_EVENTS[1:])}")
        if self.kind in IEC_EVENTS and (self.change, self.length) != (2.0, 10.5):
            raise ValueError(
                f"the standard sets the size of {self.kind}. Remove `change` and `length`"
            )
        if self.turbulence_model != "normal" and (self.kind, self.intensity) != ("turbulent", None):
            raise ValueError("`turbulence_model` needs `kind: turbulent`, and no `intensity`")
        if self.columns != WindColumns():
            raise ValueError("`columns` belong to a CSV file. Give both in the same place")
        if {len(row) for row in self.table} not in (
            set(),
            {2},
            {3},
            {History.UPFLOW},
            {len(History)},
        ):
            raise ValueError(
                "each row of `table` must be [time in s, speed in m/s]; all may add a turn in "
                "deg, or have the eight or nine columns of a .wnd file"
            )
        if any(not early[0] < late[0] for early, late in pairwise(self.table)):
            raise ValueError("the times in `table` must increase")
        gust = slice(History.GUST, History.GUST + 1)
        speeds = [row[History.SPEED] + sum(row[gust]) for row in self.table]
        if self.kind in ("step", "ramp", "gust"):
            speeds.append(self.speed + self.change)
        if any(not 0 <= speed <= MAX_WIND_SPEED for speed in speeds):
            raise ValueError(f"`change` or `table` leaves the range 0 to {MAX_WIND_SPEED:.0f} m/s")
        return self

    @property
    def deviation(self) -> float:
        """Standard deviation of the wind at a point, m/s; zero unless the kind is turbulent."""
        if self.kind != "turbulent":
            return 0.0
        if self.turbulence_model == "storm":
            return 0.11 * self.speed
        if self.turbulence_model == "extreme":
            excess = 0.072 * (0.1 * self.reference_speed + 3) * (self.speed / 2 - 4)
            return 2 * _REFERENCE_INTENSITY[self.turbulence_class] * (excess + 10)
        return self.normal_deviation

    @property
    def normal_deviation(self) -> float:
        """That of normal turbulence at this speed, whatever the kind, m/s."""
        if self.intensity is not None:
            return self.intensity * self.speed
        return _REFERENCE_INTENSITY[self.turbulence_class] * (0.75 * self.speed + 5.6)

    @property
    def reference_speed(self) -> float:
        """The class's ten-minute mean with a return period of 50 years, m/s."""
        return _REFERENCE_SPEED[self.iec_class]

    def speed_at(self, time: ArrayLike) -> Array:
        """The speed without turbulence, m/s. It changes everywhere in the farm at once."""
        time = np.asarray(time, dtype=np.float64)
        if self.table:
            return np.asarray(self.history(time)[..., [History.SPEED, History.GUST]].sum(axis=-1))
        elapsed = np.clip((time - self.start) / self.length, 0.0, 1.0)
        if self.kind == "step":
            return self.speed + self.change * (time >= self.start)
        if self.kind == "ramp":
            return self.speed + self.change * elapsed
        if self.kind == "gust":
            # The shape of the IEC 61400-1 extreme operating gust, scaled to peak at `change`.
            shape = -0.5 * np.sin(3 * np.pi * elapsed) * (1 - np.cos(2 * np.pi * elapsed))
            return self.speed + self.change * shape
        return np.full(time.shape, self.speed)

    def history(self, time: ArrayLike) -> Array:
        """The wind without turbulence, as `[time, History]`."""
        time = np.asarray(time, dtype=np.float64)
        columns = np.zeros((*time.shape, len(History)))
        columns[..., History.TIME] = time
        if not self.table:
            columns[..., History.SPEED] = self.speed_at(time)
            return columns
        times, *others = np.transpose(self.table)
        for column, values in enumerate(others, start=1):
            columns[..., column] = np.interp(time, times, values)
        return columns


class WakeSettings(Settings):
    """Wakes in the built-in simulator. FAST.Farm has its own wake model."""

    enabled: bool = Field(default=True, description="If false, every turbine is in free wind.")
    model: Literal[*MODELS, FLOW_MODEL] = Field(  # type: ignore[valid-type]
        default=DEFAULT_MODEL, description="The wake model."
    )
    expansion: float = Field(
        default=DEFAULT_EXPANSION,
        ge=0.01,
        le=2,
        description="Frandsen's alpha; larger is wider and shallower.",
    )
    meandering: bool = Field(default=True, description="Wakes drift with the lateral wind.")
    added_turbulence: bool = Field(
        default=True, description="The turbines feel the turbulence that wakes add."
    )

    @model_validator(mode="before")
    @classmethod
    def _expansion_means_frandsen(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("expansion", DEFAULT_EXPANSION) != DEFAULT_EXPANSION:
            return {"model": "frandsen"} | data
        return data

    @model_validator(mode="after")
    def _check_expansion(self) -> Self:
        if self.model != "frandsen" and self.expansion != DEFAULT_EXPANSION:
            raise ValueError(f"`expansion` is Frandsen's alpha, and has no effect on {self.model}")
        return self
