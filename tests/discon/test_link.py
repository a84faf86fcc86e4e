"""The library's farm client against the real server."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.core._codes import FLAG_STALE
from rtctrl.discon import _swap
from rtctrl.discon._forms import InterpretedHost
from rtctrl.discon._host import new_swap
from rtctrl.farm._snapshot import Snapshot
from rtctrl.farm.server._server import Server
from tests.discon.farming import CALLS, STEP, free_port, make_dispatcher, wait_until
from tests.discon.hosting import Rotor

WINDS = (15.0, 13.0, 11.0, 16.0, 14.0)
ROUNDS = 24
SHARING = {"count": len(WINDS), "strategy": "intelligent", "power": 17e6}


def set_points_of(dispatcher):
    sent = []
    dispatcher.observers.append(lambda done: sent.append(done.set_points.power))
    return sent


@pytest.fixture(scope="module")
def in_process(linked):
    """Set points and last powers, with the dispatcher called directly and all in step."""
    dispatcher, swaps = make_dispatcher(**SHARING), new_swap(STEP, len(WINDS))
    sent, rotors = (
        set_points_of(dispatcher),
        [Rotor(InterpretedHost(s, linked), linked) for s in swaps],
    )
    for call in range(ROUNDS * CALLS + 1):
        for rotor, wind in zip(rotors, WINDS, strict=True):
            rotor.advance(wind)
        if swaps[0, _swap.REPORT_DUE]:
            *signals, flags = swaps[:, _swap.REPORT_POWER : _swap.REPORT_FLAGS + 1].T.astype(float)
            present = np.ones(len(WINDS), bool)
            answer = dispatcher.update(Snapshot(call * STEP, present, *signals, flags.astype(int)))
            _swap.write_requests(swaps, answer.kind, answer.power, answer.priority)
    assert sum(rotor.power for rotor in rotors) == pytest.approx(17e6, rel=0.1)
    return sent, [rotor.power for rotor in rotors]


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("block", [CALLS // 2, CALLS])
def test_a_host_like_fast_farm_gets_the_in_process_set_points(
    library, join, in_process, threads, block
):
    dispatcher, order = make_dispatcher(**SHARING), random.Random(threads)
    sent = set_points_of(dispatcher)
    with Server(dispatcher) as server, ThreadPoolExecutor(threads) as pool:
        rotors = [
            join(server.port, n + 1, library=library, link_wait=20) for n in range(len(WINDS))
        ]
        pairs = list(zip(rotors, WINDS, strict=True))
        for rotor, wind in pairs:
            rotor.advance(wind)
        for _ in range(ROUNDS * CALLS // block):
            order.shuffle(pairs)
            list(pool.map(lambda pair: pair[0].advance(pair[1], block), pairs))
        for rotor in rotors:
            rotor.host.close()
        assert server.wait(10), "the server ends by itself once all have said goodbye"
    np.testing.assert_array_equal(sent, in_process[0])
    assert [rotor.power for rotor in rotors] == in_process[1]


@pytest.mark.parametrize(
    ("number", "settings", "complaint"),
    [
        (1, {}, "another client has the same turbine number"),
        (3, {}, "its farm has turbines 1 to 2"),
        (2, {"link_turbine": 1}, "turbine 1, .* same turbine number"),
        (2, {"link_mode": "lockstep", "period": 2.0}, "its dispatch period is 1000 ms"),
        ("", {}, r"line \d+: link.turbine: give the turbine's number"),
    ],
)
def test_a_client_that_does_not_fit_is_told_why(join, number, settings, complaint):
    with Server(make_dispatcher(2)) as server:
        join(server.port, 1).advance()
        with pytest.raises(InputError, match=complaint):
            join(server.port, number, **settings).advance()


def test_lockstep_names_an_absent_server(join):
    with pytest.raises(InputError, match=r"no welcome within link.wait = 0.2 s: no server is list"):
        join(free_port(), 1, link_wait=0.2).advance()


def test_lockstep_waits_for_a_server_that_starts_late(join):
    port = free_port()
    with ThreadPoolExecutor(1) as pool:
        flight = pool.submit(join(port, 1).advance, calls=2 * CALLS)
        time.sleep(0.2)
        with Server(make_dispatcher(1), port=port):
            assert flight.result() == ""


def test_lockstep_names_the_turbine_that_is_behind(join):
    with Server(make_dispatcher(2)) as server:
        ahead, behind = join(server.port, 1, link_wait=2), join(server.port, 2)
        behind.advance()
        with pytest.raises(RunError, match=r"still waits for turbine 2 .*DT_Low"):
            ahead.advance(calls=2 * CALLS)


def test_lockstep_names_the_turbine_that_has_left(join):
    with suppress(RunError), Server(make_dispatcher(2)) as server:
        rotors = [join(server.port, number) for number in (1, 2)]
        for rotor in rotors:
            rotor.advance(calls=CALLS + 1)
        rotors[1].host.close()
        with pytest.raises(RunError) as failure:
            rotors[0].advance(calls=2 * CALLS)
    assert "turbine 2 dropped out" in str(failure.value)


def test_lockstep_survives_a_restart_of_the_server_but_not_its_end(join):
    with Server(make_dispatcher(1, power=3e6)) as server:
        rotor = join(server.port, 1, link_wait=1)
        rotor.advance(calls=3 * CALLS + 2)
    with Server(make_dispatcher(1, power=2e6), port=server.port):
        rotor.advance(calls=40 * CALLS)
    assert rotor.power == pytest.approx(2e6, rel=0.05)
    with pytest.raises(RunError, match=r"no set point within .* no server is listening"):
        rotor.advance(calls=2 * CALLS)


def fly_rounds(rotors, dispatcher, rounds):
    """As a wall clock would, leave the server time to answer each round."""
    sent, notices = set_points_of(dispatcher), ""
    for _ in range(rounds):
        answered = len(sent)
        for rotor in rotors:
            notices += rotor.advance()
            while not rotor.host.swap[_swap.REPORT_DUE]:
                notices += rotor.advance()
        wait_until(lambda answered=answered: len(sent) > answered, 0.3)
        time.sleep(0.002)
    return notices


def test_real_time_falls_back_and_rejoins_by_itself(join):
    port = free_port()
    rotor = join(port, 1, link_mode="real-time", link_wait=9999)
    assert rotor.advance(calls=60 * CALLS).count("no server is listening") == 1
    assert int(rotor.host.swap[_swap.PAC_FLAGS]) & FLAG_STALE
    assert rotor.power == pytest.approx(4e6, rel=0.03), "link.fallback_power"
    for power in (2e6, 3e6):
        with Server(dispatcher := make_dispatcher(1, power=power), port=port):
            assert "set points have returned" in fly_rounds([rotor], dispatcher, 40)
        assert rotor.power == pytest.approx(power, rel=0.05)
        rotor.advance(calls=60 * CALLS)
        assert rotor.power == pytest.approx(4e6, rel=0.03)


def test_in_real_time_the_others_take_up_the_share_of_one_that_drops_out(join):
    with Server(dispatcher := make_dispatcher(3, power=9e6)) as server:
        rotors = [join(server.port, number, link_mode="real-time") for number in (1, 2, 3)]
        fly_rounds(rotors, dispatcher, 30)
        assert rotors[0].power == pytest.approx(3e6, rel=0.05)
        rotors.pop().host.close()
        fly_rounds(rotors, dispatcher, 40)
        assert sum(rotor.power for rotor in rotors) == pytest.approx(9e6, rel=0.05)


def test_a_restart_from_a_checkpoint_takes_up_the_conversation(join, tmp_path):
    with Server(make_dispatcher(1, power=3e6)) as server:
        rotor = join(server.port, 1)
        rotor.advance(calls=3 * CALLS + 1)
        rotor.host.checkpoint(_swap.SAVE_CALL, tmp_path / "saved")
        rotor.host.close()
    sent = set_points_of(dispatcher := make_dispatcher(1, power=3e6))
    with Server(dispatcher, port=server.port):
        rotor.host = join(server.port, 1).host
        rotor.host.checkpoint(_swap.RESTORE_CALL, tmp_path / "saved")
        rotor.advance()
    assert len(sent) == 1, "the report that was unanswered is sent again"
