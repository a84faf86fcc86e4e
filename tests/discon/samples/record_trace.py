"""Records `openfast_trace.npz`: what OpenFAST puts into the swap array, call by call.

Only inputs are kept, so the trace outlives changes of tuning. Run it from anywhere, with OpenFAST.
"""

import tempfile
from pathlib import Path

import numpy as np

from rtctrl.openfast._engine import run_openfast
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

RECORDS = (1, 2, 3, 4, 14, 15, 20, 21, 23, 24, 27, 30, 31, 32, 33, 34, 37, 53, 54, 60, 61, 83)
LAW = """
def record(call):
    with open({rows!r}, "a") as rows:
        print(*map(call.record, {records}), file=rows)
"""


def main():
    turbine = load_turbine("nrel5mw")
    with tempfile.TemporaryDirectory() as scratch:
        law, rows = Path(scratch, "recorder.py"), Path(scratch, "rows.txt")
        law.write_text(LAW.format(rows=str(rows), records=RECORDS))
        controller = CoreController(controller_parameters(turbine), "interpreted", f"{law}:record")
        wind = WindSettings(speed=12.5, turbulence_class="A")
        scenario = Scenario((Site(turbine, controller),), wind, duration=30.0, seed=1)
        # Yawed, so that the tower's two accelerations both count.
        yawed = {"ElastoDyn": {"NacYaw": 8}, "ServoDyn": {"YawNeut": 8}}
        run_openfast(scenario, Path(scratch, "run"), OpenFastSettings(patch=yawed))
        values = np.loadtxt(rows, dtype="f4")
    np.savez_compressed(Path(__file__).with_name("openfast_trace"), records=RECORDS, values=values)


if __name__ == "__main__":
    main()
