"""The simulator's speed beside OpenFAST's, its cost as the farm grows, and its memory over a week.

NREL 5 MW turbines on our controller, 12 m/s, class B turbulence, a grid of 7 diameters. Times
include making the wind and setting up the farm, but not writing files.
"""

import math
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numba
from _common import argument_parser, cpu_seconds, hardware_line, print_table

import rtctrl
from rtctrl.openfast._engine import run_openfast
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import simulate
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

DURATION = 600.0  # s
WEEK = 7 * 86_400.0


def grid(count: int, duration: float = DURATION) -> Scenario:
    turbine = load_turbine("nrel5mw")
    controller = CoreController(controller_parameters(turbine))
    side, gap = math.ceil(math.sqrt(count)), 7 * turbine.diameter
    places = (divmod(index, side) for index in range(count))
    sites = tuple(Site(turbine, controller, gap * row, gap * column) for row, column in places)
    return Scenario(sites, WindSettings(speed=12.0), duration=duration, seed=101)


def run(scenario: Scenario) -> None:
    simulate(scenario, lambda time, values: None)


def openfast_cost() -> float:
    """CPU seconds per simulated second. Two lengths take its start-up out; TurbSim is left out."""

    def cost(duration: float) -> float:
        scenario = replace(grid(1, duration), wind=WindSettings(kind="steady", speed=12.0))
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        with tempfile.TemporaryDirectory() as folder:
            run_openfast(scenario, Path(folder))
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    cost(0.1)  # builds the library, whose compiler would count as a child process
    return (cost(42.0) - cost(2.0)) / 40.0


def peak_megabytes(duration: float) -> float:
    """Of a whole `rtctrl run row3`: dispatch every 5 s, result files, rainflow and report."""
    settings = {"duration": duration, "farm.period": 5, "output.step": 0.25}
    with tempfile.TemporaryDirectory() as folder:
        rtctrl.run("row3", Path(folder, "row3"), settings=settings)
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def in_new_process(duration: float) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(peak_megabytes, duration).result()


def speed_row(count: int, openfast: float) -> list[float]:
    scenario, repeats = grid(count), 3 if count <= 100 else 1
    start = time.perf_counter()
    cpu = cpu_seconds(lambda: run(scenario), repeats) / count
    wall = (time.perf_counter() - start) / repeats
    real_time = DURATION / (cpu * count), DURATION / wall
    return [count, 1e6 * cpu / scenario.step_count, openfast * DURATION / cpu, *real_time]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--turbines", nargs="+", type=int, default=[1, 16, 100, 1000])
    parser.add_argument("--memory", action="store_true", help="measure memory instead (Linux)")
    arguments = parser.parse_args()
    run(grid(2, 1.0))  # compiles
    if arguments.memory:
        rows = [[duration, in_new_process(duration)] for duration in (3600.0, WEEK)]
        print_table(["Duration of row3, s", "Peak memory, MB"], rows)
    else:
        openfast = openfast_cost()
        print(f"OpenFAST: {openfast:.3f} CPU s per simulated s.")
        header = ["Turbines", "CPU us per turbine step", "Times OpenFAST"]
        header += ["Times real time, by CPU time", "by the wall clock"]
        print_table(header, [speed_row(count, openfast) for count in arguments.turbines])
    print(f"Threads: {numba.config.NUMBA_NUM_THREADS}. {hardware_line()}")


if __name__ == "__main__":
    main()
