"""Steady wake losses of the simulator beside py-wake's, for NREL 5 MW turbines on square grids.

Frandsen's deficit put into py-wake checks our geometry, overlap, merging and choice of wakes.
py-wake's own models show how far the choice of wake model matters.
"""

import numpy as np
from _common import argument_parser, print_table
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.noj import Jensen_1983
from py_wake.rotor_avg_models import CGIRotorAvg
from py_wake.site import UniformSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor

SPACING = 7  # rotor diameters
INTENSITY = 0.1
CASES = (  # turbines along a side, wind speed, direction
    (4, 9, 0),
    (4, 9, 22.5),
    (4, 9, 45),
    (4, 12, 0),
    (10, 9, 0),
    (10, 9, 10),
)


class FrandsenDeficit(NOJDeficit):
    """Frandsen et al. (2006) with alpha 0.5, as a top hat for py-wake."""

    def _calc_layout_terms(self, **kwargs):
        """Nothing can be computed ahead, as the width depends on the thrust."""

    def wake_radius(self, D_src_il, dw_ijlk, ct_ilk, **kwargs):
        diameter, root = D_src_il[:, None, :, None], np.sqrt(1 - ct_ilk[:, None])
        area = (1 + root) / (2 * root) + 0.5 * np.maximum(dw_ijlk, 0) / diameter
        return 0.5 * diameter * np.sqrt(area)

    def calc_deficit(self, WS_ilk, ct_ilk, D_src_il, dw_ijlk, cw_ijlk, wake_radius_ijlk, **kwargs):
        loading = 2 * ct_ilk[:, None] * (0.5 * D_src_il[:, None, :, None] / wake_radius_ijlk) ** 2
        inside = (cw_ijlk < wake_radius_ijlk) & (dw_ijlk > 1e-6)
        return inside * WS_ilk[:, None] * 0.5 * (1 - np.sqrt(np.maximum(1 - loading, 0)))


def peers(turbine):
    winds = np.arange(3.0, 25.01, 0.1)
    point = SteadyRotor(turbine).operating_point(winds)
    curves = PowerCtTabular(winds, point.power, "W", np.minimum(point.thrust_coefficient, 0.96))
    machine = WindTurbine(turbine.name, turbine.diameter, turbine.tower.hub_height, curves)
    site = UniformSite(ti=INTENSITY)
    return {
        "py-wake, Frandsen": PropagateDownwind(site, machine, FrandsenDeficit(), SquaredSum()),
        "py-wake, Jensen k = 0.05": Jensen_1983(site, machine, k=0.05),
        "py-wake, Niayifar": Niayifar_PorteAgel_2016(site, machine, rotorAvgModel=CGIRotorAvg(21)),
    }


def loss(power: np.ndarray) -> str:
    return f"{100 * (1 - power.mean() / power.max()):.1f}"


def main() -> None:
    argument_parser(__doc__).parse_args()
    turbine = load_turbine("nrel5mw")
    controller, models = CoreController(controller_parameters(turbine)), peers(turbine)
    rows = []
    for side, speed, direction in CASES:
        east, north = SPACING * turbine.diameter * np.mgrid[:side, :side].reshape(2, -1)
        sites = tuple(Site(turbine, controller, x, y) for x, y in zip(east, north, strict=True))
        wind = WindSettings(kind="steady", speed=speed, direction=direction)
        result = record(Scenario(sites, wind, duration=400, output_step=0.5))
        ours = 1e3 * result["GenPwr"][:, -200:].mean(axis=1)
        theirs = [
            model(east, north, wd=direction, ws=speed).Power.values.ravel()
            for model in models.values()
        ]
        worst = 100 * np.abs(ours / ours.max() - theirs[0] / theirs[0].max()).max()
        rows.append([side**2, speed, direction, loss(ours), *map(loss, theirs), f"{worst:.1f}"])
    print("Wake loss of the farm, %. Last: the largest gap of any turbine to py-wake's Frandsen.")
    print_table(["Turbines", "m/s", "deg", "Ours", *models, "Largest gap, points"], rows)


if __name__ == "__main__":
    main()
