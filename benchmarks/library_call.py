"""Time of one DISCON call, from C, beside ROSCO's in the same run.

Each controller first runs the NREL 5 MW in the built-in simulator. A C loop then replays its own
inputs to a fresh instance, which therefore does just what it did in closed loop. Logs are off.
Both have individual pitch, yaw control, a tower damper and platform feedback on.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cffi
import numpy as np
from _common import argument_parser, hardware_line, publish

from rtctrl.core._codes import FLAG_ACTIVE, PRODUCING, REQUEST_CHANGE
from rtctrl.core._parameters import MAX_SCHEDULE_POINTS, MAX_SECTIONS, Parameters
from rtctrl.discon import _swap
from rtctrl.discon._forms import InterpretedHost
from rtctrl.discon._host import SIGNATURE, Host, LibraryHost, new_swap
from rtctrl.discon._printing import output_diverted
from rtctrl.discon.building._build import build_library
from rtctrl.discon.building._toolchain import link
from rtctrl.openfast._reference import rosco_library
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import write_rosco_parameters
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._plant import Plant
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

STEP, DURATION, WIND, REPEATS = 0.0125, 300.0, 14.0, 9
INPUTS = [0, 1, 3, 13, 14, 19, 20, 22, 23, 26, 29, 30, 31, 32, 33, 36, 52, 53, 59, 82]
INPUTS += [_swap.REQUEST_KIND, _swap.REQUEST_POWER]
DEMANDS = [_swap.PITCH_DEMAND_1, _swap.PITCH_DEMAND_2, _swap.PITCH_DEMAND_3]
DEMANDS += [_swap.PITCH_DEMAND, _swap.TORQUE_DEMAND]
EVERYTHING = "native, and the PAC at work for a farm"
TURBINE = load_turbine("nrel5mw")

ffi = cffi.FFI()
ffi.cdef(f"""
    {SIGNATURE.replace("(", " idle(", 1)};
    double time_calls(uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t,
                      int *, int, float *, int, double *);
""")


def like_rosco(p: Parameters) -> Parameters:
    """Adds individual pitch, yaw and platform feedback."""
    extras = {"floating_sections": 1, "floating_filter": [0, 0, 0.01, 1, 1, 1]}
    assert all([p.tower_sections, p.shaving_points, p.drivetrain_damper_gain, p.pac_enabled])
    return Parameters(**vars(p) | extras | {"ipc_enabled": 1, "yaw_enabled": 1})


def with_everything(p: Parameters) -> Parameters:
    """Also adds a time table of power requests, and farm reports."""
    extras = {"pac_table_points": 2, "pac_table_time": [0, DURATION], "link_period": 1.0}
    return Parameters(**vars(like_rosco(p)) | extras | {"pac_table_power": [-1e5, -3e5]})


def at_capacity(p: Parameters) -> Parameters:
    """The same law, padded to the most operating points and filter sections that fit."""
    points = [min(point, p.schedule_points - 1) for point in range(MAX_SCHEDULE_POINTS)]
    padded = {"schedule_points": MAX_SCHEDULE_POINTS}
    padded["schedule_pitch"] = [p.schedule_pitch[k] + 0.01 * (n - k) for n, k in enumerate(points)]
    padded |= {name: np.take(getattr(p, name), points) for name in ("pitch_kp", "pitch_ki")}
    for path in ("pitch", "tower"):
        sections = getattr(p, f"{path}_sections")
        used = np.reshape(
            getattr(p, f"{path}_filter")[: p.schedule_points * sections * 6], (-1, sections, 6)
        )
        bank = np.ones((MAX_SCHEDULE_POINTS, MAX_SECTIONS, 6))
        bank[:, :sections] = used[points]
        padded |= {f"{path}_sections": MAX_SECTIONS, f"{path}_filter": bank.ravel()}
    return Parameters(**vars(p) | padded)


def record(host: Host, curtails: bool) -> np.ndarray:
    """The host's inputs in closed loop, with the nacelle yawed and the farm asking for less."""
    site = Site(TURBINE, CoreController(controller_parameters(TURBINE)))
    plant = Plant(
        Scenario((site,), WindSettings(speed=WIND), duration=DURATION, step=STEP, seed=101)
    )
    rows, busy = np.empty((round(DURATION / STEP), len(INPUTS)), "f4"), 0
    with host:
        for call, row in enumerate(rows):
            host.swap[INPUTS[:-2]] = plant.swap[0, INPUTS[:-2]]
            host.swap[[_swap.STATUS, _swap.HEADING]] = call > 0, 0.1
            if host.swap[_swap.REPORT_DUE]:
                _swap.write_requests(host.swap, REQUEST_CHANGE, -5e5)
            row[:] = host.swap[INPUTS]
            host.call()
            plant.swap[0, DEMANDS] = host.swap[DEMANDS]
            plant.advance()
            producing = host.swap[_swap.SUPERVISOR_MODE] == PRODUCING
            busy += producing and int(host.swap[_swap.PAC_FLAGS]) & FLAG_ACTIVE
    assert not curtails or busy > 0.99 * len(rows), "the PAC must be at work"
    return rows


