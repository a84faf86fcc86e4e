"""The built-in simulator beside OpenFAST, under the same controller.

`steady`: power, speed and pitch under ROSCO.
`turbulence`: the simulator runs on OpenFAST's own TurbSim box, which compares the turbine models
alone. The OpenFAST runs are those of `whole_life.py`.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import print_table, publish, run_parts
from _openfast_runs import SLOPES, TRANSIENT, cached_run, rosco, turbulent
from whole_life import NAME, SEED, WITH_IPC, ours

from rtctrl.fatigue._damage import equivalent_load
from rtctrl.files._outb import read_output
from rtctrl.scenario._scenario import Scenario
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor

STEADY = {"nrel5mw": (6, 9, 12, 18, 24), "iea15mw": (8, 12, 19)}
LOADS = (SLOPES["tower"], ("TwrBsMxt", 4), SLOPES["blade"])
STEADY_DURATION, SETTLED = 100.0, 70.0  # s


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
        theirs, mine = (each[channel][each["Time"] >= SETTLED].mean() for each in results)
        row += [f"{theirs:.5g} / {mine:.5g}" if scale > 100 else f"{theirs:.2f} / {mine:.2f}"]
        row += [f"{100 * (mine - theirs) / scale:+.1f}"]
    return row


def steady(arguments) -> None:
    rows = [steady_row(name, speed, arguments.runs) for name in STEADY for speed in STEADY[name]]
    print("OpenFAST / simulator, and the difference in % of rated.")
    print_table(["Turbine", "m/s", "Power, kW", "%", "Speed, rpm", "%", "Pitch, deg", "%"], rows)


def figures(result: dict[str, np.ndarray]) -> np.ndarray:
    """The DELs, the deviation of speed, and mean power."""
    kept = result["Time"] >= TRANSIENT
    span = np.ptp(result["Time"][kept])
    loads = [equivalent_load(result[name][kept], slope, span) for name, slope in LOADS]
    return np.array([*loads, result["GenSpeed"][kept].std(), result["GenPwr"][kept].mean()])


def turbulence(arguments) -> None:
    runs, rows = arguments.runs, []
    controllers = {"ROSCO": rosco(NAME, runs), "Ours with IPC": ours(load_turbine(NAME), WITH_IPC)}
    for label, controller in controllers.items():
        for speed in (8.0, 12.0, 19.0, 23.0):
            first = cached_run(turbulent(NAME, controllers["ROSCO"], speed, SEED), runs)
            field = {"kind": "field", "file": str(first.parent / "openfast/wind/turbine.bts")}
            scenario = turbulent(NAME, controller, speed, SEED)
            theirs = figures(from_openfast(cached_run(scenario, runs)))
            same = figures(
                simulated(replace(scenario, wind=scenario.wind.model_copy(update=field)))
            )
            rows.append([label, f"{speed:g}", *(f"{x:+.0f}" for x in 100 * (same / theirs - 1))])
    header = ["Controller", "Wind, m/s", "Fore-aft DEL", "Side-side DEL", "Blade DEL", "Speed SD"]
    publish(arguments, "agreement", [*header, "Power"], rows)


if __name__ == "__main__":
    run_parts(__doc__, steady, turbulence)
