"""Our library around another one."""

import numpy as np
import pytest

import rtctrl
from rtctrl._errors import InputError
from rtctrl.discon import _swap
from rtctrl.discon._settings import wrapping
from rtctrl.openfast._reference import rosco_library
from rtctrl.openfast.decks._rosco_file import write_rosco_parameters
from rtctrl.tuning._add_on import add_on_parameters
from rtctrl.turbine._catalogue import load_turbine
from tests.discon.hosting import DEMANDS, Rotor, openfast_trace, replay

TRACE = openfast_trace()
ALL_DEMANDS = [*DEMANDS, _swap.PITCH_DEMAND_1, _swap.PITCH_DEMAND_3, _swap.YAW_RATE_DEMAND]


@pytest.fixture(params=["rosco", "ours"])
def inner(request, tmp_path, native, write_infile):
    if request.param == "ours":
        return native, write_infile()
    request.getfixturevalue("rosco_folder")
    return rosco_library(), write_rosco_parameters("nrel5mw", tmp_path / "ROSCO.IN")


@pytest.fixture
def wrapped(open_host, write_infile):
    def make(library, infile, root="outer", step=0.05, procedure="DISCON", **settings):
        parameters = add_on_parameters(load_turbine("nrel5mw"), "inner", settings)
        shell = wrapping(library, infile, procedure)
        return open_host(write_infile(parameters, **vars(shell)), root, step)

    return make


def test_with_no_request_the_demands_are_the_inner_ones_to_the_last_bit(inner, wrapped, open_host):
    alone = replay(open_host(inner[1], "alone", library=inner[0]), TRACE, ALL_DEMANDS)
    assert np.ptp(alone[:, 0]) > 0.01
    np.testing.assert_array_equal(replay(wrapped(*inner), TRACE, ALL_DEMANDS), alone)


def test_a_checkpoint_holds_both_controllers_under_a_request(inner, wrapped, native, tmp_path):
    settings = {"pac.delta_power": -1e6}
    host = wrapped(*inner, **settings)
    replay(host, TRACE.rows(0, 200))
    host.checkpoint(_swap.SAVE_CALL, tmp_path / "saved.chkp")
    saved, expected = host.swap.copy(), replay(host, TRACE.rows(200, 400))
    assert host.swap[_swap.PAC_CHANGE] < -5e5
    host.close()
    resumed = wrapped(*inner, **settings)
    resumed.swap[:] = saved  # as OpenFAST restores it
    resumed.checkpoint(_swap.RESTORE_CALL, tmp_path / "saved.chkp")
    # ROSCO's own restart is not exact, with or without a wrapper.
    tolerance = [1e-3, 20.0] if inner[0] != native else [0.0, 0.0]
    assert (np.abs(replay(resumed, TRACE.rows(200, 400)) - expected) <= tolerance).all()


def test_the_inner_controllers_error_passes_through(wrapped, native, tmp_path, tuned):
    (tmp_path / "broken.IN").write_text("nonsense")
    with pytest.raises(InputError, match=r"the wrapped controller failed: .*broken\.IN"):
        Rotor(wrapped(native, tmp_path / "broken.IN"), tuned).advance()


@pytest.mark.parametrize(
    ("name", "procedure", "message"),
    [("gone.so", "DISCON", "cannot be loaded"), (None, "OTHER", "no entry point OTHER")],
)
def test_a_library_that_cannot_be_used_is_named(wrapped, native, tuned, name, procedure, message):
    with pytest.raises(InputError, match=message):
        Rotor(wrapped(name or native, "DISCON.IN", procedure=procedure), tuned).advance()


def test_a_row_under_rosco_follows_its_set_point(tmp_path, rosco_folder):
    settings = {"farm.strategy": "even", "duration": 300, "output.report": False}
    results = rtctrl.run("row3", tmp_path / "out", controller="rosco", settings=settings)
    assert results.summary["metrics"]["power"] == pytest.approx(12e3, rel=0.02)


def test_build_wraps_rosco_for_a_users_deck(tmp_path, open_host, tuned, rosco_folder):
    choice = {"controller": "rosco", "settings": {"pac.power_limit": 3e6}}
    rtctrl.build("nrel5mw", tmp_path / "first", **choice)
    library, infile, *_ = rtctrl.build("nrel5mw", tmp_path / "first", overwrite=True, **choice)
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    rotor = Rotor(open_host(moved / infile.name, library=moved / library.name), tuned)
    rotor.host.swap[_swap.ROTOR_SPEED] = 122.0 / 97
    rotor.advance(calls=1200)
    assert rotor.power == pytest.approx(3e6, rel=0.02)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"controller": "rosco", "fmu": True}, "Leave out --fmu"),
        ({"controller": "rosco", "settings": {"tower.gain": 0}}, "does not reach the library"),
        ({"settings": {"wrap.library": "x.so"}}, "as the controller"),
    ],
)
def test_build_refuses_what_a_wrapped_library_cannot_do(tmp_path, choice, message):
    with pytest.raises(InputError, match=message):
        rtctrl.build("nrel5mw", tmp_path / "out", **choice)
