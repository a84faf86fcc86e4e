"""The library inside real OpenFAST."""

import subprocess

import numpy as np
import pytest

from rtctrl._errors import RunError
from rtctrl.discon._log import log_path, read_log
from rtctrl.openfast._engine import run_openfast
from rtctrl.openfast._process import OPENFAST
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.sim._scenario import CoreController, Scenario, Site
from rtctrl.sim._settings import WindSettings
from rtctrl.turbine._catalogue import load_turbine

pytestmark = pytest.mark.openfast


def fly(controller, folder, **patch):
    site, wind = Site(load_turbine("nrel5mw"), controller), WindSettings(kind="steady", speed=15)
    run_openfast(Scenario((site,), wind, duration=2.0), folder, OpenFastSettings(patch=patch))


def test_openfast_restarts_exactly_from_a_checkpoint(tuned, tmp_path):
    fly(CoreController(tuned), tmp_path, OpenFAST={"ChkptTime": 1.2})
    saved = next(tmp_path.rglob("*.dll.chkp"))
    checkpoint = saved.with_name(saved.name.removesuffix(".dll.chkp"))
    root = checkpoint.with_suffix("")
    whole = read_log(root)
    with log_path(root).open("a") as log:
        log.write("a restart drops what came after the checkpoint\n")
    command = [OPENFAST.find(), "-restart", checkpoint.name]
    done = subprocess.run(command, cwd=root.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    np.testing.assert_array_equal(read_log(root).values, whole.values)


def test_a_law_that_raises_stops_openfast_with_the_cause(embedded, tuned, tmp_path):
    (tmp_path / "law.py").write_text("def law(call):\n    assert call.time < 0.5, 'tired'\n")
    with pytest.raises(RunError, match=r"AssertionError:\s+tired"):
        fly(CoreController(tuned, "interpreted", f"{tmp_path}/law.py:law"), tmp_path / "run")