def replay(timer, open_host: Callable[[], Host], rows: np.ndarray, each: bool, idle: bool = False):
    """Mean CPU time of the calls after the first in ns, or the wall time of each."""
    times = np.zeros(len(rows) - 1)
    with open_host() as host:
        host.swap[INPUTS] = rows[0]
        host.call()
        function, *buffers = host.addresses
        total = timer.time_calls(
            int(ffi.cast("uintptr_t", timer.idle)) if idle else function,
            *buffers,
            INPUTS,
            len(INPUTS),
            ffi.from_buffer("float[]", rows[1:]),
            len(times),
            ffi.from_buffer("double[]", times) if each else ffi.NULL,
        )
        host.check()
    return times if each else total / len(times)


def contenders(folder: Path) -> dict[str, Callable[[], Host]]:
    def library(path: Path, infile: Path) -> Host:
        return LibraryHost(new_swap(STEP), path, infile, folder / "run")

    def ours(name: str, parameters: Parameters, python: bool = False) -> Callable[[], Host]:
        return partial(library, *build_library(folder / name, parameters, python=python))

    full = with_everything(controller_parameters(TURBINE))
    rosco = write_rosco_parameters("nrel5mw", folder / "ROSCO.IN")
    settings = InputFile(rosco)
    settings.set(IPC_ControlMode=1, IPC_KI=[1e-9, 0.0], Y_ControlMode=1, TD_Mode=1, FA_KI=0.001)
    settings.set(FA_HPFCornerFreq=0.5, FA_IntSat=0.0873)
    settings.set(Fl_Mode=1, Fl_n=1, Fl_Kp=[-0.01], F_FlCornerFreq=[1.0, 0.5])
    settings.save()
    return {
        "ROSCO": partial(library, rosco_library(), rosco),
        "native, the same features": ours("same", like_rosco(controller_parameters(TURBINE))),
        EVERYTHING: ours("full", full),
        "native, and all filter banks full": ours("capacity", at_capacity(full)),
        "--python library": ours("python", full, python=True),
        "interpreted in Python": lambda: InterpretedHost(new_swap(STEP), full),
    }


def measure(timer, hosts: dict[str, Callable[[], Host]]) -> list[list[object]]:
    """Repeats take turns, so that a change of load on the computer touches all alike."""
    traces = {name: record(hosts[name](), index > 1) for index, name in enumerate(list(hosts)[:4])}
    full = traces[EVERYTHING]
    runs = {name: partial(replay, timer, hosts[name], traces.get(name, full)) for name in hosts}
    runs["empty call (included above)"] = partial(runs[EVERYTHING], idle=True)
    means, singles = {name: [] for name in runs}, {name: [] for name in runs}
    for repeat in range(REPEATS):
        for name, run in runs.items():
            if repeat == 0 or "python" not in name.lower():
                means[name].append(run(each=False))
                singles[name].append(run(each=True))
    mean = {name: np.median(times) / 1e3 for name, times in means.items()}
    tail = {name: np.percentile(times, 99.9) / 1e3 for name, times in singles.items()}
    return [[name, mean[name], tail[name], mean["ROSCO"] / mean[name]] for name in runs]


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        timer = Path(scratch, "timer.so")
        link([Path(__file__).with_name("time_calls.c")], timer)
        with output_diverted(rosco_library(), Path(scratch, "ROSCO.log")):
            rows = measure(ffi.dlopen(str(timer)), contenders(Path(scratch)))
    header = ["Controller", "Mean, µs", "99.9th percentile, µs", "Speed over ROSCO's"]
    publish(arguments, "library call", header, rows)
    print(hardware_line())


if __name__ == "__main__":
    main()
