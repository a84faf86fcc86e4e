"""The design load cases, each as changes to an ordinary case. Winds, seeds and factors follow the
load basis of DTU's wetb."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any, Literal, NamedTuple

import numpy as np

MOST_SEEDS = 1000  # each m/s of wind has its own range of this many
STILL_FAULTS = ("stuck-blade", "frozen-pitch-sensor")

_SETTLING, _EVENT = 20.0, 25.0  # s: the transient, and an event's start
_YAW_ERRORS = (0, 10, -10)  # deg
# Three blades stand at every 30 deg, and blade 1, which the built-in simulator reports, goes round.
_AZIMUTHS = (0, 90, 180, 270)  # deg


class Condition(NamedTuple):
    """Runs with one `label` differ by their seed alone, and make one statistic."""

    label: str
    settings: dict[str, Any]


@dataclass(frozen=True)
class Basis:
    """What the cases are scaled to. Winds are in m/s, and `stop` is the highest in production.

    Without `seeds`, each case has its own number of them. `safety_speed` is over rated speed.
    """

    cut_in: float
    rated: float
    cut_out: float
    stop: float
    reference: float
    safety_speed: float
    seeds: Sequence[int]
    quick: bool

    def bins_from(self, first: float) -> list[float]:
        """Every 2 m/s, and last the wind at which the turbine stops."""
        return [*np.arange(first, self.stop - 0.5, 2.0).tolist(), self.stop]

    @property
    def bins(self) -> list[float]:
        return self.bins_from(self.cut_in)

    @property
    def around_rated(self) -> list[float]:
        return [self.rated - 2, self.rated, self.above_rated]

    @property
    def above_rated(self) -> float:
        return self.rated + 2

    @property
    def highest(self) -> list[float]:
        return sorted({self.cut_out, self.stop})

    @property
    def stopping(self) -> float:
        """How long a run goes on after a fault or a stop, s."""
        return 45.0 if self.quick else 100.0

    def pick(self, full: Sequence[Any], quick: Sequence[Any]) -> Sequence[Any]:
        return quick if self.quick else full

    def seeded(self, conditions: Iterable[Condition], count: int) -> Iterator[Condition]:
        """One seed makes much the same gusts at every wind, so each wind gets new ones."""
        seeds = self.seeds or range(1, 1 + (1 if self.quick else count))
        for (label, settings), seed in product(conditions, seeds):
            own = seed + MOST_SEEDS * math.ceil(settings["wind.speed"])
            yield Condition(label, settings | {"seed": own % 2**31})

    def turned(self, conditions: Iterable[Condition]) -> Iterator[Condition]:
        """In wind without turbulence, a short event meets the blades where the start puts them."""
        for (label, settings), angle in product(conditions, self.pick(_AZIMUTHS, [None])):
            if angle is None:
                yield Condition(label, settings)
            else:
                azimuth = {"initial.azimuth": round(math.radians(angle), 4)}
                yield Condition(f"{label}, azimuth {angle} deg", settings | azimuth)

    def askew(self, conditions: Iterable[Condition]) -> Iterator[Condition]:
        for (label, settings), angle in product(conditions, self.pick(_YAW_ERRORS, [0])):
            detail = f", yaw error {angle:+d} deg" * bool(angle)
            yield Condition(label + detail, settings | {"wind.yaw_error": angle})


def _condition(speed: float, duration: float, detail: str = "", **more: Any) -> Condition:
    """A key of `more` that begins with `wind_` or `plant_` belongs to that section."""
    settings = {"duration": duration, "transient": _SETTLING, "wind.speed": round(speed, 2)}
    settings |= {key.replace("_", ".", 1): value for key, value in more.items()}
    return Condition(f"{speed:.3g} m/s, {detail}".removesuffix(", "), settings)


def _production(
    basis: Basis, winds: Sequence[float], quick: float, model: str
) -> Iterator[Condition]:
    transient, length = (_SETTLING, quick) if basis.quick else (60.0, 600.0)
    more: dict[str, Any] = {"transient": transient, "wind_turbulence_model": model}
    conditions = (_condition(speed, transient + length, **more) for speed in winds)
    return basis.seeded(basis.askew(conditions), 6)


def _normal(basis: Basis) -> Iterator[Condition]:
    middles = basis.cut_in + (basis.cut_out - basis.cut_in) * (np.arange(4) + 0.5) / 4
    return _production(basis, basis.pick(basis.bins, middles.tolist()), 120.0, "normal")


def _extreme(basis: Basis) -> Iterator[Condition]:
    winds = basis.pick(basis.bins, [basis.above_rated, basis.stop])
    return _production(basis, winds, 200.0, "extreme")


def _event(speed: float, kind: str, sign: int, length: float) -> Condition:
    wind = {"wind_kind": kind, "wind_start": _EVENT, "wind_sign": sign}
    return _condition(speed, _EVENT + length, f"{kind} {sign:+d}", **wind)


def _turning_gusts(basis: Basis) -> Iterator[Condition]:
    each = product(basis.pick(basis.around_rated, [basis.rated]), (1, -1))
    return basis.turned(_event(speed, "ecd", sign, 30.0) for speed, sign in each)


def _shears(basis: Basis) -> Iterator[Condition]:
    full = list(product(basis.bins, ("ews-vertical", "ews-horizontal"), (1, -1)))
    quick = [(basis.stop, "ews-vertical", 1), (basis.rated, "ews-horizontal", 1)]
    each = basis.pick(full, quick)
    return basis.turned(_event(speed, kind, sign, 15.0) for speed, kind, sign in each)


def _faulty(
    basis: Basis, fault: dict[str, Any], winds: Sequence[float], detail: str = "", **more: Any
) -> Iterator[Condition]:
    # The other blades must first move, or the speed must rise until the safety system acts.
    shows_late = fault["kind"] in STILL_FAULTS or fault.get("blade") == "all"
    duration = _EVENT + 30.0 * shows_late + basis.stopping
    for speed in winds:
        faults = [fault | {"at": _EVENT}]
        yield _condition(speed, duration, detail or fault["kind"], faults=faults, **more)


def _grid_losses(basis: Basis) -> Iterator[Condition]:
    # At cut-in the generator may carry no load, and then nothing is lost.
    winds = basis.pick(basis.bins[1:], [basis.above_rated, basis.stop])
    return basis.seeded(basis.askew(_faulty(basis, {"kind": "grid-loss"}, winds)), 4)


def _pitch_faults(basis: Basis) -> Iterator[Condition]:
    runaway, frozen = {"kind": "pitch-runaway"}, {"kind": "frozen-pitch-sensor"}
    winds = basis.pick(basis.bins_from(basis.rated), [basis.rated + 4, basis.stop])
    safety: dict[str, Any] = {"plant_safety_speed": basis.safety_speed}
    every = _faulty(basis, runaway | {"blade": "all"}, winds, "runaway of all blades", **safety)
    # One blade that runs away stays at fine pitch, also while the turbine stops.
    winds = basis.pick(basis.bins, [basis.stop])
    one = _faulty(basis, runaway, winds, "one blade to fine pitch")
    blind = _faulty(basis, frozen, basis.pick([v for v in basis.bins if v > basis.rated + 1], []))
    yield from basis.seeded([*every, *one, *blind], 12)
    # A ramp makes sure that the others move. The blade sticks below rated wind, so at fine pitch.
    for fault, speed in (({"kind": "stuck-blade"}, basis.rated - 2), (frozen, basis.above_rated)):
        ramp: dict[str, Any] = {"wind_kind": "ramp", "wind_start": _EVENT, "wind_length": 15.0}
        ramp["wind_change"] = 6.0
        yield from basis.turned(
            _faulty(basis, fault, [speed], f"{fault['kind']} in a ramp", **ramp)
        )


def _in_gust(basis: Basis, speed: float, delay: float, what: str, **more: Any) -> Condition:
    wind = {"wind_kind": "eog", "wind_start": _EVENT}
    duration = _EVENT + delay + basis.stopping
    return _condition(speed, duration, f"{what} {delay:g} s into eog", **wind, **more)


def _gusts_with_grid_loss(basis: Basis) -> Iterator[Condition]:
    full = list(product([*basis.around_rated, *basis.highest], (2.5, 4.0, 5.25)))
    quick = [(basis.above_rated, 2.5), (basis.above_rated, 4.0), (basis.stop, 2.5)]
    for speed, delay in basis.pick(full, quick):
        faults = [{"kind": "grid-loss", "at": _EVENT + delay}]
        yield from basis.turned([_in_gust(basis, speed, delay, "grid-loss", faults=faults)])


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
    for speed in basis.pick([basis.cut_in + 1, basis.rated, *basis.highest], [basis.rated]):
        yield _condition(speed, _EVENT + basis.stopping, wind_kind="steady", stops=[[_EVENT, 1e6]])


def _stops_in_gust(basis: Basis) -> Iterator[Condition]:
    winds = [basis.rated - 2, basis.above_rated, *basis.highest]
    full = list(product(winds, (0.0, 2.0, 4.0, 5.25, 7.0, 9.0)))
    return basis.turned(
        _in_gust(basis, speed, delay, "stop", stops=[[_EVENT + delay, 1e6]])
        for speed, delay in basis.pick(full, [(basis.above_rated, 4.0), (basis.stop, 2.0)])
    )


def _emergency_stops(basis: Basis) -> Iterator[Condition]:
    winds = basis.pick([basis.rated - 2, basis.above_rated, *basis.highest], [basis.above_rated])
    return basis.seeded(_faulty(basis, {"kind": "emergency-stop"}, winds), 12)


def _parked(
    share: float, full: Sequence[int], quick: int, seeds: int
) -> Callable[[Basis], Iterator[Condition]]:
    """The safety system holds the blades, so the controller plays no part."""

    def conditions(basis: Basis) -> Iterator[Condition]:
        held = {"start": "standstill", "faults": [{"kind": "emergency-stop", "at": 0}]}
        length = _SETTLING + (40.0 if basis.quick else 600.0)
        for angle in basis.pick(full, [quick]):
            wind = {"wind_turbulence_model": "storm", "wind_shear": 0.11, "wind_yaw_error": angle}
            condition = _condition(share * basis.reference, length, f"{angle} deg", **wind, **held)
            yield from islice(basis.seeded([condition], seeds), 1 if seeds == 1 else None)

    return conditions


def is_full_runaway(settings: dict[str, Any]) -> bool:
    """Whether the controller loses all blades, so that only the safety system can stop them."""
    return any(fault.get("blade") == "all" for fault in settings.get("faults", ()))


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
        "Parked, 50-year wind", _parked(1.0, (8, -8), 8, 6), "parked", 1.35, "upper", _DRAG
    ),
    "6.2": LoadCase(
        "Parked with no grid",
        _parked(1.0, range(-165, 181, 15), 90, 1),
        "parked",
        1.1,
        "upper",
        _DRAG,
    ),
    "6.3": LoadCase(
        "Parked, yearly wind", _parked(0.8, (20, -20), 20, 6), "parked", 1.35, "upper", _DRAG
    ),
}
# Cases of IEC 61400-1, and of wetb's basis, that no verification has.
ABSENT = {
    "1.1": "extrapolated extremes",
    "2.2y": "abnormal yaw error",
    "2.4": "fatigue with a fault or a large yaw error",
    "2.5": "low-voltage ride-through",
    "6.4": "fatigue while parked",
    "7.1": "parked with a fault or a locked rotor",
    "8": "transport and maintenance",
}
