import pytest

from rtctrl._errors import InputError
from rtctrl.openfast.decks._input_file import InputFile

TEXT = """\
------- A module's input -------
Rated DT is a title, with a word in a label's place
   0.01   DT        - Step, not DT_Out (s)
"default" DLL_DT    - Another step
  1.5D+2  DT_Out    - A third
   True   Echo      - Température
  1, 2, 3  Nodes    - A list
"My Blades\\Blade.DAT"  BldFile1 - A file
   2      NumRows   - Rows below
Span  Chord
(m)   (m)
0.0   3.5   ! root
9.0   1.0
          OutList   - Channels
"GenPwr, GenTq"     - Two at once
END of the list
          OutList   - Along the blade
END
"""


@pytest.fixture
def write(tmp_path):
    def make(text=TEXT, encoding="utf-8"):
        path = tmp_path / "module.dat"
        path.write_bytes(text.encode(encoding))
        return InputFile(path)

    return make


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_values_are_read_however_the_file_was_saved(write, encoding, line_end):
    file = write(TEXT.replace("\n", line_end), encoding)
    assert (file.number("dt"), file.number("DT_Out"), file.number("DLL_DT", 7.0)) == (0.01, 150, 7)
    assert file.flag("Echo") is True
    assert file.numbers("Nodes") == [1, 2, 3]
    assert file.columns("Span", 2) == {"span": [0, 9], "chord": [3.5, 1]}
    assert file.table("NumRows", 2) == [[0, 3.5], [9, 1]]


def test_a_patch_changes_only_its_own_value(write):
    file = write()
    file.set(DT=0.025)
    file.set(DT=0.0125, Nodes=[4.5])
    changed = [line for line in file.lines if line not in TEXT.splitlines()]
    assert [line.split()[:3] for line in changed] == [["0.0125", "DT", "-"], ["4.5", "Nodes", "-"]]
    assert file.number("DT") == 0.0125


def test_a_patch_keeps_roscos_comment_mark(write):
    file = write("1    ! LoggingLevel - 0 to 3\n")
    file.set(LoggingLevel=0)
    assert file.lines[0].split()[:3] == ["0", "!", "LoggingLevel"]


def test_a_windows_path_is_found_in_any_letter_case(write, tmp_path):
    blade = tmp_path / "my blades" / "blade.dat"
    blade.parent.mkdir()
    blade.touch()
    assert write().file("BldFile(1)") == blade


def test_channels_are_added_once_to_the_first_list(write):
    file = write()
    file.add_outputs(["gentq", "RotSpeed"])
    file.add_outputs(["RotSpeed"])
    assert file.lines[15:17] == ['"RotSpeed"', "END of the list"]
    assert len(file.lines) == len(TEXT.splitlines()) + 1


@pytest.mark.parametrize("heading", ["OUTPUT CHANNELS ---", "SSOutList: The next", "OUTPUTS ---"])
def test_a_list_may_have_a_heading_in_place_of_its_label(write, heading):
    file = write(f"--- OUTPUT ---\nTrue Sum\n--- {heading}\nFairTen1\nEND\n")
    file.add_outputs(["fairten1", "Sum"])
    assert file.lines[3:] == ["FairTen1", '"Sum"', "END"]


@pytest.mark.parametrize(
    ("old", "new", "action", "message"),
    [
        ("", "", lambda file: file.set(DT_Uot=1), "Did you mean 'DT_Out'"),
        ("", "", lambda file: file.file("BldFile1"), "line 8, BldFile1: there is no file"),
        ("", "", lambda file: file.set(DT='1" DT\n2'), "leave out quotes"),
        ("", "", lambda file: file.table("NumRows", 3), "2 of 3 rows"),
        ("0.01", "0,01", lambda file: file.number("DT"), "line 3, DT: .* decimal point"),
        ("0.01", "1e999", lambda file: file.number("DT"), "not a number"),
        ("True", "Yes", lambda file: file.flag("Echo"), "True or False"),
        ("END", "", lambda file: file.add_outputs(["A"]), "closed by END"),
    ],
)
def test_mistakes_are_named(write, old, new, action, message):
    with pytest.raises(InputError, match=message):
        action(write(TEXT.replace(old, new)))
