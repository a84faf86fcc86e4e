"""DELs of result files, each with the conventions that give it its meaning."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from rtctrl._errors import InputError
from rtctrl.fatigue._arguments import require_positive, require_slope
from rtctrl.fatigue._damage import equivalent_load, miner_damage
from rtctrl.fatigue._histories import read_histories
from rtctrl.fatigue._lifetime import (
    SECONDS_PER_YEAR,
    lifetime_load,
    nominal_speeds,
    weibull_weights,
)
from rtctrl.fatigue._rainflow import Residue
from rtctrl.fatigue._spectral import spectral_load, welch_spectrum
from rtctrl.files._channels import Channels
from rtctrl.files._names import match_name
from rtctrl.files._notices import collected, tell
from rtctrl.files._numbers import parse_number
from rtctrl.files._text import StrPath
from rtctrl.files._units import conversion, factor, split_ending

Method = Literal["rainflow", "dirlik", "narrow-band"]

FORMAT_VERSION = 1

_FAR_FROM_BIN = 0.25  # m/s


@dataclass(frozen=True, kw_only=True)
class FatigueLoad:
    """`load` is the peak-to-peak range that does `duration` seconds' damage in `cycles` cycles."""

    source: str
    channel: str
    unit: str
    load: float
    slope: float
    cycles: float
    duration: float
    method: Method
    residue: Residue | None
    ultimate: float | None
    damage: float | None = None
    time_covered: float | None = None
    """For a lifetime, the share of all time that the runs' wind bins stand for."""
    warnings: tuple[str, ...] = ()
    """What looked implausible in the files, was guessed, or had no effect."""

    def to_dict(self) -> dict[str, Any]:
        """The form that `rtctrl fatigue --json` prints, where the load is called `del`."""
        fields = {key: value for key, value in asdict(self).items() if value != ()}
        return {"version": FORMAT_VERSION, "del": fields.pop("load"), "measure": "range", **fields}


def fatigue_loads(
    files: StrPath | Sequence[StrPath],
    channels: str | Sequence[str] | Mapping[str, float],
    slopes: float | Sequence[float] = (),
    *,
    cycles: float | None = None,
    start: float | None = None,
    end: float | None = None,
    method: Method = "rainflow",
    residue: Residue = "half",
    ultimate: float | None = None,
    strength: float | None = None,
    strength_cycles: float = 2e6,
    mean_wind: float | None = None,
    weibull_shape: float = 2.0,
    years: float = 20.0,
    wind_channel: str = "Wind1VelX",
    time: str | None = None,
    step: float | None = None,
    decimal: str | None = None,
    uneven: bool = False,
) -> list[FatigueLoad]:
    """DELs of `.outb`, `.out` or CSV files, for every file, channel and slope.

    A channel takes a slope of its own as `"TwrBsMyt:4"`, or in a mapping from name to slope.
    With `mean_wind`, the files are runs at several wind speeds, and the result is one lifetime DEL
    for each channel and slope. The options are those of `rtctrl fatigue`.
    """
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    counted = _channel_slopes(channels, [float(slope) for slope in np.atleast_1d(slopes)])
    names, exponents = list(dict(counted)), [slope for _, slope in counted]
    require_positive(cycles=cycles, step=step, strength=strength, strength_cycles=strength_cycles)
    counting = _Counting.checked(exponents, method, residue, ultimate, uneven)
    runs, winds = [], []
    for path in paths:
        wanted = names if mean_wind is None else [*names, wind_channel]
        with collected() as told:
            data = _window(read_histories(path, wanted, time, step, decimal, uneven), start, end)
        found = (counting.load(data, names.index(name), slope) for name, slope in counted)
        runs.append([replace(load, warnings=tuple(told)) for load in found])
        winds += [] if mean_wind is None else [_mean_wind(data)]
    loads = [load for run in runs for load in run]
    with collected() as told:
        if mean_wind is not None:
            weights = weibull_weights(_bins(paths, winds), mean_wind, weibull_shape)
            loads = [_lifetime(same, weights, years) for same in zip(*runs, strict=True)]
        elif (weibull_shape, years, wind_channel) != (2.0, 20.0, "Wind1VelX"):
            tell("--weibull-shape, --years and --wind-channel have no effect without --mean-wind.")
        if strength is None and strength_cycles != 2e6:
            tell("--strength-cycles has no effect without --strength.")
    loads = [replace(load, warnings=(*load.warnings, *told)) for load in loads]
    return [_restate(load, cycles, strength, strength_cycles) for load in loads]


def _mean_wind(data: Channels) -> float:
    """Of the last channel, m/s."""
    unit = data.units[-1] or split_ending(data.names[-1], "speed")[1]
    if (scale := factor(unit, "speed")) is None:
        raise InputError(
            f"{data.source}: {data.names[-1]} is in '{unit}', which is no unit of speed. "
            "Name the wind with --wind-channel."
        )
    return scale * float(data.values[:, -1].mean())


