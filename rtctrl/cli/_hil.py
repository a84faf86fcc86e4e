"""`rtctrl hil`."""

import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from rtctrl.cli._display import print_table, progress_display, warn
from rtctrl.cli._options import (
    OptionalOut,
    Out,
    Overwrite,
    OverwriteFiles,
    Set,
    Turbine,
    option,
    overrides,
)
from rtctrl.hil.bench._real_time import DEFAULT_PRIORITY

app = typer.Typer(
    no_args_is_help=True,
    help="The hardware-in-the-loop bench, in soft real time. Try: rtctrl hil demo",
)


Case = Annotated[
    str | None, typer.Argument(metavar="[CASE]", help="A case file or a bundled case.")
]
Scenario = Annotated[Path | None, option("FILE", "Faults and pass criteria.", "--scenario")]
Link = Annotated[str, option("udp|modbus|none", "How the device is reached.", "--link")]
Modbus = Annotated[str | None, option("HOST:PORT", "The plant's Modbus TCP server.", "--modbus")]
Order = Annotated[
    str, option("high-first|low-first", "Word order of 32-bit Modbus values.", "--word-order")
]
Device = Annotated[
    str | None, option("HOST:PORT", "Address of the device (default: 127.0.0.1:5810).", "--device")
]
Listen = Annotated[str | None, option("HOST:PORT", "Local UDP address.", "--listen")]
Remote = Annotated[bool, option(None, "Allow other computers; needs --peer.", "--allow-remote")]
Peer = Annotated[list[str] | None, option("IP", "Address or network to accept.", "--peer")]
Lockstep = Annotated[bool, option(None, "Wait for each answer, not for the clock.", "--lockstep")]
Shadow = Annotated[bool, option(None, "Compare the device with the reference.", "--shadow")]
Priority = Annotated[int, option("N", "Real-time priority; 0 asks for none.", "--priority")]
Cpu = Annotated[int | None, option("N", "The processor to pin the loop to.", "--cpu")]
Wait = Annotated[float, option("S", "Response timeout in seconds.", "--wait")]
Library = Annotated[Path | None, option("FILE", "Any DISCON library.", "--library")]
Infile = Annotated[
    Path | None, option("FILE", "Input file (default: the DISCON.IN beside it).", "--infile")
]
Procedure = Annotated[str, option("NAME", "The library's entry point.", "--procedure")]


@app.command()
def demo(
    case: Case = None,
    scenario: Scenario = None,
    controller: Annotated[
        str | None, option("NAME", "The device's controller, if not the case's.", "--controller")
    ] = None,
    link: Link = "udp",
    modbus: Modbus = None,
    word_order: Order = "high-first",
    lockstep: Lockstep = False,
    shadow: Shadow = False,
    priority: Priority = DEFAULT_PRIORITY,
    out: OptionalOut = None,
    overwrite: Overwrite = False,
    settings: Set = None,
) -> None:
    """Run plant and controller on loopback.

    With no case and no scenario: half a minute with a gust, a lossy link and a pulled cable.
    """
    options = dict(locals())
    from rtctrl.study.bench._setup import demonstration

    _run(options | ({} if case or scenario else {"scenario": demonstration()}))


@app.command()
def plant(
    case: Case = None,
    scenario: Scenario = None,
    link: Link = "udp",
    device: Device = None,
    listen: Listen = None,
    modbus: Modbus = None,
    word_order: Order = "high-first",
    allow_remote: Remote = False,
    peers: Peer = None,
    lockstep: Lockstep = False,
    shadow: Shadow = False,
    wait: Wait = 60.0,
    priority: Priority = DEFAULT_PRIORITY,
    cpu: Cpu = None,
    out: OptionalOut = None,
    overwrite: Overwrite = False,
    settings: Set = None,
) -> None:
    """Run the simulator against the clock, for a device.

    The exit status is 1 if a criterion of the scenario fails.
    """
    _run(dict(locals()) | {"external": True, "peers": peers or ()})


