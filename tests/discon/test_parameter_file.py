import re

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.core._declare import fields
from rtctrl.core._records import Parameters
from rtctrl.discon import _parameter_file, _swap
from rtctrl.discon._layout import pack
from rtctrl.discon._parameter_file import ADDED_IN, parameter_text
from rtctrl.discon._settings import ShellSettings, split_overrides
from rtctrl.discon.building._build import library_path
from tests.discon.checkpoints import read_record
from tests.discon.hosting import SAMPLES, Rotor, openfast_trace, replay


@pytest.fixture(scope="module")
def text(tuned):
    return parameter_text(tuned, title="Éolienne\nend")


@pytest.fixture
def load(open_host, tmp_path):
    """The settings as the library holds them, taken from a checkpoint."""

    def read(content, **options):
        path = tmp_path / "mes éoliennes" / "DISCON.IN"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with open_host(path, **options) as host:
            host.swap[_swap.TRIAL] = 1
            host.call()
            host.checkpoint(_swap.SAVE_CALL, tmp_path / "saved")
        records = {"shell": ShellSettings, "core": Parameters}
        return {k: read_record(tmp_path / "saved", "settings", v) for k, v in records.items()}

    return read


def with_line(text, key, line):
    """The text with the key's line replaced, and that line's number."""
    found = re.search(rf"^{re.escape(key)} =.*$", text, re.MULTILINE)
    return text[: found.start()] + line + text[found.end() :], text.count(
        "\n", 0, found.start()
    ) + 1


SPELLINGS = {
    "as written": str.encode,
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "capitals": lambda text: text.upper().encode(),
    "tabs and blank lines": lambda text: text.replace(" ", "\t").replace("\n", " \n\n").encode(),
    "Fortran comments": lambda text: text.replace("#", "!").replace('"', "'").encode(),
    "commas": lambda text: re.sub(r"(\d) (-?\d)", r"\1, \2", text).encode(),
    "pasted": lambda text: text.replace(" -0", "\N{NO-BREAK SPACE}\N{MINUS SIGN}0").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_number_reads_back_exactly(load, text, tuned, spelling):
    settings = load(SPELLINGS[spelling](text))
    assert settings["core"] == pack(tuned)
    assert settings["shell"] == pack(ShellSettings())


@pytest.mark.parametrize("number", ["-2.5D5", "-2.5d+05", "-.25E6", "-250000.", "-2.5+005"])
def test_fortran_numbers(load, text, number):
    edited, _ = with_line(text, "pac.delta_power", f"pac.delta_power={number}!W")
    assert load(edited)["core"]["pac_delta_power"] == -250e3


def test_fortran_switches_and_repeats(load, text):
    text, _ = with_line(text, "pac.table_points", "pac.table_points = 3")
    text, _ = with_line(text, "pac.table_time", "pac.table_time = 0; 10\n 20")
    text, _ = with_line(text, "pac.table_power", "pac.table_power = 2*-1d6, 0")
    text, _ = with_line(text, "pac.priority", "pac.priority = .TRUE.")
    core = load(text)["core"][0]
    assert list(core["pac_table_power"][:3]) == [-1e6, -1e6, 0]
    assert core["pac_priority"] == 1


def test_text_stays_text(load, tuned):
    name = r"""C:\é "a" #1 !2 'b' = %s"""
    written = parameter_text(tuned, ShellSettings(link_host=name))
    assert load(written)["shell"]["link_host"] == name.encode()


@pytest.mark.parametrize(
    ("key", "line", "complaint"),
    [
        ("pitch.rate", "pitch.rat = 0.1", "unknown key 'pitch.rat'. Did you mean 'pitch.rate'?"),
        ("pitch.rate", "pitch.min = 0.1", "pitch.min: duplicate key, first on line"),
        ("pitch.rate", "pitch.rate = 11", "pitch.rate: 11 is out of range. Give 0.0001 to 10"),
        ("pitch.rate", "pitch.rate = nan", "pitch.rate: 'nan' is not a finite number"),
        ("pitch.rate", "pitch.rate = 1e999", "pitch.rate: '1e999' is not a finite number"),
        ("pitch.rate", "pitch.rate = 0,1", "pitch.rate: '0,1' is ambiguous"),
        ("pitch.rate", "pitch.rate = 1 000", "pitch.rate: 000 is out of range"),
        ("pitch.rate", "pitch.rate = 1 2", "pitch.rate: takes one number"),
        ("pitch.rate", "pitch.rate =", "pitch.rate: has no value"),
        ("pitch.rate", "pitch.rate 0.1", "'pitch.rate 0.1' is not of the form key = value"),
        ("pitch.max", "pitch.max = -0.1", "pitch.max: must be above pitch.min"),
        ("pitch.sections", "pitch.sections = 1.5", "pitch.sections: 1.5 is not a whole number"),
        ("pac.table_time", "pac.table_time = 1", "pac.table_time: has 1 numbers, but pac.table_"),
        ("pac.table_time", "pac.table_time = 999*1", "pac.table_time: takes at most 256"),
        ("link.mode", "link.mode = fast", "link.mode: 'fast' is not one of off, lockstep, real-"),
        ("link.period", "link.period = 0.07", "link.period: must be a whole multiple"),
        ("link.host", 'link.host = "a', "link.host: give one text between two quotes"),
        ("link.host", f"link.host = {'a' * 300}", "link.host: give at most 255 bytes"),
        ("law.function", "law.function = a:b", "law.function: this library holds no Python"),
        ("rtctrl.format", "rtctrl.format = 99", "rtctrl.format: version 99 is newer"),
    ],
)
def test_a_bad_line_is_named(load, text, key, line, complaint):
    edited, number = with_line(text, key, line)
    with pytest.raises(InputError, match=re.escape(f"DISCON.IN, line {number}: {complaint}")):
        load(edited)


def test_a_missing_key_is_refused_even_if_it_has_a_default(load, text):
    with pytest.raises(InputError, match=r"DISCON.IN, line \d+: pac.delta_power: is missing"):
        load(with_line(text, "pac.delta_power", "")[0])


def test_a_file_that_is_cut_anywhere_is_refused(load, text):
    for size in [*range(1, len(text) - 2, len(text) // 40), len(text) - 2]:
        with pytest.raises(InputError, match=r"line \d+: the file is truncated"):
            load(text[:size])


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"! written by ROSCO\n1 ! LoggingLevel\n", "line 2: .* This is a ROSCO file"),
        (b"\x7fELF\2\1\1\0\0", "is not a text file"),
        (b"", "is empty"),
        (b" " * 5_000_000, "too large"),
    ],
    ids=["ROSCO", "binary", "empty", "huge"],
)
def test_other_files_are_recognised(load, content, complaint):
    with pytest.raises(InputError, match=complaint):
        load(content)


