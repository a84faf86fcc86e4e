import json
from pathlib import Path

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.cli._main import main
from rtctrl.fatigue import weibull_weights
from rtctrl.fatigue._loads import fatigue_loads
from rtctrl.files._outb import OutbWriter

SAMPLES = Path(__file__).parent / "samples"


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["fatigue", *map(str, arguments)])
    return stop.value.code or 0, *capsys.readouterr()


def run_file(path, amplitude, wind):
    """100 s of a 1 Hz cosine, whose 1 Hz DEL is twice its amplitude at every slope."""
    load = amplitude * np.cos(np.pi * np.arange(1001) / 5)
    with OutbWriter(path, ["TwrBsMyt", "Wind1VelX"], ["kN-m", "m/s"], 0.1) as writer:
        writer.append(np.column_stack([load, np.full(1001, wind)]))
    return path


def test_json_keeps_the_stored_form(capsys, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    status, out, _ = command(capsys, "astm.csv", "--channel", "load", "--slope", 2, "--json")
    assert status == 0
    assert json.loads(out) == pytest.approx(json.loads(Path("result-v1.json").read_text()))
    assert json.loads(out)["del"] == pytest.approx(((9 + 3 * 16 + 36 + 2 * 64 + 81) / 16) ** 0.5)


def test_the_table_states_its_conventions(tmp_path, capsys):
    path = run_file(tmp_path / "a.outb", 3, 8)
    _, out, _ = command(capsys, path, "--channel", "twrbsmyt", "--slope", 4, "--slope", 10)
    assert out.count("TwrBsMyt") == 2
    assert all(words in out for words in ("kN-m", "Cycles", "peak-to-peak", "half cycles"))
    status, _, error = command(capsys, path, "--channel", "TwrBsMy", "--slope", 4)
    assert (status, "Did you mean 'TwrBsMyt'" in error) == (2, True)


def test_window_cycles_and_damage(tmp_path):
    path = run_file(tmp_path / "a.outb", 3, 8)
    options = {"start": 20, "end": 36, "cycles": 1, "strength": 6, "strength_cycles": 160}
    (result,) = fatigue_loads(path, "TwrBsMyt", 4, **options)
    assert (result.load, result.duration, result.damage) == pytest.approx((12, 16, 0.1))


def test_a_lifetime_weighs_files_by_their_wind(tmp_path):
    paths = [run_file(tmp_path / "a.outb", 1, 6.1), run_file(tmp_path / "b.outb", 2, 9.9)]
    (life,) = fatigue_loads(paths, "TwrBsMyt", 4, mean_wind=8.5)
    assert life.load**4 == pytest.approx(weibull_weights([6, 10], 8.5) @ [2**4, 4**4])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Time (ms),L\n0,0\n500,4\n1000,0\n", {}),
        ("L\n0\n4\n0\n", {"step": 0.5}),
        ("Zeit;L\n0;0\n0,5;4\n1;0\n", {"time": "zeit"}),
        ("t,L\n0,0\n0.1,4\n1,0\n", {"uneven": True}),
        ("t,L\n2026-01-31 23:59:59.5,0\n2026-02-01 00:00:00,4\n2026-02-01 00:00:00.5,0\n", {}),
    ],
)
def test_time_axes(tmp_path, text, options):
    (tmp_path / "a.csv").write_text(text)
    assert fatigue_loads(tmp_path / "a.csv", "L", 4, **options)[0].load == pytest.approx(4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Time,L\n0,0\n1,4\n3,0\n4,1\n", "line 4.*a gap"),
        ("Time,L\n0,0\n1,4\n1,0\n", "line 4.*must rise"),
        ("Time,L\n0,0\n", "two or more"),
        ("X,L\n0,0\n1,4\n", "--time"),
        ("Time (d),L\n0,0\n1,4\n", "is in 'd'"),
        ("Time,L\n01/02/2026,0\n02/02/2026,4\n", "line 2"),
    ],
)
def test_a_doubtful_time_axis_gets_a_message(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        fatigue_loads(tmp_path / "a.csv", "L", 4)