def _bins(paths: Sequence[StrPath], means: list[float]) -> list[float]:
    speeds = nominal_speeds(means)
    misses = np.abs(speeds - means)
    if misses[at := int(misses.argmax())] > _FAR_FROM_BIN:
        tell(
            f"The files count as runs at {', '.join(f'{x:g}' for x in np.unique(speeds))} m/s. "
            f"The farthest from its speed is {paths[at]}, with a mean of {means[at]:.2f} m/s."
        )
    return list(speeds)


def _channel_slopes(
    channels: str | Sequence[str] | Mapping[str, float], shared: list[float]
) -> list[tuple[str, float]]:
    if isinstance(channels, Mapping):
        channels = [f"{name}:{slope}" for name, slope in channels.items()]
    counted, sharing = [], False
    for channel in [channels] if isinstance(channels, str) else channels:
        name, _, ending = channel.rpartition(":")
        own = parse_number(ending, ".") if name else None
        if own is None and not shared:
            raise InputError(f"{channel}: has no slope. Give --slope, or write {channel}:4.")
        counted += [(channel, slope) for slope in shared] if own is None else [(name, own)]
        sharing |= own is None
    if shared and not sharing:  # with a slope, a column may be called `gauge:1`
        return [(f"{name}:{own:g}", slope) for name, own in counted for slope in shared]
    return counted


@dataclass(frozen=True)
class _Counting:
    method: Method
    residue: Residue
    ultimate: float | None

    @classmethod
    def checked(
        cls, slopes: list[float], method: str, residue: str, ultimate: float | None, uneven: bool
    ) -> "_Counting":
        for slope in slopes:
            require_slope(slope)
        known_method: Any = match_name(method, get_args(Method), "method")
        known_residue: Any = match_name(residue, get_args(Residue), "residue rule")
        if known_method != "rainflow" and (ultimate is not None or uneven or residue != "half"):
            raise InputError("--ultimate, --residue and --uneven need --method rainflow.")
        return cls(known_method, known_residue, ultimate)

    def load(self, data: Channels, column: int, slope: float) -> FatigueLoad:
        values, duration = data.values[:, column], float(data.time[-1] - data.time[0])
        if self.method == "rainflow":
            load = equivalent_load(
                values, slope, duration, ultimate=self.ultimate, residue=self.residue
            )
        else:
            spectrum = welch_spectrum(values, duration / (len(values) - 1))
            load = spectral_load(*spectrum, slope, method=self.method)
        return FatigueLoad(
            source=data.source,
            channel=data.names[column],
            unit=data.units[column],
            load=load,
            slope=slope,
            cycles=duration,
            duration=duration,
            method=self.method,
            residue=self.residue if self.method == "rainflow" else None,
            ultimate=self.ultimate,
        )


def _window(data: Channels, start: float | None, end: float | None) -> Channels:
    slack = 1e-6 * (data.time[1] - data.time[0])
    kept = slice(
        np.searchsorted(data.time, -np.inf if start is None else start - slack),
        np.searchsorted(data.time, np.inf if end is None else end + slack, side="right"),
    )
    if kept.stop - kept.start < 2:
        raise InputError(
            f"{data.source}: runs from {data.time[0]:g} to {data.time[-1]:g} s, so --start and "
            "--end leave nothing to count. Widen them."
        )
    return replace(data, time=data.time[kept], values=data.values[kept])


def _lifetime(runs: Sequence[FatigueLoad], weights: Any, years: float) -> FatigueLoad:
    first, seconds = runs[0], years * SECONDS_PER_YEAR
    loads = []
    for run in runs:
        if (scale := conversion(run.unit, first.unit)) is None or (scale != 1 and run.ultimate):
            raise InputError(
                f"{run.source}: has {run.channel} in '{run.unit}', and {first.source} has it in "
                f"'{first.unit}'. Convert one."
            )
        loads.append(scale * run.load)
    return replace(
        first,
        source="lifetime",
        load=lifetime_load(loads, weights, first.slope, years=years),
        cycles=seconds,
        duration=seconds,
        time_covered=float(weights.sum()),
        warnings=tuple(line for run in runs for line in run.warnings),
    )


def _restate(
    result: FatigueLoad, cycles: float | None, strength: float | None, strength_cycles: float
) -> FatigueLoad:
    """A 1 Hz DEL at another number of cycles, and its damage on the user's S-N curve."""

    def load_at(count: float) -> float:
        return result.load * (result.cycles / count) ** (1 / result.slope)

    count = cycles or result.cycles
    damage = strength and miner_damage(load_at(strength_cycles), strength, result.slope)
    return replace(result, load=load_at(count), cycles=count, damage=damage)
