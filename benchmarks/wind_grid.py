"""How the spacing of TurbSim's grid changes the IEA 15 MW's loads under ROSCO.

Each coarse box holds every second or fourth point of the finest, so all runs meet the same gusts.
"""

import tempfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from _common import argument_parser, publish
from _openfast_runs import cached_run, metrics, rosco, turbulent
from openfast_io.turbsim_file import TurbSimFile

from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast._turbsim import make_box
from rtctrl.turbine._catalogue import load_turbine

TURBINE = load_turbine("iea15mw")
WIND, SEED = 19.0, 105
FINEST_SPACING, FINEST_POINTS = 5.8, 49  # m; the blade's longest chord is 5.8 m


def thinned_box(box, target, progress):
    every = (FINEST_POINTS - 1) // (box.rows - 1)
    spacing = round(box.spacing / every, 6)
    finest = replace(box, rows=FINEST_POINTS, columns=FINEST_POINTS, spacing=spacing)
    with tempfile.TemporaryDirectory() as scratch:
        make_box(finest, Path(scratch, "finest.bts"))
        field = TurbSimFile(str(Path(scratch, "finest.bts")))
    field["u"] = field["u"][:, :, ::every, ::every]
    field["uTwr"] = field["uTwr"][:, :, ::every]
    for axis in ("y", "z", "zTwr"):
        field[axis] = field[axis][::every]
    target.parent.mkdir(exist_ok=True)
    field.write(str(target))


def simulate(controller, spacing, runs):
    with patch("rtctrl.openfast._inflow.make_box", thinned_box):
        scenario = turbulent(TURBINE, controller, WIND, SEED)
        return metrics(cached_run(scenario, runs / "grid", OpenFastSettings(wind_spacing=spacing)))


def main():
    arguments, rows = argument_parser(__doc__).parse_args(), []
    for spacing in (FINEST_SPACING, 2 * FINEST_SPACING, 4 * FINEST_SPACING):
        found = simulate(rosco(TURBINE.deck, arguments.runs), spacing, arguments.runs)
        loads = (f"{found[key] / 1e3:.1f}" for key in ("tower_del", "blade_del"))
        rows.append([f"{spacing:.1f}", *loads])
    publish(arguments, "wind grid", ["Spacing, m", "Tower DEL, MN m", "Blade DEL, MN m"], rows)


if __name__ == "__main__":
    main()
