import socket
from pathlib import Path

import numpy as np
import pytest

import rtctrl
from rtctrl.core._codes import FLAG_AVAILABLE
from rtctrl.discon._frames import SERVER_FRAME, TURBINE_FRAME, Kind, Mode, encode
from rtctrl.files._tables import read_table
from rtctrl.study.case._file import load_case
from rtctrl.study.server._demand_file import DemandFile

SAMPLES = Path(__file__).parent / "samples"
ONE_TURBINE = {"layout.rows": 1, "farm.power": 3e6, "farm.period": 1, "farm.closed_loop": False}


@pytest.fixture
def server(tmp_path):
    with rtctrl.serve("row3", tmp_path / "logs", port=0, settings=ONE_TURBINE) as running:
        yield running


@pytest.fixture
def ask(server):
    """Reports the next round, and gives the set point."""
    rounds = iter(range(1, 100))
    state = {"power": 4e6, "available_power": 5e6, "wind": 15, "flags": FLAG_AVAILABLE}
    with socket.create_connection((server.host, server.port), 5) as link:

        def report():
            link_fields = {"turbine": 1, "round": next(rounds), "mode": Mode.REAL_TIME, "period": 1}
            link.sendall(encode(TURBINE_FRAME, Kind.REPORT, **link_fields, **state))
            return np.frombuffer(link.recv(SERVER_FRAME.itemsize), SERVER_FRAME)["power"][0]

        yield report


def test_the_demand_changes_while_it_runs_and_all_is_logged_at_once(server, ask):
    assert ask() == 3e6
    server.change_demand(power=2e6)
    with pytest.raises(rtctrl.InputError, match="Did you mean 'reserve'"):
        server.change_demand(reserv=0.1)
    assert ask() == 2e6
    log = read_table(server.folder / "dispatch.csv")
    assert log.names == read_table(SAMPLES / "dispatch-v1.csv").names
    assert log.numbers("set_point").tolist() == [3e6, 2e6]
    assert log.numbers("available_power").tolist() == [5e6, 5e6]
    assert "T1 has joined" in (server.folder / "events.log").read_text()
    assert server.status().items() >= {"connected": 1, "rounds": 2, "target": 2e6}.items()


def test_a_saved_demand_file_is_followed_and_a_bad_one_is_not(server, ask):
    demand = DemandFile(server)
    for text in ((SAMPLES / "demand-v1.yaml").read_text(), "reserve: 20"):
        demand.path.write_text(text)
        demand.poll(), demand.poll()
        assert ask() == -1e6
    assert "as a fraction" in list(server._new_events())[-1]


def test_earlier_logs_are_never_overwritten(server):
    with (
        pytest.raises(rtctrl.InputError, match="not empty"),
        rtctrl.serve("row3", server.folder, port=0),
    ):
        pass


@pytest.mark.parametrize("engine", ["builtin", "openfast"])
@pytest.mark.parametrize(
    ("asked", "fixed"), [("auto", None), ("wakes", "frandsen"), ("park", "park")]
)
def test_the_estimator_learns_in_every_engine_unless_a_model_is_named(engine, asked, fixed):
    assert load_case("row3", {"engine": engine, "farm.estimator": asked}).farm.fixed_model == fixed
