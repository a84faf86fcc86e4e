import csv

import pytest

from rtctrl._errors import InputError
from rtctrl.files._tables import read_table, write_table

CLEAN = "Time,Load\n0.0,1200.5\n0.5,-3.25\n1.0,7\n"


def table(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "mesures d'été.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(path, **options)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "   ").replace(".", ","),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ", ").upper(),
        CLEAN.replace("\n", ",,\n\n"),
        "Test 12, mast 3\n,\n" + CLEAN,
        "sep=,\n" + CLEAN,
        "# made by hand\n# " + CLEAN + "# the end\n",
        CLEAN.replace("Load\n", "Load\n(s),(kN)\n"),
        CLEAN.replace("Load\n", "Load\ns,microstrain\n"),
        CLEAN.replace("Time,Load", "Time [s],Load (kN)"),
        CLEAN.replace("1200.5", '"1,200.5"').replace("-", "\u2212"),
        CLEAN.replace("1200.5", "1.2005D+03"),
        '"Time","Load"\n"0,0","1200,5"\n"0,5","-3,25"\n"1,0","7"\n',
        "Time;Load\n0,0;1.200,5\n0,5;-3,25\n1,0;7\n",
        ",Time,Load\n0,0.0,1200.5\n1,0.5,-3.25\n2,1.0,7\n",
        "Time,Load,Note\n0.0,1200.5\n0.5,-3.25,gust; strong\n1.0,7\n",
    ],
)
def test_every_way_of_saving_gives_the_same_numbers(tmp_path, text):
    data = table(tmp_path, text)
    assert list(data.numbers("time")) == [0, 0.5, 1]
    assert list(data.numbers("load")) == [1200.5, -3.25, 7]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    data = table(tmp_path, CLEAN.replace("Load", "Flèche (µm)"), encoding)
    assert (data.names, data.unit("FLÈCHE")) == (("Time", "Flèche"), "µm")


def test_a_stray_legacy_byte_spoils_nothing_else(tmp_path):
    (tmp_path / "a.csv").write_bytes("é,".encode() + "µ\n1,2\n".encode("cp1252"))
    assert read_table(tmp_path / "a.csv").names == ("é", "µ")


def test_text_columns_single_columns_and_no_header(tmp_path):
    assert table(tmp_path, 'name;x\n"A; 1";0\nB;5\n').texts("name") == ["A; 1", "B"]
    assert list(table(tmp_path, "Load\n1,5\n2\n3,25\n").numbers("load")) == [1.5, 2, 3.25]
    bare = table(tmp_path, "0,10\n500,20\n")
    assert not bare.has_header
    assert list(bare.numbers("2")) == [10, 20]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("-3.25", ""), "line 3, column 'Load': is empty"),
        (CLEAN.replace("1200.5", ""), "line 2, column 'Load': is empty"),
        (CLEAN.replace("1200.5", "n/a"), "line 2.*not a finite number"),
        (CLEAN.replace("-3.25", "NaN"), "line 3.*not a finite number"),
        (CLEAN.replace("-3.25", "1_0"), "line 3.*not a finite number"),
        (CLEAN.replace("-3.25", "-3,25"), "line 3: has 3 cells"),
        (CLEAN.replace(".", ","), "cells"),
        (CLEAN.replace("0.5,-3.25", "paused,here"), "line 3"),
        (CLEAN + CLEAN, "line 5"),
        ("Time\tLoad\n0\t1,200\n1\t1,300\n", "unclear"),
        ("Time;Load\n0;1.200\n1;1.300\n", "unclear"),
        ("Time,Load,Load\n0,1,2\n1,2,3\n", "occurs 2 times"),
        ("Time,Laod\n0,1\n1,2\n", "Did you mean 'Laod'"),
        ("Time,Load\n", "no rows of numbers"),
        ("PK\x03\x04", "not a text file"),
    ],
)
def test_a_doubtful_file_gets_a_message(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        table(tmp_path, text).numbers("Load")


def test_the_decimal_mark_can_be_stated(tmp_path):
    text = "Time\tLoad\n0\t1,200\n1\t1,300\n"
    assert list(table(tmp_path, text, decimal=",").numbers("Load")) == [1.2, 1.3]
    assert list(table(tmp_path, text, decimal=".").numbers("Load")) == [1200, 1300]


def test_written_text_is_never_a_formula(tmp_path):
    write_table(tmp_path / "t.csv", ["name", "x"], [["=1+1", -2.5], ['a,"b"', "-3"]])
    with (tmp_path / "t.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["'=1+1", "-2.5"], ['a,"b"', "-3"]]
