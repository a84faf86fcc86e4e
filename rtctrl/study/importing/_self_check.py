"""A first trial of an imported turbine under its tuned controller."""

from typing import NamedTuple

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import RunError
from rtctrl.core._codes import PRODUCING
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.scenario._imperfections import PlantErrors
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.sim.machine._model import describe_model, longest_step
from rtctrl.tuning._controller_file import Controller
from rtctrl.tuning._load_rules import resonant_speed
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import TABLE_SHEAR, Turbine
from rtctrl.turbine._steady import SteadyRotor

# Peak shaving gives up power on purpose around rated wind, so the winds stay clear of it.
_WINDS_OVER_RATED = (0.5, 0.65, 0.8, 1.3, 1.7)
_DURATION, _SETTLED = 200.0, 140.0  # s
_LEAST_POWER_SHARE = 95.0  # %
_STEPS = (0.025, 0.0125, 0.01, 0.005, 0.0025, 0.001)  # s; each divides the output step
_WINDS_OVER_RESONANT = (0.87, 0.95, 1.05, 1.15)
_NO_ZONE = {"exclusion.high": 0.0}
_WORTH_A_ZONE = 0.97  # of the DEL without one
_IMBALANCE = PlantErrors(pitch_errors=(0.005, -0.005, 0.0), mass_errors=(0.005, 0.0, 0.0))
_RESONANT = 0.08

# Figure: the range that real turbines lie in, and what to check if it lies outside.
_PLAUSIBLE = {
    "Rated wind, m/s": (7.0, 17.0, "the rated power"),
    "Optimal tip-speed ratio": (4.0, 13.0, "the rotor tables and the fine pitch"),
    "Peak power coefficient": (0.35, 0.56, "the rotor tables and the fine pitch"),
    "Fine pitch, deg": (-3.5, 8.0, "--fine-pitch"),
    "Peak shaving, share of thrust": (0.6, 1.0, "--peak-shaving"),
    "Inertia constant, s": (1.5, 25.0, "ElastoDyn's GenIner, which is about the generator's shaft"),
    "Tower fore-aft mode, Hz": (0.1, 3.0, "the tower's file, or give --tower-hz"),
    "Pitch actuator, Hz": (0.1, 20.0, "--actuator-hz"),
    "Platform pitch period, s": (1.0, 45.0, "--platform-period"),
}


class SelfCheck(NamedTuple):
    figures: dict[str, float]
    warnings: list[str]


def usable_step(turbine: Turbine) -> float:
    """The usual step of the built-in simulator, or a shorter one for small, stiff blades."""
    steady = SteadyRotor(turbine)
    longest = longest_step(steady, describe_model(steady))
    return next((step for step in _STEPS if step <= longest), _STEPS[-1])


def implausible(figures: dict[str, float]) -> list[str]:
    return [
        f"{name}: {figures[name]:.3g} is outside the usual {low:g} to {high:g}. Check {cause}."
        for name, (low, high, cause) in _PLAUSIBLE.items()
        if not low <= figures.get(name, low) <= high
    ]


def check_power_curve(turbine: Turbine, controller: Controller) -> SelfCheck:
    """Steady power in the built-in simulator, against the best of any speed and pitch."""
    rotor, step = SteadyRotor(turbine), usable_step(turbine)
    site = Site(turbine, CoreController(controller_parameters(turbine, controller)))
    winds = np.minimum(rotor.rated_wind * np.array(_WINDS_OVER_RATED), turbine.operation.cut_out)
    shares = {}
    for wind in winds.tolist():
        if (best := _best_power(rotor, wind)) > 0.02 * turbine.operation.rated_power:
            shares[wind] = 100 * _steady_power(site, wind, step) / best
    wind = min(shares, key=shares.__getitem__)
    warning = (
        f"In a steady {wind:.1f} m/s the turbine makes {shares[wind]:.0f} % of the rotor's best "
        "power. Check the fine pitch, the minimum speed and the rotor tables."
    )
    figure = {"Steady power, least % of the best": shares[wind]}
    return SelfCheck(figure, [warning] if shares[wind] < _LEAST_POWER_SHARE else [])


