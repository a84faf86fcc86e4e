"""The controller file: transfer functions per operating point, and any other core settings."""

import os
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from rtctrl.core._parameters import MAX_SCHEDULE_POINTS
from rtctrl.files._settings import Settings, check_version, validate
from rtctrl.files._text import StrPath, read_text
from rtctrl.files._yaml import MAX_BYTES, load_yaml, save_yaml
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._sections import to_pi_and_sections, to_sections

_Finite = Annotated[float, Field(allow_inf_nan=False)]
_Polynomial = Annotated[tuple[_Finite, ...], Field(min_length=1, max_length=32)]

_HEADING = """\
An rtctrl controller. At each operating point (pitch in rad, wind in m/s):
  pitch demand = speed(s) x generator speed error in rad/s + tower(s) x tower-top m/s^2
Coefficients are in falling powers of s. Overspeed and downwind are positive."""

CONTROLLER_FILE = "controller.yaml"


class Transfer(Settings):
    """A continuous transfer function, in falling powers of s."""

    numerator: _Polynomial
    denominator: _Polynomial


class SchedulePoint(Settings):
    """Both controllers at one operating point."""

    pitch: Annotated[float, Field(ge=-0.5, le=1.6)]
    wind: Annotated[float, Field(gt=0, le=100)] | None = None
    speed: Transfer
    tower: Transfer | None = None

    @field_validator("speed")
    @classmethod
    def _runs_as_speed_loop(cls, transfer: Transfer) -> Transfer:
        to_pi_and_sections(transfer.numerator, transfer.denominator)
        return transfer

    @field_validator("tower")
    @classmethod
    def _runs_as_damper(cls, transfer: Transfer | None) -> Transfer | None:
        if transfer:
            to_sections(transfer.numerator, transfer.denominator)
        return transfer


class Controller(Settings):
    """What the file leaves out is tuned from the turbine's data."""

    version: Literal[1, 2, 3] = 3
    description: str = ""
    design: DesignSettings | None = None  # what `rtctrl design` was asked for; since version 2
    settings: dict[str, _Finite | tuple[_Finite, ...]] = Field(default_factory=dict)
    schedule: Annotated[tuple[SchedulePoint, ...], Field(max_length=MAX_SCHEDULE_POINTS)] = ()

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(after.pitch <= before.pitch + 1e-9 for before, after in pairwise(self.schedule)):
            raise ValueError("the pitch must rise from each point of the schedule to the next")
        return self


def load_controller(path: StrPath) -> Controller:
    return _parsed(os.fspath(path), read_text(path, MAX_BYTES))


@lru_cache(maxsize=16)
def _parsed(path: str, content: str) -> Controller:
    data = load_yaml(path)
    check_version(data, 3, path)
    return validate(Controller, data, path)


def save_controller(path: StrPath, controller: Controller) -> None:
    save_yaml(path, controller.model_dump(mode="json", exclude_none=True), _HEADING)