def test_a_missing_file_or_a_folder_is_named(open_host, tmp_path):
    for path in (tmp_path / "absent.IN", tmp_path):
        with pytest.raises(InputError, match=f"{path}: cannot be read"):
            open_host(path).call()


@pytest.mark.parametrize("version", range(1, _parameter_file.FORMAT_VERSION + 1))
def test_the_stored_file_of_each_version_still_flies(open_host, tuned, version):
    """If this misses a key, list the new key in `ADDED_IN`."""
    rotor = Rotor(open_host(SAMPLES / f"DISCON-{version}.IN"), tuned)
    rotor.advance(calls=1000)
    assert rotor.power == pytest.approx(5e6, rel=0.01)


def test_a_later_release_gives_its_new_keys_their_defaults(load, text, monkeypatch):
    version = _parameter_file.FORMAT_VERSION + 1
    monkeypatch.setattr(_parameter_file, "FORMAT_VERSION", version)
    monkeypatch.setitem(ADDED_IN, "pac.min_wind", version)
    later, old = library_path(), with_line(text, "pac.min_wind", "")[0]
    assert load(old, library=later)["core"]["pac_min_wind"] == Parameters().pac_min_wind > 0
    with pytest.raises(InputError, match=r"pac\.min_wind: is missing"):
        load(with_line(old, "rtctrl.format", f"rtctrl.format = {version}")[0], library=later)


def test_a_failed_start_leaves_the_library_usable(open_host, write_infile, expected, tmp_path):
    with pytest.raises(InputError):
        open_host(tmp_path / "absent.IN").call()
    demands = replay(open_host(write_infile()), openfast_trace().rows(0, 100))
    np.testing.assert_array_equal(demands, expected[:100])


def test_the_shell_shares_no_key_with_the_core():
    assert not {f.key for f in fields(ShellSettings)} & {f.key for f in fields(Parameters)}


def test_overrides_are_split_and_checked():
    given = {"link.mode": "LockStep", "operator.stop_times": [[5, 9]], "pitch.min": 0}
    settings, rest = split_overrides(given)
    assert (settings.link_mode, settings.operator_stops, rest) == ("lockstep", 1, {"pitch.min": 0})
    bad = {"link.port": 1.5, "link.wait": -1, "link.host": "a\nb", "operator.stop_times": [9, 5]}
    for key, value in bad.items():
        with pytest.raises(InputError, match=key):
            split_overrides({key: value})
