import struct
from pathlib import Path

import numpy as np
import pytest
from openfast_io.FAST_output_reader import load_binary_output

from rtctrl._errors import InputError, RunError
from rtctrl.fatigue._histories import read_histories
from rtctrl.files._outb import OutbWriter, read_output

NAMES, UNITS = ["Load", "Mode", "Flat", "Offset"], ["kN-m", "-", "rpm", "kW"]
NOISE = np.random.default_rng(1).normal(size=500)
VALUES = np.column_stack([1e5 * NOISE, np.arange(500) % 7, np.full(500, 12.1), 5e3 + 1e-3 * NOISE])


def write(path, **options):
    with OutbWriter(path, NAMES, UNITS, 0.05, start=30, **options) as writer:
        for block in np.array_split(VALUES, 7):
            writer.append(block)
        assert not path.exists()
    return path


@pytest.mark.parametrize("exact", [False, True])
def test_openfast_io_reads_what_we_write(tmp_path, exact):
    path = write(tmp_path / "T1.outb", exact=exact)
    theirs, info, _ = load_binary_output(path)
    ours = read_output(path)
    assert (info["attribute_names"][1:], info["attribute_units"][1:]) == (NAMES, UNITS)
    np.testing.assert_array_equal(theirs, np.column_stack([ours.time, ours.values]))
    np.testing.assert_allclose(ours.time, 30 + 0.05 * np.arange(500))
    allowed = 0 if exact else np.ptp(VALUES, axis=0) / 60000 + 1e-7 * np.abs(VALUES[0])
    assert np.all(np.abs(ours.values - VALUES) <= allowed)
    np.testing.assert_array_equal(read_output(path, ["MODE"]).values, VALUES[:, 1:2])
    assert list(tmp_path.iterdir()) == [path]


def test_the_stored_sample_opens():
    sample = read_output(Path(__file__).parent / "samples" / "packed.outb")
    assert (list(sample["TwrBsMyt"]), sample.unit("twrbsmyt")) == ([0, 100, -50], "kN-m")


def test_the_old_variant_with_packed_time(tmp_path):
    labels = b"".join(text.ljust(10) for text in (b"Time", b"A", b"(s)", b"(m)"))
    header = struct.pack("<hiiddffi", 1, 1, 2, 10.0, 5.0, 2.0, 1.0, 0) + labels
    (tmp_path / "a.outb").write_bytes(header + struct.pack("<iihh", 5, 10, 3, 7))
    data = read_output(tmp_path / "a.outb")
    assert (list(data.time), list(data["A"])) == ([0, 0.5], [1, 3])


def test_the_text_format(tmp_path):
    text = "\nRun on 1 May, 12:00\n\nA deck\n\nTime \tA  \n(s) \t(m)\n 0.0\t1.0E+00\n 0.1\t2\n"
    for spelling in (text, text.replace("\t", "  ")):
        (tmp_path / "a.out").write_text(spelling)
        data = read_output(tmp_path / "a.out")
        assert (list(data.time), list(data["a"]), data.units) == ([0, 0.1], [1, 2], ("m",))


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="counts open files through /proc")
def test_writers_hold_no_open_file(tmp_path):
    before = len(list(Path("/proc/self/fd").iterdir()))
    writers = [OutbWriter(tmp_path / f"T{i}.outb", NAMES, UNITS, 1) for i in range(50)]
    for writer in writers:
        writer.append(VALUES)
    assert len(list(Path("/proc/self/fd").iterdir())) == before


def test_a_value_that_is_not_finite_fails_the_run_and_leaves_nothing(tmp_path):
    with (
        pytest.raises(RunError, match="B is not finite at 2 s"),
        OutbWriter(tmp_path / "a.outb", "AB", "--", 2) as writer,
    ):
        writer.append([[0, 0], [0, np.nan]])
    assert not list(tmp_path.iterdir())


def test_a_file_cut_anywhere_is_refused(tmp_path):
    whole = write(tmp_path / "a.outb").read_bytes()
    for length in [*range(0, 200, 3), len(whole) - 1]:
        (tmp_path / "a.outb").write_bytes(whole[:length])
        with pytest.raises(InputError, match="cut short"):
            read_output(tmp_path / "a.outb")


@pytest.mark.parametrize("form", ["binary", "release 0.1", "left out", "tabs", "blanks"])
def test_an_invalid_channel_is_never_read_as_zeros(tmp_path, form):
    path = tmp_path / ("a.out" if form in ("tabs", "blanks") else "a.outb")
    if path.suffix == ".out":
        text = "Title\nTime A B C Good\n(s) INVALID INVALID INVALID (kW)\n0 0 0 0 1\n1 0 0 0 3\n"
        path.write_text(text.replace(" ", "\t" if form == "tabs" else "   "))
    elif form == "left out":
        with OutbWriter(path, ["Good"], ["kW"], 1.0, invalid=list("ABC")) as file:
            file.append([[1], [3]])
    else:
        with OutbWriter(path, [*"ABC", "Good"], ["NVALI"] * 3 + ["kW"], 1.0) as file:
            file.append([[0, 0, 0, 1], [0, 0, 0, 3]])
        if form == "binary":
            path.write_bytes(path.read_bytes().replace(b"(NVALI)", b"INVALID"))
    result = read_output(path)
    assert (result.names, result.units, result.invalid) == (("Good",), ("kW",), tuple("ABC"))
    assert read_output(path, ["good"])["Good"].tolist() == [1, 3]
    for read in (result.index, lambda name: read_histories(path, [name])):
        with pytest.raises(InputError, match=r"channel '[bB]' INVALID"):
            read("b")
