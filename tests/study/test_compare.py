from pathlib import Path

import numpy as np
import pytest

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.study.case._file import load_case
from rtctrl.study.case._variants import make_variants
from rtctrl.study.report._tables import comparison_table

QUICK = {"duration": 60, "transient": 20, "output.report": False}


def names(results):
    return [variant["name"] for variant in results.summary["variants"]]


def test_the_default_baseline_is_rosco_on_the_same_wind():
    results = rtctrl.compare("nrel5mw", "out", settings=QUICK | {"tower.gain": 0.5})
    assert names(results) == ["rosco", "default"]
    theirs, ours = (read_output(f"out/{name}/T1.outb") for name in ("1-rosco", "2-default"))
    assert np.array_equal(theirs["Wind1VelX"], ours["Wind1VelX"])
    assert not np.array_equal(theirs["BldPitch1"], ours["BldPitch1"])
    assert "Running ROSCO" in Path("out/1-rosco/controller.log").read_text()


def test_a_farm_is_set_beside_no_control_and_reported():
    results = rtctrl.compare("row3", settings=QUICK | {"output.report": True, "wind.speed": 20})
    header, rows = comparison_table(results.summary)
    assert header == ["Metric", "none", "even", "Change"]
    assert float(rows[0][3].removesuffix("%")) == pytest.approx(-20, abs=1)  # 15 MW to 12
    assert "Turbine by turbine" in (results.folder / "report.html").read_text()


def test_any_setting_can_be_varied_and_the_resolved_case_repeats_it():
    settings = QUICK | {"wind.kind": "steady", "wind.speed": 16}
    results = rtctrl.compare("nrel5mw", vary={"pac.delta_power": [0, -1e6]}, settings=settings)
    free, held = (variant["metrics"]["power"] for variant in results.summary["variants"])
    assert free - held == pytest.approx(1000, rel=0.02)
    assert rtctrl.compare(results.folder).summary == results.summary


def test_the_built_library_flies_as_the_core_does():
    Path("case.yaml").write_text("controller: {name: pi, settings: {pac.delta_power: -5e5}}")
    library, infile = rtctrl.build("case.yaml", "built")
    assert rtctrl.check(library)
    infile.rename("mine.IN")
    results = rtctrl.compare("case.yaml", controllers=[f"{library}:mine.IN"], settings=QUICK)
    built, core = (variant["metrics"] for variant in results.summary["variants"])
    assert built == pytest.approx({key: core[key] for key in built}, rel=1e-3)


def test_build_spares_other_files_and_edits():
    Path("deck").mkdir()
    Path("deck/turbine.fst").write_text("mine")
    _, infile = rtctrl.build("nrel5mw", "deck")
    rtctrl.build("nrel5mw", "deck")
    infile.write_text("edited")
    with pytest.raises(rtctrl.InputError, match="--overwrite"):
        rtctrl.build("nrel5mw", "deck")
    assert infile.read_text() == "edited"
    rtctrl.build("nrel5mw", "deck", overwrite=True)
    assert infile.read_text() != "edited"
    assert len(list(Path("deck").iterdir())) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"controllers": ["pi", "pi"]}, "given twice"),
        ({"controllers": ["pi", "papr"]}, "Did you mean 'paper'"),
        ({"vary": {"pac.rate": [1, 1e9]}}, "pac.rate"),
        ({"vary": {"seed": range(13)}}, "use rtctrl campaign"),
    ],
)
def test_a_slip_in_any_variant_stops_all_before_they_run(arguments, message):
    with pytest.raises(rtctrl.InputError, match=message):
        rtctrl.compare("nrel5mw", "out", **arguments)
    assert not list(Path().iterdir())


def test_each_strategy_of_a_comparison_keeps_the_options_under_its_name():
    settings = {"farm.options": {"intelligent": {"contour": 0.8}}, "farm.strategy": "even"}
    case = load_case("row3", settings | {"campaign.strategies": ["even", "intelligent"]})
    assert make_variants(case)[1].case.farm.options == {"intelligent": {"contour": 0.8}}
    wrong = {"farm.options.intelligent.contour": 2}
    with pytest.raises(rtctrl.InputError, match="contour: is 2"):
        rtctrl.compare("row3", strategies=["even", "intelligent"], settings=wrong)
