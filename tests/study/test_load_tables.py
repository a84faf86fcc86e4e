import numpy as np
import pytest

from rtctrl.study.case import _load_tables
from rtctrl.study.case._file import load_case
from rtctrl.study.case._setup import make_scenario


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    monkeypatch.setattr(_load_tables, "cache_folder", lambda _: tmp_path)
    monkeypatch.setattr(_load_tables, "RATED_WINDS", np.array([0.8, 1.6]))
    monkeypatch.setattr(_load_tables, "OUTPUTS", np.array([0.5, 1.0]))
    monkeypatch.setattr(_load_tables, "_COUNTED", 120.0)
    return make_scenario(load_case("row3", {}), tmp_path)


def test_loads_grow_with_turbulence_and_a_set_point_calms_the_shaft(scenario):
    held, shed = (
        _load_tables.load_tables(scenario, axis)(0).loads for axis in ("set point", "change")
    )
    assert (np.diff(shed[..., 0], axis=1) > 0).all()
    assert held[0, 1, 0, 2] < 0.7 * shed[0, 1, 0, 2]


def test_tables_are_computed_once_and_a_damaged_one_again(scenario, tmp_path):
    runs = []

    def loads():
        return _load_tables.load_tables(scenario, "set point", lambda *_: runs.append(1))(2).loads

    first = loads()
    assert (loads() == first).all()
    assert len(runs) == 12
    next(tmp_path.glob("*.npy")).write_bytes(b"\x93NUM")
    assert (loads() == first).all()
    assert len(runs) == 24
