import shutil
import sys

import pytest

from rtctrl.openfast._reference import find_deck
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.turbine._catalogue import load_turbine

# From "API changes between versions" in OpenFAST's manual.
ADDED_IN_5 = {
    "OpenFAST": "ModCoupling RhoInf ConvTol MaxConvIter NRotors CompSoil MirrorRotor SoilFile",
    "ElastoDyn": "PitchDOF PtfmRefxt PtfmRefyt PBrIner(#) BlPIner(#)",
    "ServoDyn": "PitNeut(#) PitSpr(#) PitDamp(#)",
}


@pytest.fixture(scope="session")
def nrel5mw():
    return load_turbine("nrel5mw")


@pytest.fixture
def own_deck(tmp_path, rosco_folder):
    """A deck as a user keeps it, in a folder with a space and an accent."""
    source = find_deck("nrel5mw")
    return shutil.copytree(source.parent, tmp_path / "mes éoliennes") / source.name


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Makes a Python script take the place of one of OpenFAST's programs."""

    def install(program, body):
        script = tmp_path / f"{program.title}.py"
        script.write_text(f"#!{sys.executable} -S\nimport os, sys, time\n{body}\n")
        script.chmod(0o755)
        monkeypatch.setenv(program.variable, str(script))

    return install


def remove_line(file, label):
    for name in {label.replace("#", blade) for blade in "123"}:
        file.replace_lines(file.row(name), file.row(name) + 1, [])


def change_table(file, heading, rows, change):
    first = next(n for n, line in enumerate(file.lines) if line.split()[:1] == [heading])
    lines = file.lines[first : first + 2 + rows]
    changed = [" ".join(change(line.split(), row)) for row, line in enumerate(lines)]
    file.replace_lines(first, first + len(lines), changed)


@pytest.fixture
def as_version_4():
    """Lays a copy of the NREL 5 MW's deck out for OpenFAST 4.2, or for 4.1."""

    def convert(path, minor=2):
        deck = Deck(path)
        for module, labels in ADDED_IN_5.items():
            for label in labels.split():
                remove_line(deck.module(module), label)
        aero, structure = deck.module("AeroDyn"), deck.module("ElastoDyn")
        if minor < 2:
            remove_line(structure, "HubIner_Teeter")
        aero.replace_lines(aero.row("NacelleDrag"), aero.row("NacelleDrag"), ["False Buoyancy"])
        change_table(aero, "TwrElev", aero.integer("NumTwrNds"), lambda cells, _: cells[:5])
        blade = InputFile(aero.file("ADBlFile(1)"))
        change_table(blade, "BlSpn", blade.integer("NumBlNds"), lambda c, _: c[:7] + c[8:11])
        blade.save()
        blade = InputFile(structure.file("BldFile(1)"))
        axis = {0: "PitchAxis", 1: "(-)"}
        rows = blade.integer("NBlInpSt")
        change_table(blade, "BlFract", rows, lambda c, row: [c[0], axis.get(row, "0.25"), *c[1:]])
        blade.save()
        deck.save()
        assert Deck(path).version == 4

    return convert
