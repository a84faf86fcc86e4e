import shutil
import sys

import pytest

from rtctrl.openfast._reference import find_deck
from rtctrl.turbine._catalogue import load_turbine


@pytest.fixture(scope="session")
def nrel5mw():
    return load_turbine("nrel5mw")


@pytest.fixture
def own_deck(tmp_path):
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
