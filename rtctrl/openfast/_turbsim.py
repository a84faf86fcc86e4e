"""Turbulent wind boxes from TurbSim, cached by the content of their input."""

import contextlib
import hashlib
import math
import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.files._cache import cache_folder
from rtctrl.openfast._process import TURBSIM
from rtctrl.openfast.decks._input_file import format_value
from rtctrl.openfast.decks._sections import Section, defaults, section_text
from rtctrl.scenario._settings import LONGEST_TURBULENCE

# TurbSim factors a matrix with a row for each point, at each frequency.
MAX_POINTS = 10_000
MAX_SAMPLES = 300_000_000
CACHE_BYTES = 5 << 30

_SHORTEST_PERIOD = 600.0  # s
_SERIES_FILE = "series.txt"


@dataclass(frozen=True)
class Box:
    """A periodic Kaimal field on a grid that is centred on y = 0."""

    seed: int
    speed: float  # m/s, mean at `reference_height`
    reference_height: float  # m
    deviation: float  # m/s, of the wind along the flow
    shear: float
    columns: int
    rows: int
    spacing: float  # m, across and up
    bottom: float  # m
    step: float  # s
    period: float  # s
    coherence_length: float = LONGEST_TURBULENCE  # m
    meanders: bool = False  # coherent cross and vertical wind, without which no wake meanders

    @property
    def width(self) -> float:
        return (self.columns - 1) * self.spacing

    @property
    def height(self) -> float:
        return (self.rows - 1) * self.spacing

    @property
    def centre(self) -> float:
        """TurbSim's HubHt: it hangs the grid from the top of a circle about this height."""
        return self.bottom + self.height - min(self.width, self.height) / 2

    @property
    def advection(self) -> float:
        """The speed at which InflowWind carries the field downwind, m/s."""
        return self.speed * math.pow(self.centre / self.reference_height, self.shear)


@dataclass(frozen=True)
class Series:
    """The wind that a box must have at one point."""

    y: float
    z: float
    wind: Array  # [sample, component]


def box_period(duration: float, step: float) -> float:
    """Ten minutes at least, or a short run would lack the slow gusts that hold most variance."""
    return round(4 * step * math.ceil(max(duration, _SHORTEST_PERIOD) / (4 * step) - 1e-9), 6)


def make_box(
    box: Box,
    target: Path,
    progress: Progress | None = None,
    series: Series | None = None,
) -> None:
    """Put the box at `target`.

    Processes that want the same box may each make it; every one sees a whole file or none.
    """
    points = box.columns * box.rows
    if points > MAX_POINTS or points * box.period / box.step > MAX_SAMPLES:
        raise InputError(
            f"A TurbSim box of {box.columns} by {box.rows} points over {box.period:g} s is beyond "
            f"the limit of {MAX_POINTS} points and {MAX_SAMPLES:.0e} samples. Shorten the run, "
            "narrow the farm, or raise openfast.wind_spacing or openfast.wind_step."
        )
    files = {"wind.inp": turbsim_input(box, constrained=series is not None)}
    if series is not None:
        files[_SERIES_FILE] = _series_input(box.step, series)
    cache = cache_folder("turbsim")
    cached = cache / f"{hashlib.sha256(''.join(files.values()).encode()).hexdigest()[:32]}.bts"
    target.parent.mkdir(exist_ok=True)
    target.with_suffix(".inp").write_text(files["wind.inp"], encoding="utf-8")
    with contextlib.suppress(FileNotFoundError):
        os.utime(cached)
        return _link(cached, target)
    with tempfile.TemporaryDirectory(dir=cache, prefix="making-") as scratch:
        for name, text in files.items():
            Path(scratch, name).write_text(text, encoding="utf-8")
        TURBSIM.run(Path(scratch, "wind.inp"), progress)
        _link(Path(scratch, "wind.bts"), target)
        Path(scratch, "wind.bts").replace(cached)
    return _trim(cache)


