import socket
import time
from contextlib import ExitStack

import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.core._codes import FLAG_AVAILABLE
from rtctrl.discon._frames import (
    SERVER_FRAME,
    TURBINE_FRAME,
    Kind,
    Mode,
    Refusal,
    encode,
    in_version,
)
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm.server._server import Server

PERIOD = 0.1


class Turbine:
    def __init__(self, server, number, mode, source="127.0.0.1", version=1):
        self.socket = socket.create_connection(("127.0.0.1", server.port), 5, (source, 0))
        self.fields = {"turbine": number, "mode": mode, "period": PERIOD, "flags": FLAG_AVAILABLE}
        self.fields |= {"power": 3e6, "available_power": 5e6, "wind": 14.0, "thrust": 4e5}
        self.fields["version"], self.layout = version, in_version(SERVER_FRAME, version)

    def frame(self, number=1, kind=Kind.REPORT, **fields):
        return encode(TURBINE_FRAME, kind, **(self.fields | {"round": number} | fields))

    def send(self, *arguments, **fields):
        self.socket.sendall(self.frame(*arguments, **fields))

    def read(self, skip=Kind.WAITING):
        data = self.socket.recv(self.layout.itemsize, socket.MSG_WAITALL)
        frame = np.frombuffer(data, self.layout)[0]
        return self.read() if frame["kind"] == skip else frame

    def greet(self):
        self.send(0, Kind.HELLO)
        return self.read()["kind"]

    def refusal(self):
        frame = self.read()
        assert frame["kind"] == Kind.REFUSED
        return frame["code"], frame["detail"]


@pytest.fixture
def dispatcher(make_farm):
    gains = {"proportional_gain": 0, "integral_gain": 0}
    return Dispatcher(FarmSettings(power=9e6, period=PERIOD, **gains), make_farm())


@pytest.fixture
def connect():
    with ExitStack() as stack:

        def make(server, number, mode=Mode.LOCKSTEP, **more):
            turbine = Turbine(server, number, mode, **more)
            stack.enter_context(turbine.socket)
            return turbine

        yield make


def exchange(turbines, number):
    for turbine in turbines:
        turbine.send(number)
    return [float(turbine.read()["power"]) for turbine in turbines]


def test_lockstep_gives_what_the_dispatcher_gives_in_process(make_farm, connect, report):
    settings = FarmSettings(strategy="intelligent", reserve=0.2, period=PERIOD)
    direct, random = Dispatcher(settings, make_farm()), np.random.default_rng(1)
    with Server(Dispatcher(settings, make_farm())) as server:
        turbines = [connect(server, number) for number in (1, 2, 3)]
        for number in range(1, 30):
            power, wind = (random.uniform(*span, 3).astype("f4") for span in ((2e6, 4e6), (9, 14)))
            for index in random.permutation(3):
                turbines[index].send(number, power=power[index], wind=wind[index])
            answers = [turbine.read() for turbine in turbines]
            expected = direct.update(report(number * PERIOD, power, [5e6] * 3, wind))
            assert [answer["power"] for answer in answers] == list(expected.power.astype("f4"))
            assert {answer["round"] for answer in answers} == {number}
        for turbine in turbines:
            turbine.send(30, Kind.GOODBYE)
        assert server.wait(5)


def test_clients_of_both_versions_share_a_farm_and_only_the_newer_yaw(make_farm, connect):
    settings = FarmSettings(
        strategy="steering", options={"fatigue": 0, "least_gain": 0}, period=PERIOD
    )
    dispatcher, bearing = Dispatcher(settings, make_farm(turbulence_intensity=0.05)), np.radians(6)
    with Server(dispatcher) as server:
        turbines = [connect(server, number, version=1 + number % 2) for number in (1, 2, 3)]
        for number in range(1, 300):
            for turbine, wind in zip(turbines, (8.0, 6.0, 6.3), strict=True):
                power = 3400 * wind**3
                signals = {"power": power, "available_power": power, "wind": wind}
                turbine.send(number, heading=bearing, wind_direction=bearing, **signals)
            answers = [turbine.read() for turbine in turbines]
    assert [answer["version"] for answer in answers] == [2, 1, 2]
    assert abs(answers[0]["yaw"]) > 0.1
    assert dispatcher.farm.belief.direction.value == pytest.approx(bearing, abs=0.03)


def test_a_waiting_turbine_is_told_whom_it_waits_for(dispatcher, connect):
    with Server(dispatcher) as server:
        first, third = connect(server, 1), connect(server, 3)
        first.send(), third.send()
        reminder = first.read(skip=None)
        assert (reminder["kind"], reminder["detail"]) == (Kind.WAITING, 2)


