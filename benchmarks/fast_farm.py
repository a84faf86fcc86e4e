"""Farm control in real FAST.Farm, beside the built-in simulator.

`row3`: tracking 12 MW, and holding a 10 % reserve, against a run with no farm control.
`repeat`: whether two FAST.Farm runs give the same set points.
`grid16`: `load-aware` against `even` at the same demand.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from _common import argument_parser, hardware_line, print_table
from _openfast_runs import cached_case

from rtctrl.farm._log import FILE_NAME
from rtctrl.files._outb import read_output
from rtctrl.study.results._summary import SUMMARY_FILE, read_summary

ENGINES = ("openfast", "builtin")
# Without its four fastest modes the NREL 5 MW deck takes twice the step. The rotors' wind is
# coarser than the 4.65 m of FAST.Farm's guidance.
FAST_MODES = ("YawDOF", "TwFADOF2", "TwSSDOF2", "FlapDOF2")
COMMON = {
    "seed": 101,
    "output.report": False,
    "openfast.wind_spacing": 10,
    "openfast.step": 0.025,
    "openfast.patch": {"ElastoDyn": dict.fromkeys(FAST_MODES, False)},
}
ROW3 = COMMON | {"duration": 360, "transient": 120}
GRID16 = COMMON | {"duration": 300, "transient": 120, "openfast.wake_spacing": 40}


def figures(folder: Path) -> dict[str, float]:
    return read_summary(folder / SUMMARY_FILE)["metrics"]


def farm_power(folder: Path, start: float) -> np.ndarray:
    """The sum of the turbines' own `GenPwr`, kW, as means over each second."""
    outputs = [read_output(file, ["GenPwr"]) for file in sorted(folder.glob("T*.outb"))]
    time = outputs[0].time
    power = sum(output["GenPwr"] for output in outputs)[time > start + 1e-6]
    return power.reshape(-1, round(1 / time[1])).mean(axis=1)


def reserve_held(engine: str, wind: float, estimator: str, runs: Path) -> float:
    """Against a run with no farm control, in %. Near rated wind the wakes decide its power."""
    free = ROW3 | {"engine": engine, "wind.speed": wind, "farm.power": None}
    changes = [{"farm.strategy": "none"}, {"farm.reserve": 0.1, "farm.estimator": estimator}]
    uncontrolled, curtailed = (figures(cached_case("row3", free | c, runs)) for c in changes)
    return 100 * (1 - curtailed["power"] / uncontrolled["power"])


def row3(runs: Path) -> None:
    rows, start = [], ROW3["transient"]
    for strategy in ("even", "turbulence-dynamic"):
        errors = []
        for engine in ENGINES:
            folder = cached_case("row3", ROW3 | {"engine": engine, "farm.strategy": strategy}, runs)
            errors.append(100 * np.sqrt(np.mean((farm_power(folder, start) / 12e3 - 1) ** 2)))
        rows.append([f"12 MW, `{strategy}`: error, % RMS", *errors])
    for wind, estimator in ((15, "auto"), (12, "wakes"), (12, "park")):
        held = [reserve_held(engine, wind, estimator, runs) for engine in ENGINES]
        rows.append([f"10 % reserve at {wind} m/s, estimator `{estimator}`: held, %", *held])
    print_table(["`row3`", "FAST.Farm", "Built-in"], rows)


def repeat(runs: Path) -> None:
    settings = COMMON | {"engine": "openfast", "duration": 30, "transient": 0}
    settings |= {"farm.strategy": "turbulence-dynamic"}
    with TemporaryDirectory() as elsewhere:
        logs = [
            read_output(cached_case("row3", settings, place) / FILE_NAME)
            for place in (runs, Path(elsewhere))
        ]
    difference = np.abs(logs[0].values - logs[1].values).max()
    print_table(
        ["Rounds", "Logged channels", "Largest difference"], [[*logs[0].values.shape, difference]]
    )


def grid16(runs: Path) -> None:
    keys = ("power", "tracking_error", "del_TwrBsMyt", "del_RootMyb1", "del_RotTorq")
    rows = []
    for engine in ENGINES:
        for strategy in ("even", "load-aware"):
            settings = GRID16 | {"engine": engine, "farm.strategy": strategy}
            result = figures(cached_case("grid16", settings, runs))
            rows.append([engine, f"`{strategy}`", *(result[key] for key in keys)])
    header = ["Power, kW", "Tracking, % RMS", "Tower DEL", "Blade DEL", "Shaft DEL"]
    print_table(["Engine", "Strategy", *header], rows)


def main() -> None:
    parts = {part.__name__: part for part in (row3, repeat, grid16)}
    parser = argument_parser(__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else parts:
        parts[name](arguments.runs)
    print(hardware_line())


if __name__ == "__main__":
    main()
