"""The checkpoint's format: fields by name, earlier versions, and damage."""

import gzip

import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.core._declare import fields
from rtctrl.core._records import Parameters, State
from rtctrl.discon import _swap
from rtctrl.discon._parameter_file import ADDED_IN
from tests.core.driving import changed
from tests.discon.checkpoints import body_of, read_fields, read_record, sealed
from tests.discon.hosting import DEMANDS, SAMPLES, Rotor, openfast_trace, replay

TRACE = openfast_trace()


def stored(version):
    return gzip.decompress((SAMPLES / f"checkpoint-{version}.gz").read_bytes())


@pytest.fixture
def save(tmp_path):
    def write(host):
        host.checkpoint(_swap.SAVE_CALL, tmp_path / "written.chkp")
        return tmp_path / "written.chkp"

    return write


@pytest.fixture
def restore(open_host, tmp_path):
    def read(data):
        (tmp_path / "saved.chkp").write_bytes(data)
        host = open_host("none", "restored")
        host.checkpoint(_swap.RESTORE_CALL, tmp_path / "saved.chkp")
        return host

    return read


@pytest.fixture
def found(open_host, write_infile, save):
    host = open_host(write_infile())
    replay(host, TRACE.rows(0, 50))
    return read_fields(save(host).read_bytes())


@pytest.mark.parametrize("version", [1, 2])
def test_the_stored_checkpoint_continues(restore, tuned, version):
    host = restore(stored(version))
    pitch, torque = map(float, host.swap[DEMANDS])
    rotor = Rotor(host, tuned, speed=tuned.generator_rated_speed, pitch=pitch)
    rotor.advance(calls=20)
    assert rotor.power == pytest.approx(5e6, rel=0.01)
    assert host.swap[DEMANDS] == pytest.approx([pitch, torque], rel=0.1)


def test_version_1_keeps_its_values_and_gains_the_defaults(restore, save):
    path = save(restore(stored(1)))
    p, s = read_record(path, "settings", Parameters)[0], read_record(path, "state", State)[0]
    assert (p["generator_rated_power"], s["clock_calls"], s["clock_step"]) == (5e6, 1200, 0.05)
    assert read_fields(path.read_bytes())["shell.infile"][1].rstrip(b"\0") == b"DISCON.IN"
    for field in fields(Parameters):
        if field.key in ADDED_IN:
            assert np.all(p[field.name] == field.blank()), field.key


def test_the_order_of_the_fields_does_not_matter(restore, found, expected):
    host = restore(sealed(body_of(dict(reversed(found.items())))))
    np.testing.assert_array_equal(replay(host, TRACE.rows(50, 99)), expected[50:99])


def test_an_absent_field_takes_its_default(open_host, write_infile, tuned, restore, save):
    host = open_host(write_infile(changed(tuned, pac_min_wind=9.0, pac_rate=0.5)))
    host.call()
    found = read_fields(save(host).read_bytes())
    del found["settings.pac_min_wind"]
    p = read_record(save(restore(sealed(body_of(found)))), "settings", Parameters)[0]
    assert (p["pac_min_wind"], p["pac_rate"]) == (Parameters().pac_min_wind, 0.5)


def test_a_list_may_have_grown_since(restore, found, expected):
    kind, value = found["settings.pac_table_time"]
    host = restore(sealed(body_of(found | {"settings.pac_table_time": (kind, value[:80])})))
    np.testing.assert_array_equal(replay(host, TRACE.rows(50, 99)), expected[50:99])


@pytest.mark.parametrize(
    ("name", "kind", "size"),
    [("state.unheard_of", 0, 8), ("state.last_pitch", 1, 8), ("state.link_sums", 2, 400)],
    ids=["unknown", "another kind", "too long"],
)
def test_a_field_that_this_release_cannot_hold_is_named(restore, found, name, kind, size):
    with pytest.raises(InputError, match=f"another release of rtctrl, as its field {name} shows"):
        restore(sealed(body_of(found | {name: (kind, bytes(size))})))


@pytest.mark.parametrize("cut", [1, 4100])
def test_a_field_that_runs_past_the_end_is_refused(restore, found, cut):
    with pytest.raises(InputError, match="truncated or damaged"):
        restore(sealed(body_of(found)[:-cut]))


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda data: data[:-1], "truncated or damaged"),
        (lambda data: data + b"\0", "truncated or damaged"),
        (lambda data: data[:5000] + b"?" + data[5001:], "truncated or damaged"),
        (lambda data: data[:16] + bytes(8) + data[24:], "(another release|damaged)"),
        (lambda data: data[:8] + b"\x09" + data[9:], "another release"),
        (lambda data: b"", "not a checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused(restore, version, damage, complaint):
    with pytest.raises(InputError, match=f"saved.chkp: is .*{complaint}"):
        restore(damage(stored(version)))


def test_a_checkpoint_that_cannot_be_written_stops_the_host(open_host, write_infile, tmp_path):
    host = open_host(write_infile())
    host.call()
    with pytest.raises(RunError, match="cannot be written"):
        host.checkpoint(_swap.SAVE_CALL, tmp_path / "absent" / "saved.chkp")
