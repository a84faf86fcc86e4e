"""The fatigue that each turbine has accumulated, and the file that keeps it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.farm._farm import Farm
from rtctrl.farm.strategies.balance._exposure import ENERGY, LOAD_CYCLES, LOAD_SLOPE, integrate
from rtctrl.files._atomic import write_text
from rtctrl.files._settings import NonNegative, Settings, check_version, validate
from rtctrl.files._text import read_text

_Row = tuple[NonNegative, ...]
_SAME_PLACE = 1.0  # m


class LedgerFile(Settings):
    """A fatigue file: plain integrals, from which any of the three definitions follows."""

    version: Literal[1] = 1
    positions: tuple[tuple[float, float], ...]
    seconds: NonNegative
    integrals: tuple[_Row, _Row, _Row, _Row]
    """By turbine, over time: wind cubed, turbulence intensity, power, and thrust swing^4."""
    scales: tuple[NonNegative, NonNegative] | None = None
    """What makes the first two integrals as large as the work term, in the site's climate."""
    free_energy: NonNegative = 0.0
    """J that the farm would have made without balancing, since balancing began."""
    lost_energy: float = 0.0
    """J of that which balancing has cost."""
    began: NonNegative | None = None
    """The farm's age when balancing began, s."""
    first_excess: tuple[float, ...] = ()
    """Each turbine's fatigue coefficient less the farm's mean, at that time."""
    lifetime: dict[str, Any] | None = None
    """How far a lifetime study has come."""


@dataclass(eq=False)
class Ledger:
    """`ratio` is Zhao's gamma (eq. 31), and `life` is T_ser (1 + p_rep) in seconds."""

    farm: Farm
    ratio: tuple[float, float, float]
    life: float

    def __post_init__(self) -> None:
        self.seconds = self.free_energy = self.lost_energy = 0.0
        self.integrals = np.zeros((4, len(self.farm)))
        self.began: float | None = None
        self.first_excess = np.zeros(len(self.farm))
        self.scales: tuple[float, float] | None = None
        self.weights = np.zeros((3, len(self.farm)))  # full-load seconds per unit of an integral

    def calibrate(self, typical: Array) -> None:
        """Fix C_mean and C_tur so that these integrals give the three terms their `ratio`."""
        work = float(np.sum(typical[ENERGY] / self.farm.rated_power))
        wind, turbulence = typical[:ENERGY].sum(axis=1).tolist()
        self._scale((work / wind if wind else 0.0, work / turbulence if turbulence else 0.0))

    def _scale(self, scales: tuple[float, float]) -> None:
        self.scales = scales
        self.weights[:ENERGY] = (np.array(scales) * self.ratio[:2] / self.ratio[2])[:, None]
        self.weights[ENERGY] = 1.0 / self.farm.rated_power

    def add(self, state: Array, seconds: float) -> None:
        integrate(self.integrals, state, self.farm.diameter, seconds)
        self.seconds += seconds

    def terms(self) -> Array:
        """The mean-wind, turbulence and work terms of each turbine."""
        return self.weights * self.integrals[:LOAD_CYCLES] / self.life

    def coefficient(self) -> Array:
        """Zhao's fatigue coefficient (eq. 27)."""
        return np.einsum("ij,ij->j", self.weights, self.integrals[:LOAD_CYCLES]) / self.life

    def power_fatigue(self) -> Array:
        """The first conventional definition: energy over that of a life at full load (eq. 25)."""
        return self.integrals[ENERGY] / (self.farm.rated_power * self.life)

    def equivalent_load(self) -> Array:
        """The second (eq. 26), in N of thrust: cycles come at a steady rate over the whole life."""
        return (self.integrals[LOAD_CYCLES] / self.life) ** (1 / LOAD_SLOPE)

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": 1,
            "positions": self.farm.positions.tolist(),
            "seconds": self.seconds,
            "integrals": self.integrals.tolist(),
            "scales": self.scales,
            "free_energy": self.free_energy,
            "lost_energy": self.lost_energy,
            "began": self.began,
            "first_excess": self.first_excess.tolist(),
        }

    def save(self, path: Path, lifetime: dict[str, Any] | None = None) -> None:
        write_text(path, json.dumps(self.to_dict() | {"lifetime": lifetime}) + "\n")

    def restore(self, data: Any, source: object) -> dict[str, Any] | None:
        """Take over saved fatigue, and return the state of the lifetime study, if it has one."""
        saved = validate(LedgerFile, data, source)
        count = len(self.farm)
        first_excess = saved.first_excess or (0.0,) * count
        if set(map(len, (saved.positions, first_excess, *saved.integrals))) != {count}:
            raise InputError(
                f"{source}: does not hold one entry for each of this farm's {count} turbines. "
                "Name the fatigue file of this farm."
            )
        moved = np.hypot(*(np.array(saved.positions) - self.farm.positions).T) > _SAME_PLACE
        if moved.any():
            raise InputError(
                f"{source}: has T{moved.argmax() + 1} in another place than the case has. "
                "Name the fatigue file of this layout."
            )
        self.seconds, self.integrals = saved.seconds, np.array(saved.integrals)
        self.free_energy, self.lost_energy = saved.free_energy, saved.lost_energy
        self.began, self.first_excess = saved.began, np.array(first_excess)
        if saved.scales is not None:
            self._scale(saved.scales)
        return saved.lifetime

    def load(self, path: Path) -> dict[str, Any] | None:
        """As `restore`, from a file."""
        try:
            data = json.loads(read_text(path))
        except InputError:
            raise
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict):
            raise InputError(f"{path}: is not a whole fatigue file. Name one that rtctrl wrote.")
        check_version(data, 1, path)
        return self.restore(data, path)
