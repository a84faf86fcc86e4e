"""The time of one lockstep round with 100 and 1000 clients on loopback, beside a bare echo.

One process plays all turbines: it sends every report, then reads every answer. The echo is the
same event loop in Python with nothing in it but one read and one write per frame. The dispatcher
holds a 10 % reserve with `intelligent` and the wake-aware estimator.
"""

import math
import multiprocessing
import selectors
import socket
import time
from multiprocessing.connection import Connection

import numpy as np
from _common import argument_parser, hardware_line, print_table

from rtctrl.core._codes import FLAG_AVAILABLE
from rtctrl.discon._frames import SERVER_FRAME, TURBINE_FRAME, Kind, Mode, encode
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._farm import Farm
from rtctrl.farm._layout import LayoutSettings
from rtctrl.farm._listener import allow_open_files
from rtctrl.farm._server import Server
from rtctrl.farm._settings import FarmSettings
from rtctrl.turbine._catalogue import load_turbine

ROUNDS, WARM_UP = 200, 5


def dispatch(count: int, parent: Connection) -> None:
    turbine, side = load_turbine("nrel5mw"), math.ceil(count**0.5)
    positions = LayoutSettings(rows=side, columns=side).positions(turbine.diameter)[:count]
    settings = FarmSettings(strategy="intelligent", reserve=0.1)
    with Server(Dispatcher(settings, Farm(positions, [turbine] * count))) as server:
        parent.send(server.port)
        parent.recv()
        parent.send(time.process_time())
        parent.recv()
        parent.send(time.process_time())
        server.wait()


def echo(count: int, parent: Connection) -> None:
    selector = selectors.DefaultSelector()
    with socket.create_server(("127.0.0.1", 0), backlog=count) as listener:
        parent.send(listener.getsockname()[1])
        for _ in range(count):
            link = listener.accept()[0]
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            selector.register(link, selectors.EVENT_READ)
    selector.register(parent, selectors.EVENT_READ)
    while len(selector.get_map()) > 1:
        for key, _ in selector.select():
            if key.fileobj is parent:
                parent.recv()
                parent.send(time.process_time())
            elif frame := key.fileobj.recv(TURBINE_FRAME.itemsize):
                key.fileobj.send(frame[: SERVER_FRAME.itemsize])
            else:
                selector.unregister(key.fileobj)


def frames(kind: Kind, count: int, number: int) -> list[bytes]:
    wind = np.random.default_rng(number).uniform(9, 11, count)
    state = {"power": 2700 * wind**3, "available_power": 3000 * wind**3, "wind": wind}
    who = {"turbine": np.arange(count) + 1, "round": number, "mode": Mode.LOCKSTEP, "period": 1}
    data, size = (
        encode(TURBINE_FRAME, kind, flags=FLAG_AVAILABLE, **who, **state),
        TURBINE_FRAME.itemsize,
    )
    return [data[start : start + size] for start in range(0, len(data), size)]


def one_round(links: list[socket.socket], number: int) -> float:
    reports = frames(Kind.REPORT, len(links), number)
    start = time.perf_counter()
    for link, report in zip(links, reports, strict=True):
        link.send(report)
    for link in links:
        while link.recv(SERVER_FRAME.itemsize)[6] == Kind.WAITING:
            pass
    return time.perf_counter() - start


def measure(server: object, count: int) -> tuple[float, float, float]:
    """Median and 99th percentile of a round, and the server's CPU time in one, ms."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=server, args=(count, theirs), daemon=True)
    process.start()
    port = ours.recv()
    links = [socket.create_connection(("127.0.0.1", port)) for _ in range(count)]
    for link in links:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    times, cpu = [], []
    for number in range(1, WARM_UP + ROUNDS + 1):
        times.append(one_round(links, number))
        if number in (WARM_UP, WARM_UP + ROUNDS):
            ours.send(None)
            cpu.append(ours.recv())
    process.terminate()
    process.join()
    for link in links:
        link.close()
    median, worst = 1e3 * np.percentile(times[WARM_UP:], [50, 99])
    return median, worst, 1e3 * (cpu[1] - cpu[0]) / ROUNDS


def main() -> None:
    argument_parser(__doc__).parse_args()
    allow_open_files(2500)
    rows = []
    for count in (100, 1000):
        ours, bare = measure(dispatch, count), measure(echo, count)
        rows += [
            [count, "server", *(f"{value:.2f}" for value in ours), f"{ours[2] / bare[2]:.1f}"],
            [count, "echo", *(f"{value:.2f}" for value in bare), "1"],
        ]
    header = ["Clients", "", "Median, ms", "99th percentile, ms", "Server CPU, ms", "CPU over echo"]
    print_table(header, rows)
    print(hardware_line())


if __name__ == "__main__":
    main()
