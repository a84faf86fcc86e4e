"""A small farm for the tests of the link."""

import socket
import time

import numpy as np

from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._farm import Farm
from rtctrl.farm._settings import FarmSettings
from rtctrl.turbine._catalogue import load_turbine

STEP, PERIOD = 0.05, 1.0
CALLS = round(PERIOD / STEP)


def make_dispatcher(count, strategy="even", power=4e6):
    positions = np.column_stack([800.0 * np.arange(count), np.zeros(count)])
    farm = Farm(positions, [load_turbine("nrel5mw")] * count)
    return Dispatcher(FarmSettings(strategy=strategy, power=power, period=PERIOD), farm)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, longest):
    deadline = time.monotonic() + longest
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.001)
