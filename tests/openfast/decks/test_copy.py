import pytest

from rtctrl._errors import InputError
from rtctrl.openfast.decks._copy import DeckCopier
from rtctrl.openfast.decks._input_file import InputFile


def copy_of(tmp_path, files):
    for name, content in files.items():
        path = tmp_path / "deck" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-16"))
    return InputFile(DeckCopier(tmp_path / "copy").copy(tmp_path / "deck" / "main.fst"))


def test_files_of_one_name_stay_apart(tmp_path):
    main = copy_of(
        tmp_path,
        {
            "main.fst": '"a\\Pâle 1.dat" First - one\n"b/pâle 1.dat" Second - two',
            "a/Pâle 1.dat": "1 Value",
            "b/pâle 1.dat": "2 Value",
        },
    )
    files = [main.file("First"), main.file("Second")]
    assert [InputFile(file).number("Value") for file in files] == [1, 2]
    assert {file.parent for file in files} == {tmp_path / "copy"}


def test_includes_lists_tables_and_binary_files_are_followed(tmp_path):
    main = '@"x/shape.txt" NumCoords ! n\n"x/a.dat" Names - 2\n"x/b.dat"\n1 chain x/ea.txt 0.5'
    files = dict.fromkeys(("x/shape.txt", "x/a.dat", "x/ea.txt"), "1 2")
    copy = copy_of(tmp_path, {"main.fst": main, "x/b.dat": b"\0\1\2\xff\0\0", **files})
    assert copy.lines == main.replace("x/", "").splitlines()
    assert (tmp_path / "copy" / "b.dat").read_bytes() == b"\0\1\2\xff\0\0"


def test_wind_and_root_names_point_back_at_the_original(tmp_path):
    main = '"wind.bts" FileName_BTS - w\n"hydro/semi" PotFile - p\n1 Other - see notes.txt'
    files = dict.fromkeys(("wind.bts", "hydro/semi.hst", "notes.txt"), "1")
    copy = copy_of(tmp_path, {"main.fst": main, **files})
    assert copy.text("FileName_BTS") == str(tmp_path / "deck" / "wind.bts")
    assert copy.text("PotFile") == str(tmp_path / "deck" / "hydro" / "semi")
    assert [file.name for file in (tmp_path / "copy").iterdir()] == ["main.fst"]


def test_files_that_name_each_other_are_copied_once(tmp_path):
    main = copy_of(tmp_path, {"main.fst": '"b.dat" Next - n', "b.dat": '"main.fst" Back - b'})
    assert InputFile(main.file("Next")).file("Back") == main.path


def test_an_endless_chain_is_refused(tmp_path):
    chain = {f"{n}.dat": f'"{n + 1}.dat" Next - n' for n in range(30)}
    with pytest.raises(InputError, match="references deep"):
        copy_of(tmp_path, {"main.fst": '"0.dat" Next - n', **chain})