def turbsim_input(box: Box, constrained: bool = False) -> str:
    """TurbSim reads by position: two title lines, then sections that a blank line separates."""
    sections = {
        "Output": _output_section(box),
        "Grid": _grid_section(box),
        "Mean wind and turbulence": _wind_section(box, constrained),
        "Boundary layer": defaults("Latitude")
        | {"RICH_NO": 0.0}
        | defaults("UStar ZI")
        | dict.fromkeys(("PC_UW", "PC_UV", "PC_VW"), "none" if constrained else "default"),
        "Coherence": _coherence_section(box),
    }
    blocks = [section_text(title, values) for title, values in sections.items()]
    return "--- TurbSim v2 input\nWritten by rtctrl\n" + "\n\n".join(blocks) + "\n"


def _output_section(box: Box) -> Section:
    return {
        "Echo": False,
        "RandSeed1": box.seed % 2**31,
        "RandSeed2": "RanLux",
        "WrBHHTP": False,
        "WrFHHTP": False,
        "WrADHH": False,
        "WrADFF": True,
        "WrBLFF": False,
        "WrADTWR": True,  # AeroDyn asks for wind all the way down the tower
        "WrHAWCFF": False,
        "WrFMTFF": False,
        "WrACT": False,
        "ScaleIEC": 0,
    }


def _grid_section(box: Box) -> Section:
    return {
        "NumGrid_Z": box.rows,
        "NumGrid_Y": box.columns,
        "TimeStep": box.step,
        "AnalysisTime": box.period,
        "UsableTime": "ALL",
        "HubHt": box.centre,
        "GridHeight": box.height,
        "GridWidth": box.width,
        "VFlowAng": 0.0,
        "HFlowAng": 0.0,
    }


def _wind_section(box: Box, constrained: bool) -> Section:
    return {
        "TurbModel": "TIMESR" if constrained else "IECKAI",
        "UserFile": _SERIES_FILE if constrained else "unused",
        "IECstandard": "1-ED3",
        # In per cent of the speed at TurbSim's HubHt, which need not be the turbine's.
        "IECturbc": round(100 * box.deviation / box.advection, 6),
        "IEC_WindType": "NTM",
        "ETMc": "default",
        "WindProfileType": "PL",
        "ProfileFile": "unused",
        "RefHt": box.reference_height,
        "URef": box.speed,
        "ZJetMax": "default",
        "PLExp": box.shear,
        "Z0": "default",
    }


def _coherence_section(box: Box) -> Section:
    """Shaler et al. (2019) give the cross and vertical wind the coherence of the flow's."""
    across = "IEC" if box.meanders else "NONE"
    decrement_and_offset = f"12.0 {0.12 / box.coherence_length:.8f}"  # of IEC 61400-1
    return {
        "SCMod1": "IEC",
        "SCMod2": across,
        "SCMod3": across,
        **dict.fromkeys(("InCDec1", "InCDec2", "InCDec3"), decrement_and_offset),
        "CohExp": 0.0,
    }


def _series_input(step: float, series: Series) -> str:
    """TurbSim refuses times that are not the multiples of `TimeStep`, to the last digits."""
    rows = (
        f"{format_value(n * step)} {u:.4f} {v:.4f} {w:.4f}"
        for n, (u, v, w) in enumerate(series.wind)
    )
    head = (
        "--- TurbSim time series\nWritten by rtctrl\n---\n3 nComp\n1 nPoints\n1 RefPtID\n"
        f"y z\n(m) (m)\n{series.y:.6f} {series.z:.6f}\n"
        "--- Samples\ntime u v w\n(s) (m/s) (m/s) (m/s)\n"
    )
    return head + "\n".join(rows) + "\n"


def _link(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)


def _trim(cache: Path) -> None:
    """Drop the boxes that have gone unused longest. Runs keep their own links to them."""
    with contextlib.suppress(OSError):  # another process may be trimming too
        kept = 0
        for file in sorted(cache.glob("*.bts"), key=lambda file: -file.stat().st_mtime):
            kept += file.stat().st_size
            if kept > CACHE_BYTES:
                file.unlink()