@app.command()
def controller(
    case: Case = None,
    library: Library = None,
    infile: Infile = None,
    procedure: Procedure = "DISCON",
    listen: Annotated[
        str | None,
        option("HOST:PORT", "Address to listen on (default: 127.0.0.1:5810).", "--listen"),
    ] = None,
    modbus: Annotated[
        str | None, option("HOST:PORT", "Poll this plant instead of using UDP.", "--modbus")
    ] = None,
    word_order: Order = "high-first",
    allow_remote: Remote = False,
    peers: Peer = None,
    priority: Priority = DEFAULT_PRIORITY,
    cpu: Cpu = None,
    settings: Set = None,
) -> None:
    """Run a case's controller or any DISCON library, as a device."""
    from rtctrl.hil.links._addresses import Peers
    from rtctrl.study.bench._controller import ControllerChoice, ControllerLink, serve_controller

    choice = ControllerChoice(case, overrides(settings), library, infile, procedure)
    link = ControllerLink.checked(listen, modbus, Peers(peers or (), allow_remote), word_order)

    def ready(address: object, notes: list[str]) -> None:
        doing = "Polling Modbus TCP at" if modbus else "Listening for UDP on"
        print(f"{doing} {address}. Ctrl-C ends.\n{' '.join(notes)}", flush=True)

    with suppress(KeyboardInterrupt):
        serve_controller(choice, link, priority, cpu, ready)


@app.command()
def replay(
    run: Annotated[Path, typer.Argument(help="A bench run's folder, or a file of frames.")],
    case: Annotated[
        str | None, option("CASE", "Case to replay with (default: the run's own).", "--case")
    ] = None,
    library: Library = None,
    infile: Infile = None,
    procedure: Procedure = "DISCON",
    settings: Set = None,
) -> None:
    """Run a controller again on a run's frames.

    The exit status is 1 unless every demand is identical to the recorded one.
    """
    import math

    from rtctrl.study.bench._controller import ControllerChoice, replay_run

    choice = ControllerChoice(case, overrides(settings), library, infile, procedure)
    result = replay_run(run, choice)
    if not result.different:
        print(f"All {result.compared} recorded answers replay to identical demands.")
        return
    print(
        f"{result.different} of {result.compared} answers differ, the first at "
        f"{result.first_difference:g} s: by up to {math.degrees(result.pitch):.4g} deg of pitch "
        f"and {result.torque / 1e3:.4g} kN m of torque."
    )
    raise typer.Exit(1)


@app.command()
def bridge(
    turbine: Turbine,
    out: Out,
    device: Device = None,
    allow_remote: Remote = False,
    peers: Peer = None,
    lockstep: Lockstep = False,
    target: Annotated[
        str | None, option("NAME", "Target platform, as in rtctrl build.", "--target")
    ] = None,
    overwrite: OverwriteFiles = False,
) -> None:
    """Build the library that makes OpenFAST the plant for a device."""
    from rtctrl.hil.links._addresses import LOOPBACK, Peers
    from rtctrl.hil.links._bridge import build_bridge
    from rtctrl.hil.links._frames import DEFAULT_PORT
    from rtctrl.turbine._catalogue import load_turbine

    address = Peers(peers or (), allow_remote).remote(device or LOOPBACK, "--device", DEFAULT_PORT)
    files = build_bridge(load_turbine(turbine), out, address, lockstep, target, overwrite)
    print('In ServoDyn, set DLL_FileName to "{}" and DLL_InFile to "{}".'.format(*files))


def _run(options: dict[str, Any]) -> None:
    from rtctrl.study.bench._run import run_bench

    options["settings"] = overrides(options["settings"])
    live = sys.stderr.isatty()
    with ExitStack() as stack:
        results = run_bench(
            **options,
            live=live,
            # A progress bar's thread would take the interpreter from the loop.
            progress=None if live else stack.enter_context(progress_display()),
            announce=lambda line: print(line, flush=True),
        )
    for warning in results.summary["warnings"]:
        warn(warning)
    _print_summary(results.summary)
    report = results.folder / "report.html"
    verdict = "Passed" if results.summary["passed"] else "FAILED"
    print(f"\n{verdict}. See {report if report.exists() else results.folder}")
    raise typer.Exit(0 if results.summary["passed"] else 1)


def _print_summary(summary: dict[str, Any]) -> None:
    labels = {
        "lateness_ms": "Lateness, ms",
        "latency_ms": "Latency, ms",
        "pitch_difference_deg": "Pitch difference, deg",
        "torque_difference_knm": "Torque difference, kN m",
    }
    during = summary["missed_during_link_faults"]
    injected = f" ({during} of them during injected link faults)" if during else ""
    pace = "lockstep" if summary["lockstep"] else "soft real time"
    print(
        f"\n{summary['steps']} steps in {pace}: {summary['overruns']} overruns, "
        f"{summary['missed']} missed answers{injected}.\n"
    )
    if rows := [[label, *summary[key].values()] for key, label in labels.items() if summary[key]]:
        print_table(("", "Median", "99.9 %", "Worst"), rows)
        print()
    verdicts = summary["criteria"]
    print_table(
        ("Criterion", "Result", "Worst found"),
        [(v["criterion"], "passed" if v["passed"] else "FAILED", v["found"]) for v in verdicts],
    )
