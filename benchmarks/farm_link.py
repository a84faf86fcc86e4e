"""Time of one lockstep dispatch round on loopback, beside a bare socket echo.

The clients are instances of the native library in this process, as in FAST.Farm, and make two calls
in a dispatch period. The server, with the `even` strategy, is another process. The echo has the
same connections and frame sizes, and a Python server that does nothing but answer.
"""

import multiprocessing
import selectors
import socket
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
from _common import argument_parser, hardware_line, publish

from rtctrl.discon import _swap
from rtctrl.discon._frames import SERVER_FRAME, TURBINE_FRAME
from rtctrl.discon._host import LibraryHost, new_swap
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building._build import build_library
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._farm import Farm
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm.server._listener import allow_open_files
from rtctrl.farm.server._server import Server
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

CLIENTS = (100, 1000)
PERIOD, ROUNDS, WARM_UP = 0.1, 200, 10
TURBINE = load_turbine("nrel5mw")


def serve_dispatch(count: int, parent: Connection) -> None:
    positions = 800.0 * np.column_stack(np.divmod(np.arange(count), 32))
    settings = FarmSettings(strategy="even", power=4e6 * count, period=PERIOD)
    with Server(Dispatcher(settings, Farm(positions, [TURBINE] * count))) as server:
        parent.send(server.port)
        server.wait()


def serve_echo(count: int, parent: Connection) -> None:
    selector = selectors.DefaultSelector()
    with socket.create_server(("127.0.0.1", 0), backlog=count) as listener:
        parent.send(listener.getsockname()[1])
        for _ in range(count):
            link = listener.accept()[0]
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            selector.register(link, selectors.EVENT_READ)
    while True:
        for key, _ in selector.select():
            if not (frame := key.fileobj.recv(TURBINE_FRAME.itemsize)):
                return
            key.fileobj.send(frame[: SERVER_FRAME.itemsize])


def library_clients(count: int, port: int, stack: ExitStack) -> Callable[[], None]:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    parameters = controller_parameters(TURBINE, overrides={"link.period": PERIOD})
    files = build_library(folder, parameters, ShellSettings(link_mode="lockstep", link_port=port))
    swaps = new_swap(PERIOD / 2, count)
    swaps[:, [_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2, _swap.BLADE_PITCH_3]] = 0.2
    swaps[:, _swap.GENERATOR_SPEED] = parameters.generator_rated_speed
    swaps[:, _swap.GENERATOR_POWER] = 4e6
    hosts = [
        stack.enter_context(LibraryHost(swap, *files, folder / f"farm.T{number}"))
        for number, swap in enumerate(swaps, 1)
    ]
    for host in hosts:
        host.call()

    def one_round() -> None:
        for host in hosts:
            host.call()
            host.call()

    return one_round


def echo_clients(count: int, port: int, stack: ExitStack) -> Callable[[], None]:
    links = [
        stack.enter_context(socket.create_connection(("127.0.0.1", port))) for _ in range(count)
    ]
    frame = bytes(TURBINE_FRAME.itemsize)
    for link in links:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def one_round() -> None:
        for link in links:
            link.send(frame)
        for link in links:
            link.recv(SERVER_FRAME.itemsize, socket.MSG_WAITALL)

    return one_round


def round_times(count: int, serve: Callable, clients: Callable) -> np.ndarray:
    """In ms."""
    ours, theirs = multiprocessing.Pipe()
    server = multiprocessing.Process(target=serve, args=(count, theirs), daemon=True)
    server.start()
    theirs.close()
    with ExitStack() as stack:
        one_round, stamps = clients(count, ours.recv(), stack), []
        for _ in range(WARM_UP + ROUNDS + 1):
            one_round()
            stamps.append(time.perf_counter())
    server.join(30)
    return 1e3 * np.diff(stamps[WARM_UP:])


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    allow_open_files(max(CLIENTS) + 100)
    rows = []
    for count in CLIENTS:
        ours = round_times(count, serve_dispatch, library_clients)
        echo = round_times(count, serve_echo, echo_clients)
        medians = np.median(ours), np.median(echo)
        figures = medians[0], np.percentile(ours, 99), medians[1], medians[0] / medians[1]
        rows.append([count, *(f"{each:.1f}" for each in figures)])
    publish(
        arguments,
        "farm link",
        ["Clients", "Round, median ms", "99th percentile", "Echo, median ms", "Ratio"],
        rows,
    )
    print(hardware_line())


if __name__ == "__main__":
    main()
