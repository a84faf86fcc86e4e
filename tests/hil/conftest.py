import itertools
import socket
import threading
from contextlib import contextmanager

import pytest

import rtctrl
from rtctrl.files._yaml import save_yaml
from rtctrl.hil.links._device import Device
from rtctrl.study.bench._controller import ControllerChoice

QUICK = {"duration": 10, "step": 0.025, "wind.speed": 16, "output.report": False}


@contextmanager
def _served(answer):
    def serve():
        while True:
            data, sender = channel.recvfrom(1 << 16)
            if not data:
                return
            if (reply := answer(memoryview(data))) is not None:
                channel.sendto(reply, sender)

    with socket.socket(type=socket.SOCK_DGRAM) as channel:
        channel.bind(("127.0.0.1", 0))
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield channel.getsockname()[1]
        finally:
            channel.sendto(b"", channel.getsockname())
            thread.join()


@pytest.fixture
def served():
    """Serves `answer(frame)` from a thread on a free loopback port, which it yields."""
    return _served


@pytest.fixture
def bench(tmp_path):
    """Runs a scenario in lockstep; a thread serves the case's controller, or else `answer`."""
    numbers = itertools.count(1)

    def run(scenario=None, settings=None, case="nrel5mw", answer=None, changes=None, **options):
        folder, settings = tmp_path / f"run{next(numbers)}", QUICK | (settings or {})
        save_yaml(folder.with_suffix(".yaml"), scenario or {})
        with (
            ControllerChoice(case, settings | (changes or {})).opened() as controllers,
            _served(answer or Device(controllers).answer) as port,
        ):
            options = {"lockstep": True, "priority": 0, "device": str(port)} | options
            file = folder.with_suffix(".yaml")
            return rtctrl.run_bench(case, folder, scenario=file, settings=settings, **options)

    return run
