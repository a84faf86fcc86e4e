from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.files._wind_field import read_field
from rtctrl.openfast._inflow import rotor_box
from rtctrl.openfast._process import TURBSIM
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast._turbsim import Box, Series, make_box, turbsim_input
from rtctrl.openfast.fastfarm._inflow import series_at
from rtctrl.scenario._scenario import Scenario, Site

BOX = Box(
    seed=3,
    speed=10.0,
    reference_height=50.0,
    deviation=1.5,
    shear=0.2,
    columns=7,
    rows=5,
    spacing=30.0,
    bottom=20.0,
    step=0.5,
    period=1800.0,
)
COUNTING = """
open(os.environ['RTCTRL_CACHE'] + '/calls', 'a').write('.')
open('wind.bts', 'w').write(open('wind.inp').read())
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RTCTRL_CACHE", str(tmp_path))
    return tmp_path / "turbsim"


def test_a_box_is_made_once_for_each_content(stand_in, tmp_path):
    stand_in(TURBSIM, COUNTING)
    for name, box in (("a", BOX), ("b", replace(BOX)), ("c", replace(BOX, seed=4))):
        make_box(box, tmp_path / f"{name}.bts")
    a, b, c = ((tmp_path / f"{name}.bts").read_text() for name in "abc")
    assert a == b != c
    assert (tmp_path / "calls").read_text() == ".."


def test_runs_at_the_same_time_get_whole_boxes(stand_in, tmp_path, cache):
    stand_in(TURBSIM, COUNTING)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: make_box(BOX, tmp_path / f"{n}.bts"), range(8)))
    (kept,) = cache.iterdir()
    assert {(tmp_path / f"{n}.bts").read_text() for n in range(8)} == {kept.read_text()}


def test_a_failed_box_is_not_kept(stand_in, tmp_path, cache):
    stand_in(TURBSIM, COUNTING + "sys.exit(1)")
    with pytest.raises(RunError, match="TurbSim failed"):
        make_box(BOX, tmp_path / "a.bts")
    assert not list(cache.iterdir())


@pytest.mark.parametrize(("hub", "scale"), [(30.0, 21.0), (60.0, 42.0), (150.0, 42.0)])
def test_the_coherence_length_follows_the_hub_height(nrel5mw, hub, scale):
    box = rotor_box(Scenario((Site(nrel5mw, None),)), OpenFastSettings(), hub, 15.0)
    line = next(line for line in turbsim_input(box).split("\n") if "InCDec1" in line)
    assert float(line.split('"')[1].split()[1]) == pytest.approx(0.12 / (8.1 * scale), rel=1e-4)
    assert box.centre == pytest.approx(hub)  # from which TurbSim takes the spectrum's length


def test_a_huge_box_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="wind_spacing"):
        make_box(replace(BOX, columns=3000), tmp_path / "a.bts")


@pytest.mark.openfast
def test_the_box_has_the_profile_and_turbulence_asked_for(tmp_path):
    for seed in range(8):
        make_box(replace(BOX, seed=seed), tmp_path / f"{seed}.bts")
    along = np.concatenate([read_field(file)[0] for file in tmp_path.glob("*.bts")])
    heights = np.array([20, 50, 80, 110, 140])
    assert along.mean(axis=(0, 1)) == pytest.approx(10 * (heights / 50) ** 0.2, rel=1e-3)
    # Of Kaimal's variance, 6 % lies outside the frequencies of this box.
    assert along.std(axis=0).mean() == pytest.approx(1.5 * 0.97, rel=0.03)


@pytest.mark.openfast
def test_a_constrained_box_holds_its_series(tmp_path):
    time = 0.5 * np.arange(200)
    noise = np.random.default_rng(1).normal(size=(200, 3))
    wind = noise - noise.mean(axis=0) + np.outer(10 + np.sin(2 * np.pi * time / 50), [1, 0, 0])
    make_box(replace(BOX, period=100.0), tmp_path / "a.bts", series=Series(0.1, 50.0, wind))
    assert np.corrcoef(read_field(tmp_path / "a.bts")[0, :, 3, 1], wind[:, 0])[0, 1] > 0.9


def test_a_rotor_meets_the_coarse_wind_after_its_travel():
    box = replace(BOX, shear=0.0)
    field = np.zeros((3, 3600, 7, 5))
    field[0, [10, -60], 4, 1] = 1.0  # at 5 s and at -30 s, 30 m to the left and 50 m up
    series = series_at(box, field, (250.0, 33.0, 55.0), (-10.0, 90.0))
    assert (series.y, series.z, len(series.wind)) == (-3.0, 50.0, 200)
    assert (0.5 * np.flatnonzero(series.wind[:, 0])).tolist() == [30.0, 100.0 - 5.0]
