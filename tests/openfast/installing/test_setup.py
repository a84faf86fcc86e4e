"""`rtctrl setup`, with scripts in the place of conda and uv. CI runs it with the real ones."""

import os
import sys
from pathlib import Path

import pytest

import rtctrl
from rtctrl.cli._main import main
from rtctrl.openfast import _reference
from rtctrl.openfast._process import OPENFAST, PROGRAMS, TURBSIM
from rtctrl.openfast._reference import find_deck, find_rosco, library_in, rosco_library
from rtctrl.openfast.installing import _clients

CONDA = """
programs = Path(sys.argv[sys.argv.index("--prefix") + 1], "bin")
programs.mkdir(parents=True)
for name, title in (("openfast", "OpenFAST"), ("turbsim", "TurbSim"), ("FAST.Farm", "FAST.Farm")):
    (programs / name).write_text(f"#!/bin/sh\\necho {title}-v{sys.argv[-1].partition('==')[2]}")
    (programs / name).chmod(0o755)
"""
UV = """
target = Path(sys.argv[sys.argv.index("--target") + 1])
(target / "Examples").symlink_to(WHEEL / "Examples")
(target / "rosco").mkdir()
for part in ("rosco/lib", "rosco.libs"):
    if (WHEEL / part).exists():
        shutil.copytree(WHEEL / part, target / part)
"""


@pytest.fixture
def home(tmp_path, monkeypatch, rosco_folder):
    """A user with no OpenFAST, no rosco package, no pip and nothing on PATH."""
    monkeypatch.setenv("RTCTRL_HOME", str(tmp_path / "my home"))
    monkeypatch.setenv("PATH", str(tmp_path))
    for program in PROGRAMS:
        monkeypatch.delenv(program.variable, raising=False)
    for module in (_reference, _clients):
        monkeypatch.setattr(module, "find_spec", lambda name: None)
    return tmp_path / "my home"


@pytest.fixture
def tool(home, tmp_path, rosco_folder):
    def install(name, body=""):
        (tmp_path / name).write_text(
            f"#!{sys.executable} -S\nimport os, shutil, sys, time\nfrom pathlib import Path\n"
            f"WHEEL = Path({str(rosco_folder)!r})\n"
            f"print(*sys.argv, file=open({str(tmp_path / 'calls')!r}, 'a'), flush=True)\n{body}"
        )
        (tmp_path / name).chmod(0o755)
        return str(tmp_path / name)

    install("uv", UV)
    return install


def calls(home):
    return (home.parent / "calls").read_text().splitlines()


def folders(home):
    return sorted(path.name for path in home.iterdir() if path.is_dir())


@pytest.mark.parametrize("conda", ["micromamba", "mamba", "conda"])
def test_later_commands_find_both_and_a_second_call_fetches_nothing(home, tool, conda, capsys):
    tool(conda, CONDA)
    with pytest.raises(rtctrl.InputError, match="rtctrl setup"):
        find_deck("nrel5mw")
    with pytest.raises(SystemExit, match="0"):
        main(["setup"])
    assert capsys.readouterr().out.count(f"installed in {home}") == 2
    found = [find_deck("nrel5mw"), rosco_library(), *(Path(each.find()) for each in PROGRAMS)]
    assert all(path.is_file() and path.is_relative_to(home) for path in found)
    assert all("already in" in line for line in rtctrl.setup())
    wheel, package = calls(home)
    assert "--no-deps" in wheel
    assert package.endswith("--override-channels --channel conda-forge openfast==5.0.0")


def test_compare_takes_the_rosco_of_setup_as_its_baseline(home, tool, tmp_path, monkeypatch):
    tool("conda", CONDA)
    rtctrl.setup()
    monkeypatch.setenv("PATH", os.defpath)
    settings = {"duration": 10, "output.report": False}
    results = rtctrl.compare("nrel5mw", tmp_path / "out", settings=settings)
    assert results.summary["variants"][0]["name"] == "rosco"


def test_the_last_version_asked_for_is_used(home, tool):
    tool("conda", CONDA)
    for version, used in (("4.2.1", (4, 2)), (None, (5, 0)), ("4.2.1", (4, 2))):
        rtctrl.setup(openfast=version)
        assert OPENFAST.version() == used
    assert len(calls(home)) == 3
    with pytest.raises(rtctrl.InputError, match=r"'3\.5'.*5\.0\.0, 4\.2\.1, 4\.1\.2"):
        rtctrl.setup(openfast="3.5")


def test_the_users_own_come_first(home, tool, monkeypatch, tmp_path):
    tool("conda", CONDA)
    rtctrl.setup()
    monkeypatch.setenv(TURBSIM.variable, tool("my-turbsim"))
    assert (tool("openfast"), TURBSIM.own()) == (OPENFAST.find(), TURBSIM.find())
    assert f"OpenFAST: your own is used, {tmp_path / 'openfast'}" in rtctrl.setup()
    spec = type("Spec", (), {"origin": str(tmp_path / "rosco" / "__init__.py")})
    monkeypatch.setattr(_reference, "find_spec", lambda name: spec)
    assert find_rosco() == tmp_path


def test_with_an_openfast_of_ones_own_no_conda_is_needed(home, tool):
    for program in PROGRAMS:
        tool(program.commands[0])
    rtctrl.setup()
    assert folders(home) == ["rosco-2.10.6"]


def test_without_conda_it_says_how_to_get_one_and_rosco_is_there(home, tool):
    with pytest.raises(rtctrl.InputError, match=r"micromamba, mamba, conda is on PATH.*https://"):
        rtctrl.setup()
    assert rosco_library().is_file()


@pytest.mark.parametrize(
    ("ending", "error", "message"),
    [
        ("sys.exit('No network.')", rtctrl.RunError, "(?s)install openfast 5.0.0.*No network"),
        ("os.kill(os.getppid(), 2); time.sleep(60)", KeyboardInterrupt, None),
        ("(programs / 'turbsim').unlink()", rtctrl.RunError, "holds no TurbSim"),
        ("(programs / 'turbsim').write_text('#!/bin/sh')", rtctrl.RunError, "does not start"),
    ],
)
def test_an_installation_that_ends_early_changes_nothing(home, tool, ending, error, message):
    tool("conda", CONDA)
    rtctrl.setup(openfast="4.1.2")
    tool("conda", CONDA + ending)
    with pytest.raises(error, match=message):
        rtctrl.setup()
    assert folders(home) == ["openfast-4.1.2", "rosco-2.10.6"]
    assert OPENFAST.version() == (4, 1)


def test_a_library_that_does_not_load_is_not_kept(home, tool):
    tool("uv", UV + "next(target.glob('rosco/lib/libdiscon.*')).write_text('damaged')")
    with pytest.raises(rtctrl.RunError, match="does not load"):
        rtctrl.setup()
    assert (folders(home), find_rosco()) == ([], None)


def test_damage_and_the_remains_of_a_killed_call_are_mended(home, tool):
    tool("conda", CONDA + "(programs.parent.parent / 'name').write_text(programs.parent.name)")
    rtctrl.setup()
    (home / (home / "name").read_text()).mkdir()
    Path(TURBSIM.find()).unlink()
    library_in(find_rosco()).unlink()
    rtctrl.setup()
    assert folders(home) == ["openfast-5.0.0", "rosco-2.10.6"]
    assert Path(TURBSIM.find()).is_file()
    assert rosco_library().is_file()