def _best_power(rotor: SteadyRotor, wind: float) -> float:
    operation = rotor.turbine.operation
    speeds = np.linspace(operation.minimum_speed, operation.rated_speed, 100)[:, None]
    pitches = np.linspace(rotor.turbine.tables.pitch[0], 0.3, 100)
    return min(float(rotor.power(wind, speeds, pitches).max()), operation.rated_power)


def _steady_power(site: Site, wind: float, step: float) -> float:
    """In W; a turbine that stops or diverges makes none."""
    steady = WindSettings(kind="steady", speed=wind, shear=TABLE_SHEAR)
    try:
        run = record(Scenario((site,), steady, duration=_DURATION, step=step))
    except RunError:
        return 0.0
    producing = np.all(run["CtrlMode"] == PRODUCING)
    return 1e3 * float(run["GenPwr"][0, run["Time"] > _SETTLED].mean()) if producing else 0.0


def check_exclusion(turbine: Turbine, controller: Controller) -> tuple[Controller, list[str]]:
    """Keep the tuned exclusion zone only if it lowers the tower's fatigue, and say what it does."""
    if (speed := resonant_speed(turbine)) is None:
        return controller, []
    wind = speed * turbine.rotor.radius / SteadyRotor(turbine).tracked_ratio
    kept, free = (_around_resonance(turbine, controller, wind, each) for each in ({}, _NO_ZONE))
    fore_aft, side, energy = 100 * (kept / free - 1)
    helps = kept[0] ** 4 + kept[1] ** 4 < _WORTH_A_ZONE**4 * (free[0] ** 4 + free[1] ** 4)
    note = (
        f"The rotor meets the tower's mode at {speed * 30 / np.pi:.1f} rpm. Around {wind:.1f} m/s, "
        f"an exclusion zone changes the tower's DEL by {fore_aft:+.0f} % fore-aft and {side:+.0f} "
        f"% side-side, and the energy by {energy:+.1f} %. "
    )
    if helps:
        return controller, [note + "It is on; the setting exclusion.high=0 turns it off."]
    without = controller.model_copy(update={"settings": {**controller.settings, **_NO_ZONE}})
    return without, [note + "That is too little gain, so the controller file turns it off."]


def _around_resonance(
    turbine: Turbine, controller: Controller, wind: float, settings: dict[str, float]
) -> Array:
    """The two DELs of the tower, and the power, with a rotor as unbalanced as real ones are."""
    site = Site(turbine, CoreController(controller_parameters(turbine, controller, settings)))
    figures = []
    for seed, share in enumerate(_WINDS_OVER_RESONANT, start=1):
        turbulent = WindSettings(speed=share * wind)
        step = usable_step(turbine)
        run = record(Scenario((site,), turbulent, step=step, seed=seed, plant=_IMBALANCE))
        channels = (run[name][0, run["Time"] > 60] for name in ("TwrBsMyt", "TwrBsMxt", "GenPwr"))
        fore_aft, side, power = channels
        figures.append(
            [*(equivalent_load(load, 4, 600) for load in (fore_aft, side)), power.mean()]
        )
    return np.mean(figures, axis=0)


def near_rated_resonance(turbine: Turbine) -> list[str]:
    """No exclusion zone can hold the rotor away from its rated speed."""
    for order in (1, turbine.rotor.blades):
        ratio = order * turbine.operation.rated_speed / turbine.tower.frequency
        if abs(ratio - 1) < _RESONANT and turbine.platform is None:
            return [
                f"At rated speed {order}P is at {100 * ratio:.0f} % of the tower's frequency, so "
                "the tower will resonate under any controller. Check the rated speed and the tower."
            ]
    return []
