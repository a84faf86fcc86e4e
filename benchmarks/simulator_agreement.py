"""The built-in simulator beside OpenFAST, both under the same ROSCO library.

Steady wind gives power, speed and pitch. In turbulence the simulator runs on OpenFAST's own TurbSim
box, which compares the turbine models alone, and then its own wind over many seeds.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import argument_parser, hardware_line, print_table
from _openfast_runs import SLOPES, TRANSIENT, cached_run, rosco, turbulent

from rtctrl.fatigue._damage import equivalent_load
from rtctrl.files._outb import read_output
from rtctrl.scenario._scenario import Scenario
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.turbine._steady import SteadyRotor

STEADY = {"nrel5mw": (6, 9, 12, 18, 24), "iea15mw": (8, 12, 19)}
TURBULENT = {"nrel5mw": (12, 18, 24), "iea15mw": (15, 19, 25)}
STEADY_DURATION, SETTLED = 100.0, 70.0  # s
OWN_SEEDS = range(101, 113)


def simulated(scenario: Scenario, **options) -> dict[str, np.ndarray]:
    return {name: values.ravel() for name, values in record(scenario, **options).items()}


def from_openfast(path: Path) -> dict[str, np.ndarray]:
    output = read_output(path)
    return {"Time": output.time, **{name: output[name] for name in output.names}}


def steady_row(name: str, speed: float, runs: Path) -> list[object]:
    scenario = turbulent(name, rosco(name, runs), speed, duration=STEADY_DURATION)
    scenario = replace(scenario, wind=WindSettings(kind="steady", speed=speed))
    turbine = scenario.sites[0].turbine
    results = from_openfast(cached_run(scenario, runs)), simulated(scenario)
    # Pitch has no rated value, so its error is taken against the pitch at cut-out, about 23 deg.
    rated = {
        "GenPwr": turbine.operation.rated_power / 1e3,
        "RotSpeed": turbine.operation.rated_speed * 30 / np.pi,
        "BldPitch1": np.degrees(
            SteadyRotor(turbine).operating_point(turbine.operation.cut_out).pitch
        ),
    }
    row: list[object] = [name, speed]
    for channel, scale in rated.items():
        theirs, ours = (each[channel][each["Time"] >= SETTLED].mean() for each in results)
        row += [f"{theirs:.5g} / {ours:.5g}" if scale > 100 else f"{theirs:.2f} / {ours:.2f}"]
        row += [f"{100 * (ours - theirs) / scale:+.1f}"]
    return row


def figures(result: dict[str, np.ndarray]) -> np.ndarray:
    """Tower, blade and shaft DEL, deviation of speed, and mean power."""
    kept = result["Time"] >= TRANSIENT
    span = np.ptp(result["Time"][kept])
    loads = [equivalent_load(result[name][kept], slope, span) for name, slope in SLOPES.values()]
    return np.array([*loads, result["GenSpeed"][kept].std(), result["GenPwr"][kept].mean()])


def turbulent_row(name: str, speed: float, seed: int, runs: Path) -> list[object]:
    scenario = turbulent(name, rosco(name, runs), speed, seed)
    folder = cached_run(scenario, runs).parent
    field = {"kind": "field", "file": str(folder / "openfast/wind/turbine.bts")}
    theirs = figures(from_openfast(folder / "T1.outb"))
    same = figures(simulated(replace(scenario, wind=scenario.wind.model_copy(update=field))))
    own = np.mean([figures(simulated(replace(scenario, seed=each))) for each in OWN_SEEDS], axis=0)
    cells = (
        f"{value:.5g}: {100 * (paired / value - 1):+.0f} ({100 * (mean / value - 1):+.0f})"
        for value, paired, mean in zip(theirs, same, own, strict=True)
    )
    return [name, speed, seed, *cells]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--turbines", nargs="+", default=list(STEADY), choices=list(STEADY))
    parser.add_argument("--seeds", nargs="*", type=int, default=[103])
    arguments = parser.parse_args()
    names, runs = arguments.turbines, arguments.runs
    steady = [steady_row(name, speed, runs) for name in names for speed in STEADY[name]]
    rows = [
        turbulent_row(name, speed, seed, runs)
        for name in names
        for speed in TURBULENT[name]
        for seed in arguments.seeds
    ]
    print("Steady wind: OpenFAST / simulator, and the difference in % of rated.")
    print_table(["Turbine", "m/s", "Power, kW", "%", "Speed, rpm", "%", "Pitch, deg", "%"], steady)
    print("Turbulence: OpenFAST's value, then the simulator's difference in % on the same wind")
    print(f"(and on its own wind, mean of {len(OWN_SEEDS)} seeds). DELs in kN m.")
    loads = [f"{part.capitalize()} DEL" for part in SLOPES]
    print_table(["Turbine", "m/s", "Seed", *loads, "Speed SD, rpm", "Power, kW"], rows)
    print(hardware_line())


if __name__ == "__main__":
    main()