@pytest.mark.parametrize("orderly", [False, True])
def test_lockstep_ends_for_all_when_a_turbine_is_lost(dispatcher, connect, orderly):
    with pytest.raises(RunError, match=r"T2 .* after 1 rounds"), Server(dispatcher) as server:  # noqa: PT012
        turbines = [connect(server, number) for number in (1, 2, 3)]
        exchange(turbines, 1)
        turbines[0].send(2)
        turbines[1].send(2, Kind.GOODBYE) if orderly else turbines[1].socket.close()
        assert turbines[0].refusal() == (Refusal.TURBINE_LOST, 2)


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({"version": 3}, (Refusal.VERSION, 2)),
        ({"magic": b"GET "}, (Refusal.BAD_FRAME, 0)),
        ({"turbine": 0}, (Refusal.UNKNOWN_TURBINE, 3)),
        ({"turbine": 4}, (Refusal.UNKNOWN_TURBINE, 3)),
        ({"turbine": 1}, (Refusal.DUPLICATE_TURBINE, 0)),
        ({"period": 1.0}, (Refusal.PERIOD, 100)),
        ({"period": np.nan}, (Refusal.PERIOD, 100)),
        ({"mode": Mode.REAL_TIME}, (Refusal.MODE, 0)),
        ({"kind": Kind.SET_POINT}, (Refusal.BAD_FRAME, 0)),
        ({"power": np.nan}, (Refusal.BAD_FRAME, 0)),
        ({"wind": np.inf}, (Refusal.BAD_FRAME, 0)),
        ({"available_power": 1e30}, (Refusal.BAD_FRAME, 0)),
    ],
)
def test_a_bad_client_is_refused_and_the_farm_goes_on(dispatcher, connect, fields, refusal):
    with Server(dispatcher) as server:
        first, bad = connect(server, 1), connect(server, 2)
        first.greet()
        bad.send(**fields)
        assert bad.refusal() == refusal
        assert exchange([first, connect(server, 2), connect(server, 3)], 1) == [3e6] * 3


def test_frames_may_come_in_pieces_but_not_with_a_tail(dispatcher, connect):
    with Server(dispatcher) as server:
        turbine = connect(server, 1)
        hello = turbine.frame(0, Kind.HELLO)
        for piece in (hello[:3], hello[3:20], hello[20:]):
            turbine.socket.sendall(piece)
            time.sleep(0.01)
        assert turbine.read()["kind"] == Kind.WELCOME
        turbine.socket.sendall(hello + bytes(8))
        turbine.read()
        assert turbine.refusal()[0] == Refusal.BAD_FRAME


def test_a_client_that_never_finishes_a_frame_is_sent_away(dispatcher, connect, monkeypatch):
    monkeypatch.setattr("rtctrl.farm.server._server._GREETING_TIME", 0.05)
    with Server(dispatcher) as server:
        turbine = connect(server, 1)
        turbine.socket.sendall(turbine.frame()[:30])
        assert turbine.refusal()[0] == Refusal.BAD_FRAME


def test_a_replayed_report_is_ignored(dispatcher, connect):
    with Server(dispatcher) as server:
        turbines = [connect(server, number) for number in (1, 2, 3)]
        exchange(turbines, 1)
        turbines[0].send(1, available_power=1e6)
        assert exchange(turbines, 2) == [3e6] * 3
        assert server.conversation.ignored == 1


def test_damaged_frames_never_stop_a_real_time_server(dispatcher, connect):
    random = np.random.default_rng(1)
    with Server(dispatcher, mode=Mode.REAL_TIME) as server:
        good = connect(server, 1, Mode.REAL_TIME)
        good.greet()
        for _ in range(200):
            bad = connect(server, 2, Mode.REAL_TIME)
            data = bytearray(bad.frame(1) + bad.frame(2) + bad.frame(3))
            for place in random.integers(len(data), size=3):
                data[place] = random.integers(256)
            bad.socket.sendall(data[: random.integers(1, len(data) + 1)])
            bad.socket.close()
        assert np.isfinite(exchange([good], 1)).all()


@pytest.mark.parametrize("fault", ["killed", "silent"])
def test_in_real_time_the_others_cover_for_a_turbine_until_it_rejoins(dispatcher, connect, fault):
    with Server(dispatcher) as server:
        turbines = [connect(server, number, Mode.REAL_TIME) for number in (1, 2, 3)]
        assert exchange(turbines, 1)[-1] == 3e6
        lost = turbines.pop()
        if fault == "killed":
            lost.socket.close()
        for number in range(2, 8):
            shares = exchange(turbines, number)
        assert shares == [4.5e6] * 2
        time.sleep(4.5 * PERIOD)
        turbines.append(connect(server, 3, Mode.REAL_TIME))
        assert turbines[-1].greet() == Kind.WELCOME
        for number in range(8, 12):
            shares = exchange(turbines, number)
        assert shares == [3e6] * 3


def test_a_restarted_server_takes_up_the_turbines_time(dispatcher, connect):
    times = []
    dispatcher.observers.append(lambda latest: times.append(latest.snapshot.time))
    with Server(dispatcher) as server:
        turbines = [connect(server, number, Mode.REAL_TIME) for number in (1, 2, 3)]
        exchange(turbines, 500)
    assert times[0] == pytest.approx(50.0)


def test_a_failing_strategy_is_reported_on_both_sides(dispatcher, connect):
    dispatcher.strategy.share = lambda *_: 1 / 0
    with pytest.raises(RunError, match="ZeroDivisionError"), Server(dispatcher) as server:  # noqa: PT012
        turbines = [connect(server, number) for number in (1, 2, 3)]
        for turbine in turbines:
            turbine.send()
        assert turbines[0].refusal()[0] == Refusal.SERVER_FAILED


def test_only_listed_peers_get_in(dispatcher, connect):
    with Server(dispatcher, peers=["127.0.0.2"]) as server:
        assert connect(server, 1).refusal()[0] == Refusal.PEER
        assert connect(server, 1, source="127.0.0.2").greet() == Kind.WELCOME


def test_another_address_needs_peers_before_anything_is_bound(dispatcher, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it was bound"))
    with pytest.raises(InputError, match="--peer"):
        Server(dispatcher, host="192.0.2.1")


def test_a_port_in_use_is_named(dispatcher):
    with Server(dispatcher) as first, pytest.raises(RunError, match=f"port {first.port}"):
        Server(dispatcher, port=first.port)
