"""The bench end to end: exactness in lockstep, a bad link, a killed controller, and OpenFAST.

Every controller is a separate process behind UDP. The kill takes about four minutes of real time.
"""

import re
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from _common import argument_parser, hardware_line, publish

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.files._yaml import save_yaml
from rtctrl.hil.links._addresses import Address
from rtctrl.hil.links._bridge import build_bridge
from rtctrl.openfast._process import OPENFAST
from rtctrl.study.bench._controller import ControllerChoice, replay_run
from rtctrl.turbine._catalogue import load_turbine

SETTINGS = {"duration": 600, "step": 0.01, "seed": 101, "output.report": False}
BAD_LINK = [{"kind": "loss", "value": 0.05}, {"kind": "delay", "value": 0.02}]
KILLED_AT, RESTARTED_AT = 10, 25  # s


@contextmanager
def controller(*arguments, port=0):
    """Yields the process and its port."""
    program = [sys.executable, "-c", "from rtctrl.cli._main import main; main()"]
    command = [*program, "hil", "controller", *map(str, arguments), "--listen", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, int(re.search(r":(\d+)\.", process.stdout.readline())[1])
        finally:
            process.terminate()


def scenario(folder, **content):
    save_yaml(folder / "scenario.yaml", content)
    return folder / "scenario.yaml"


def exactness(folder, arguments):
    """Our built library over UDP, against the same controller in the plant's own process."""
    rtctrl.build("nrel5mw", folder / "built")
    with controller("--library", folder / "built/libdiscon.so", "--priority", 0) as (_, port):
        options = {"settings": SETTINGS, "lockstep": True}
        linked = rtctrl.run_bench("nrel5mw", folder / "udp", device=str(port), **options)
    local = rtctrl.run_bench("nrel5mw", folder / "local", link="none", **options)
    ours, theirs = (read_output(run.folder / "bench.outb") for run in (linked, local))
    unequal = (ours["PitchDem"] != theirs["PitchDem"]) | (ours["TorqueDem"] != theirs["TorqueDem"])
    print(f"Lockstep over UDP: {unequal.sum()} of {len(unequal)} steps differ from in-process.")


def bad_link(folder, arguments):
    rows = []
    for name, wind in (("nrel5mw", 12), ("nrel5mw", 22), ("iea15mw", 12), ("iea15mw", 22)):
        settings = SETTINGS | {"wind.speed": wind, "duration": 300}
        rated = load_turbine(name).rated_generator_speed * 30 / np.pi
        options = {"settings": settings, "lockstep": True}
        clean = rtctrl.run_bench(name, folder / f"{name}-{wind}", link="none", **options)
        options["scenario"] = scenario(folder, events=BAD_LINK)
        bad = rtctrl.run_bench(name, folder / f"{name}-{wind}-bad", **options)
        files = [run.folder / "T1.outb" for run in (clean, bad)]
        peaks = [read_output(file)["GenSpeed"].max() / rated for file in files]
        towers = rtctrl.fatigue_loads(files, "TwrBsMyt", 4)
        replayed = replay_run(bad.folder, ControllerChoice())
        producing = bool(np.all(read_output(files[1])["CtrlMode"][1:] == 2))
        kept = "yes" if producing and bad.summary["passed"] else "no"
        change = 100 * (towers[1].load / towers[0].load - 1)
        same = f"{replayed.compared - replayed.different} of {replayed.compared}"
        rows.append(
            [
                f"{name}, {wind} m/s",
                *(f"{peak:.2f}" for peak in peaks),
                f"{change:+.1f}",
                kept,
                same,
            ]
        )
    header = ["5 % loss each way, 20 ms delay", "Peak speed / rated, clean", "Impaired"]
    publish(
        arguments,
        "bad link",
        [*header, "Tower DEL, %", "No trip or safe stop", "Replayed identically"],
        rows,
    )


def kill(folder, arguments):
    moments, finished = {}, threading.Event()

    def note(_, fraction):
        moments.setdefault("origin", time.perf_counter() - 1)

    def sabotage():
        while "origin" not in moments:
            time.sleep(0.1)
        time.sleep(moments["origin"] + KILLED_AT - time.perf_counter())
        first.kill()
        moments["killed"] = time.perf_counter() - moments["origin"]
        time.sleep(RESTARTED_AT - KILLED_AT)
        with controller("nrel5mw", port=port):
            moments["listening"] = time.perf_counter() - moments["origin"]
            finished.wait()

    settings = SETTINGS | {"duration": 200, "wind.speed": 16}
    with controller("nrel5mw") as (first, port):
        threading.Thread(target=sabotage).start()
        try:
            options = {"settings": settings, "device": str(port), "progress": note}
            run = rtctrl.run_bench("nrel5mw", folder / "kill", **options)
        finally:
            finished.set()
    _, stopped, rejoined = (change["time"] for change in run.summary["control"])
    turbine = read_output(run.folder / "T1.outb")
    feathered = turbine.time[np.argmax(turbine["BldPitch1"] > 89)]
    producing = turbine.time[(turbine.time > rejoined) & (turbine["GenPwr"] > 4500)][0]
    print(
        f"After SIGKILL the safe stop begins in {stopped - moments['killed']:.2f} s "
        f"and the blades are feathered in {feathered - moments['killed']:.1f} s; the peak speed is "
        f"{turbine['GenSpeed'].max():.0f} rpm. A new controller has control "
        f"within {abs(rejoined - moments['listening']):.2f} s of listening, and "
        f"90 % of rated power {producing - rejoined:.0f} s later."
    )


def openfast(folder, arguments):
    try:
        OPENFAST.find()
    except rtctrl.InputError as error:
        print(f"The bridge is left out. {error}")
        return
    settings = {"duration": 30, "wind.kind": "steady", "wind.speed": 16, "output.report": False}
    direct = rtctrl.run("nrel5mw", folder / "direct", engine="openfast", settings=settings)
    expected = read_output(direct.folder / "T1.outb")
    with controller("nrel5mw") as (_, port):
        for mode in ("lockstep", "paced"):
            device = Address("127.0.0.1", port)
            files = build_bridge(load_turbine("nrel5mw"), folder / mode, device, mode == "lockstep")
            chosen = settings | {"controller": "{}:{}".format(*files)}
            run = rtctrl.run("nrel5mw", folder / f"{mode}-run", engine="openfast", settings=chosen)
            gap = np.abs(read_output(run.folder / "T1.outb")["BldPitch1"] - expected["BldPitch1"])
            logs = "".join(path.read_text() for path in run.folder.rglob("*.log"))
            tally = re.search(r"rtctrl bridge: (.*)", logs)[1]
            print(f"OpenFAST, {mode}: pitch within {gap.max():.2g} deg of the library's; {tally}")


def main():
    parts = {part.__name__: part for part in (exactness, bad_link, kill, openfast)}
    parser = argument_parser(__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="may be repeated")
    arguments = parser.parse_args()
    print(hardware_line())
    for name in arguments.only or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), arguments)


if __name__ == "__main__":
    main()
