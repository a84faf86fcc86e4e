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
from _common import argument_parser, cpu_seconds, hardware_line, print_table, publish

import rtctrl
from rtctrl.openfast._engine import run_openfast
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WakeSettings, WindSettings
from rtctrl.sim._engine import simulate
from rtctrl.study.case._file import load_case
from rtctrl.study.case._setup import make_dispatcher
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

DURATION = 600.0  # s
WEEK = 7 * 86_400.0
FARMS = (
    (1, "gaussian", None),
    (16, "navier-stokes", None),
    (100, "gaussian", None),
    (100, "gaussian", "even"),
    (1000, "gaussian", None),
    (1000, "gaussian", "load-aware"),
)


def grid(count: int, duration: float = DURATION, wakes: str = "gaussian") -> Scenario:
    turbine = load_turbine("nrel5mw")
    controller = CoreController(controller_parameters(turbine))
    side, gap = math.ceil(math.sqrt(count)), 7 * turbine.diameter
    places = (divmod(index, side) for index in range(count))
    sites = tuple(Site(turbine, controller, gap * row, gap * column) for row, column in places)
    wind = WindSettings(speed=12.0)
    return Scenario(sites, wind, WakeSettings(model=wakes), duration=duration, seed=101)


def run(scenario: Scenario, strategy: str | None = None) -> float:
    """Returns the CPU time of the longest dispatch round, s. A `strategy` holds a reserve."""
    rounds, dispatcher = [0.0], None
    if strategy:
        case = load_case({"farm": {"strategy": strategy, "reserve": 0.1}})
        dispatcher = make_dispatcher(case, scenario)
        update = dispatcher.update

        def timed(snapshot):
            start = time.thread_time()
            answer = update(snapshot)
            rounds.append(time.thread_time() - start)
            return answer

        dispatcher.update = timed
    simulate(scenario, lambda time, values: None, dispatcher)
    return max(rounds)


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


def speed_row(count: int, wakes: str, strategy: str | None, openfast: float) -> list[object]:
    scenario, rounds, start = grid(count, wakes=wakes), [], time.perf_counter()
    repeats = 3 if count <= 100 and wakes == "gaussian" else 1
    cpu = cpu_seconds(lambda: rounds.append(run(scenario, strategy)), repeats) / DURATION
    pace = DURATION * repeats / (time.perf_counter() - start)
    figures = 1e6 * cpu * scenario.step / count, openfast * count / cpu, pace, 1e3 * min(rounds)
    names = f"`{wakes}`", strategy and f"`{strategy}`"
    return [count, *names, *(f"{float(f'{x:.2g}'):g}" if x else None for x in figures)]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--memory", action="store_true", help="measure memory instead (Linux)")
    arguments = parser.parse_args()
    run(grid(2, 30.0), "load-aware")  # compiles, and makes the tables of loads
    if arguments.memory:
        rows = [[duration, in_new_process(duration)] for duration in (3600.0, WEEK)]
        print_table(["Duration of row3, s", "Peak memory, MB"], rows)
    else:
        openfast = openfast_cost()
        print(f"OpenFAST: {openfast:.3f} CPU s per simulated s.")
        header = ["Turbines", "Wakes", "Farm control", "CPU µs per turbine and step"]
        header += ["Times OpenFAST", "Times real time", "Longest round, ms"]
        publish(
            arguments, "simulator speed", header, [speed_row(*each, openfast) for each in FARMS]
        )
    print(f"Threads: {numba.config.NUMBA_NUM_THREADS}. {hardware_line()}")


if __name__ == "__main__":
    main()
