import json
import runpy
import subprocess
import sys
import time
from pathlib import Path

import pytest
import typer

from rtctrl import InputError
from rtctrl.cli._lists import parse_names, parse_numbers, parse_vary
from rtctrl.cli._main import app, main
from rtctrl.cli._options import overrides

QUICK = ["--set", "duration=20", "--set", "output.report=false"]


@pytest.fixture
def rtctrl(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(list(arguments))
        return ending.value.code, *capsys.readouterr()

    return call


def test_help_loads_nothing_heavy():
    script = (
        "import atexit, sys; from rtctrl.cli._main import main\n"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main(['--help'])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert all(name in done.stdout for name in ("run", "campaign", "design", "hil"))
    assert not {"numpy", "numba", "matplotlib", "pydantic"} & set(done.stderr.split())


def test_run_prints_its_figures_or_json(rtctrl):
    status, out, _ = rtctrl("run", "nrel5mw", *QUICK)
    assert (status, "Tower DEL" in out) == (0, True)
    _, out, _ = rtctrl("run", "nrel5mw", "--controller", "rosco", "--json", *QUICK)
    assert json.loads(out)["folder"] == str(Path("results/nrel5mw-2"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "nrel5"],
        ["run", "nrel5mw", "--set", "duration"],
        ["run", "nrel5mw", "--set", "duration=0.05"],
        ["run", "nrel5mw", "--set", "fatigue.slopes.TwrBsMyy=3"],
        ["run", "nrel5mw", "--out", "."],
        ["compare", "row3", "--strategy", "even,smart"],
        ["campaign", "nrel5mw", "--winds", "24:4"],
        ["build", "nrel5mw", "--out", "out", "--set", "pac.delta=1"],
        ["build", "nrel5mw", "--out", "out", "--target", "vax"],
        ["check", "missing.so"],
    ],
)
def test_a_mistake_exits_2_with_one_line_and_leaves_no_file(rtctrl, arguments):
    status, out, error = rtctrl(*arguments)
    assert (status, out) == (2, "")
    assert error.splitlines()[-1].startswith("error: ")
    assert not [path for path in Path().rglob("*") if path.is_file()]


def test_ctrl_c_exits_130_and_tells_what_is_kept(rtctrl, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt("It is in out.")

    monkeypatch.setattr("rtctrl.study.run._run.run", interrupted)
    assert rtctrl("run", "nrel5mw") == (130, "", "Interrupted. It is in out.\n")


def test_an_interrupt_that_lands_in_a_finaliser_is_not_lost(rtctrl, monkeypatch):
    class Finalised:
        def __del__(self):
            raise KeyboardInterrupt

    def long_run(*_, **__):
        Finalised()
        for _ in range(2000):
            time.sleep(0.01)

    monkeypatch.setattr("rtctrl.study.run._run.run", long_run)
    assert rtctrl("run", "nrel5mw")[0] == 130


def test_lists_and_ranges():
    assert parse_numbers("--winds", ["4:5:0.5,9", "11:12"]) == [4, 4.5, 5, 9, 11, 12]
    assert parse_names(["rosco, pi", "default"]) == ["rosco", "pi", "default"]
    assert parse_vary(["farm.power=9e6,null"]) == {"farm.power": [9e6, None]}


@pytest.mark.parametrize("text", ["", "a", "1:2:0", "1:2:3:4", "nan", "1:inf", "0:1e9"])
def test_a_bad_range_is_refused(text):
    with pytest.raises(InputError, match="FIRST:LAST:STEP"):
        parse_numbers("--winds", [text])


def test_the_reference_page_is_current():
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "make_reference.py"))
    current = script["PAGE"].read_text(encoding="utf-8") == script["reference"]()
    assert current, "Run: python docs/make_reference.py"


def options_of(command, words=()):
    for name, inner in getattr(command, "commands", {}).items():
        yield from options_of(inner, (*words, name))
    for each in command.params:
        if each.param_type_name == "option" and not (each.is_flag or each.multiple):
            yield words, each.opts[0]


def test_no_option_of_any_command_drops_a_value_in_silence(rtctrl):
    single = list(options_of(typer.main.get_command(app)))
    assert (("hil", "plant"), "--scenario") in single
    for words, option in single:
        status, _, said = rtctrl(*words, option, "1", f"{option}=2")
        assert (status, f"{option}: takes one value, and is given 1 and 2" in said) == (2, True)
    status, _, said = rtctrl("run", "nrel5", "--engine", "builtin", "--engine", "builtin")
    assert "There is no case" in said


def test_a_repeated_key_is_told_of_or_added_to(capsys):
    assert overrides(["seed=1", "duration=5", "duration=5", "Seed=2"]) == {"duration": 5, "Seed": 2}
    assert capsys.readouterr().err.count("given twice") == 1
    assert parse_vary(["tower.gain=0,1", "Tower.Gain=2"]) == {"tower.gain": [0, 1, 2]}
