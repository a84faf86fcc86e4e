import pytest

from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._log import DispatchLog
from rtctrl.farm._settings import FarmSettings
from rtctrl.files._outb import read_output


def test_each_power_stands_beside_the_target_in_force(tmp_path, make_farm, simulate_case):
    dispatcher = Dispatcher(FarmSettings(power=((3, 12e6), (3, 9e6))), make_farm())
    with DispatchLog(tmp_path / "Farm.outb", 3, 1.0) as log:
        dispatcher.observers.append(log)
        simulate_case(dispatcher, [5e6, 5e6, 2e6], 5)
    channels = read_output(tmp_path / "Farm.outb")
    assert channels.time.tolist() == [1, 2, 3, 4, 5]
    assert channels["FarmTarget"] == pytest.approx([12e3, 12e3, 12e3, 9e3, 9e3], abs=1)
    assert channels["FarmPwr"] == pytest.approx(channels["FarmTarget"], abs=1)
    assert channels["T3Avail"] == pytest.approx(2e3)
    assert channels["T1SetPwr"][-1] == pytest.approx(3.5e3, abs=1)
