"""The design load cases, each as changes to an ordinary case. Winds and factors follow the load
basis of DTU's wetb."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np

_SETTLING, _EVENT = 20.0, 25.0  # s: the transient, and an event's start
_YAW_ERRORS = (0.0, 10.0, -10.0)  # deg; the seeds take turns


class Condition(NamedTuple):
    """Runs with one `label` differ by their seed alone, and make one statistic."""

    label: str
    settings: dict[str, Any]


@dataclass(frozen=True)
class Basis:
    """What the cases are scaled to. Winds are in m/s."""

    cut_in: float
    rated: float
    cut_out: float
    reference: float
    seeds: Sequence[int]
    quick: bool

    @property
    def bins(self) -> list[float]:
        return np.arange(self.cut_in, self.cut_out + 1e-6, 2.0).tolist()

    @property
    def around_rated(self) -> list[float]:
        return [self.rated - 2, self.rated, self.above_rated]

    @property
    def above_rated(self) -> float:
        return self.rated + 2

    @property
    def stopping(self) -> float:
        """How long a run goes on after a fault or a stop, s."""
        return 45.0 if self.quick else 100.0

    def pick(self, full: Sequence[Any], quick: Sequence[Any]) -> Sequence[Any]:
        return quick if self.quick else full


def _condition(speed: float, duration: float, detail: str = "", **more: Any) -> Condition:
    """A key of `more` that begins with `wind_` belongs to the wind."""
    settings = {"duration": duration, "transient": _SETTLING, "wind.speed": round(speed, 2)}
    settings |= {key.replace("wind_", "wind."): value for key, value in more.items()}
    return Condition(f"{speed:.3g} m/s, {detail}".removesuffix(", "), settings)


def _production(
    basis: Basis, winds: Sequence[float], quick: float, model: str
) -> Iterator[Condition]:
    transient, length = (_SETTLING, quick) if basis.quick else (60.0, 600.0)
    for speed, (turn, seed) in product(winds, enumerate(basis.seeds)):
        wind: dict[str, Any] = {
            "wind_turbulence_model": model,
            "wind_yaw_error": _YAW_ERRORS[turn % 3],
        }
        yield _condition(speed, transient + length, transient=transient, seed=seed, **wind)


def _normal(basis: Basis) -> Iterator[Condition]:
    middles = basis.cut_in + (basis.cut_out - basis.cut_in) * (np.arange(4) + 0.5) / 4
    return _production(basis, basis.pick(basis.bins, middles.tolist()), 120.0, "normal")


def _extreme(basis: Basis) -> Iterator[Condition]:
    winds = basis.pick(basis.bins, [basis.above_rated, basis.cut_out - 2])
    return _production(basis, winds, 200.0, "extreme")


def _event(speed: float, kind: str, sign: int, length: float) -> Condition:
    wind = {"wind_kind": kind, "wind_start": _EVENT, "wind_sign": sign}
    return _condition(speed, _EVENT + length, f"{kind} {sign:+d}", **wind)


def _turning_gusts(basis: Basis) -> Iterator[Condition]:
    for speed, sign in product(basis.pick(basis.around_rated, [basis.rated]), (1, -1)):
        yield _event(speed, "ecd", sign, 30.0)


def _shears(basis: Basis) -> Iterator[Condition]:
    full = list(product(basis.bins, ("ews-vertical", "ews-horizontal"), (1, -1)))
    quick = [(basis.cut_out, "ews-vertical", 1), (basis.rated, "ews-horizontal", 1)]
    return (_event(speed, kind, sign, 15.0) for speed, kind, sign in basis.pick(full, quick))


def _faulty(
    basis: Basis, kind: str, winds: Sequence[float], wait: float = 0.0
) -> Iterator[Condition]:
    for speed, seed in product(winds, basis.seeds):
        faults = [{"kind": kind, "at": _EVENT}]
        yield _condition(speed, _EVENT + wait + basis.stopping, kind, seed=seed, faults=faults)


def _grid_losses(basis: Basis) -> Iterator[Condition]:
    # At cut-in the generator may carry no load, and then nothing is lost.
    winds = basis.pick(basis.bins[1:], [basis.above_rated, basis.cut_out])
    return _faulty(basis, "grid-loss", winds)


def _pitch_faults(basis: Basis) -> Iterator[Condition]:
    pitching = [speed for speed in basis.bins if speed > basis.rated + 1]
    yield from _faulty(basis, "pitch-runaway", basis.pick(pitching, [basis.cut_out]))
    # A blade that stands still shows only once the others have moved. A ramp makes sure they do.
    for kind in ("stuck-blade", "frozen-pitch-sensor"):
        yield from _faulty(basis, kind, basis.pick(pitching, []), 30.0)
        ramp: dict[str, Any] = {
            "wind_kind": "ramp",
            "wind_start": _EVENT,
            "wind_length": 15.0,
            "wind_change": 6.0,
        }
        faults, duration = [{"kind": kind, "at": _EVENT}], _EVENT + 30.0 + basis.stopping
        yield _condition(basis.above_rated, duration, f"{kind} in a ramp", faults=faults, **ramp)


def _in_gust(basis: Basis, speed: float, delay: float, what: str, **more: Any) -> Condition:
    wind = {"wind_kind": "eog", "wind_start": _EVENT}
    duration = _EVENT + delay + basis.stopping
    return _condition(speed, duration, f"{what} {delay:g} s into eog", **wind, **more)


def _gusts_with_grid_loss(basis: Basis) -> Iterator[Condition]:
    full = list(product([*basis.around_rated, basis.cut_out], (2.5, 4.0, 5.25)))
    quick = [(basis.above_rated, 2.5), (basis.above_rated, 4.0), (basis.cut_out, 2.5)]
    for speed, delay in basis.pick(full, quick):
        faults = [{"kind": "grid-loss", "at": _EVENT + delay}]
        yield _in_gust(basis, speed, delay, "grid-loss", faults=faults)


def _starts(basis: Basis) -> Iterator[Condition]:
    for speed in basis.pick([basis.cut_in + 1, basis.rated, basis.cut_out], [basis.cut_out]):
        yield _condition(
            speed, 110.0 if basis.quick else 240.0, wind_kind="steady", start="standstill"
        )


def _starts_in(kind: str, signs: Sequence[int]) -> Callable[[Basis], Iterator[Condition]]:
    def conditions(basis: Basis) -> Iterator[Condition]:
        winds = [basis.cut_in + 1, basis.rated - 2, basis.above_rated, basis.cut_out]
        full = list(product(winds, (30.0, 60.0, 100.0, 150.0), signs))
        for speed, time, sign in basis.pick(full, [(basis.above_rated, 60.0, 1)]):
            wind = {"wind_kind": kind, "wind_start": time, "wind_sign": sign}
            detail = f"{kind} {sign:+d} at {time:g} s"
            yield _condition(speed, time + 30.0, detail, start="standstill", **wind)

    return conditions


def _stops(basis: Basis) -> Iterator[Condition]:
    for speed in basis.pick([basis.cut_in + 1, basis.rated, basis.cut_out], [basis.rated]):
        yield _condition(speed, _EVENT + basis.stopping, wind_kind="steady", stops=[[_EVENT, 1e6]])


def _stops_in_gust(basis: Basis) -> Iterator[Condition]:
    winds = [basis.rated - 2, basis.above_rated, basis.cut_out]
    full = list(product(winds, (0.0, 2.0, 4.0, 5.25, 7.0, 9.0)))
    for speed, delay in basis.pick(full, [(basis.above_rated, 4.0), (basis.cut_out, 2.0)]):
        yield _in_gust(basis, speed, delay, "stop", stops=[[_EVENT + delay, 1e6]])


def _emergency_stops(basis: Basis) -> Iterator[Condition]:
    winds = [basis.rated - 2, basis.above_rated, basis.cut_out]
    return _faulty(basis, "emergency-stop", basis.pick(winds, [basis.above_rated]))


def _parked(
    share: float, full: Sequence[int], quick: int
) -> Callable[[Basis], Iterator[Condition]]:
    """The safety system holds the blades, so the controller plays no part."""

    def conditions(basis: Basis) -> Iterator[Condition]:
        held = {"start": "standstill", "faults": [{"kind": "emergency-stop", "at": 0}]}
        seeds = basis.seeds[: 1 if len(full) > 2 else None]
        for angle, seed in product(basis.pick(full, [quick]), seeds):
            wind = {"wind_turbulence_model": "storm", "wind_shear": 0.11, "wind_yaw_error": angle}
            length = _SETTLING + (40.0 if basis.quick else 600.0)
            yield _condition(
                share * basis.reference, length, f"{angle} deg", seed=seed, **wind, **held
            )

    return conditions


@dataclass(frozen=True)
class LoadCase:
    """`statistic` makes one extreme of a condition's seeds: `upper` is the mean of the worse half.

    `duty` is what the turbine must do, and `beyond_simulator` what the built-in one lacks for it.
    """

    title: str
    conditions: Callable[[Basis], Iterator[Condition]]
    duty: Literal["turbulence", "ride", "start", "stop", "fault", "parked"]
    factor: float | None = 1.35  # None for a fatigue case
    statistic: Literal["max", "mean", "upper"] = "max"
    beyond_simulator: str = ""
    turns: bool = False  # so far that a stop for the yaw error is right


_ASKEW = "the loads of a large yaw error"
_DRAG = "the drag and the side loads of a parked turbine"
LOAD_CASES = {
    "1.2": LoadCase("Normal turbulence", _normal, "turbulence", None),
    "1.3": LoadCase("Extreme turbulence", _extreme, "turbulence", statistic="mean"),
    "1.4": LoadCase("Turning gust", _turning_gusts, "ride", beyond_simulator=_ASKEW, turns=True),
    "1.5": LoadCase("Extreme shear", _shears, "ride"),
    "2.1": LoadCase("Grid loss", _grid_losses, "fault", statistic="upper"),
    "2.2": LoadCase("Pitch faults", _pitch_faults, "fault", 1.1, "upper"),
    "2.3": LoadCase("Gust with grid loss", _gusts_with_grid_loss, "fault", 1.1),
    "3.1": LoadCase("Start", _starts, "start", None),
    "3.2": LoadCase("Start in a gust", _starts_in("eog", [1]), "start"),
    "3.3": LoadCase(
        "Start in a turning wind",
        _starts_in("edc", [1, -1]),
        "start",
        beyond_simulator=_ASKEW,
        turns=True,
    ),
    "4.1": LoadCase("Stop", _stops, "stop", None),
    "4.2": LoadCase("Stop in a gust", _stops_in_gust, "stop"),
    "5.1": LoadCase("Emergency stop", _emergency_stops, "fault", statistic="upper"),
    "6.1": LoadCase(
        "Parked, 50-year wind", _parked(1.0, (8, -8), 8), "parked", 1.35, "upper", _DRAG
    ),
    "6.2": LoadCase(
        "Parked with no grid", _parked(1.0, range(-165, 181, 15), 90), "parked", 1.1, "upper", _DRAG
    ),
    "6.3": LoadCase(
        "Parked, yearly wind", _parked(0.8, (20, -20), 20), "parked", 1.35, "upper", _DRAG
    ),
}
