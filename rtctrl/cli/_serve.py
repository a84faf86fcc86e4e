"""`rtctrl serve`."""

import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from rtctrl.cli._display import progress_display
from rtctrl.cli._options import Case, OptionalOut, Set, overrides

if TYPE_CHECKING:
    from rtctrl.study.server._run import FarmServer

_POLL = 0.25  # s
_LOG_INTERVAL = 10.0  # s between status lines where there is no terminal to redraw


def command(
    case: Case,
    out: OptionalOut = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(help="Port (default: 27110); 0 takes any free port.")
    ] = None,
    peer: Annotated[
        list[str] | None,
        typer.Option(help="Address or network to accept. May be repeated."),
    ] = None,
    mode: Annotated[
        str | None,
        typer.Option(
            metavar="lockstep|real-time", help="Link mode (default: that of the first turbine)."
        ),
    ] = None,
    assignments: Set = None,
) -> None:
    """Serve a case's farm control to turbines over TCP.

    Edit demand.yaml in the output folder to change the demand while it runs. A lockstep server
    ends when its turbines have left; Ctrl-C ends any.
    """
    from rtctrl.discon._frames import DEFAULT_PORT
    from rtctrl.study.server._run import serve

    with ExitStack() as stack:
        with progress_display() as progress:
            serving = serve(
                case,
                out,
                host=host,
                port=DEFAULT_PORT if port is None else port,
                peers=peer or (),
                mode=mode,
                settings=overrides(assignments),
                progress=progress,
            )
            server = stack.enter_context(serving)
        with suppress(KeyboardInterrupt):
            _attend(server)
    print(f"{_describe(server.status())}\nThe logs are in {server.folder}.")


def _attend(server: "FarmServer") -> None:
    from rich.live import Live
    from rich.text import Text

    from rtctrl.study.server._demand_file import DemandFile

    demand = DemandFile(server)
    print(f"Listening on {server.host}, port {server.port}.")
    print(f"Edit {demand.path} to change the demand. Ctrl-C ends.", flush=True)
    logged, ended = time.monotonic(), False
    with Live(auto_refresh=False, transient=True) as live:
        while not ended:
            ended = server.wait(_POLL)
            demand.poll()
            for event in server._new_events():
                print(event, flush=True)
            if live.console.is_terminal:
                live.update(Text(_describe(server.status())), refresh=True)
            elif time.monotonic() - logged >= _LOG_INTERVAL:
                logged = time.monotonic()
                print(_describe(server.status()), flush=True)


def _describe(status: Mapping[str, float]) -> str:
    text = f"{status['connected']} of {status['turbines']} connected"
    if not status["rounds"]:
        return f"{text}; no round yet"
    target, power, available = (status[key] / 1e6 for key in ("target", "power", "available_power"))
    return (
        f"{status['time']:.1f} s: {text}, {status['taking_part']} taking part; "
        f"target {target:.2f}, power {power:.2f}, available {available:.2f} MW"
    )
