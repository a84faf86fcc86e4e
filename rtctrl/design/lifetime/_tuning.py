"""Chooses and tunes on the simulator what a linear model cannot: the controller near its floor."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rtctrl._arrays import Array
from rtctrl._progress import Progress
from rtctrl.core._parameters import Parameters
from rtctrl.design.lifetime._site import LOW_WINDS, baseline_controller, life_winds, time_shares
from rtctrl.design.lifetime._trials import Outcome, Trials, with_settings
from rtctrl.scenario._settings import WindSettings
from rtctrl.tuning._controller_file import Controller
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import Turbine

TUNING_SEEDS, CONFIRMING_SEEDS = (1, 2, 3), (4, 5, 6, 7)
# Of a unit of their logarithm, beside one of the tower's DEL.
_BLADE_PRICE, _TRAVEL_PRICE = 0.5, 0.02
_PEAK_SPEED = 1.15  # of rated; tuning may not cost speed beyond this
# Other seeds and the real rotor lose a little more or less, so tuning stays inside the budgets.
_ENERGY_MARGIN, _WIND_ENERGY_SHARE = 0.05, 0.7
_EXCESS_PRICE = 10.0
# Each free setting: its first guess, its least and its greatest value.
_THRUST = {
    "thrust.gain": (0.15, 0.0, 0.45),
    "thrust.margin": (0.02, -0.08, 0.15),
    "thrust.limit": (0.95, 0.65, 1.15),
    "thrust.mean_time": (70.0, 30.0, 170.0),
}
# The same as multiples of the tuned value.
_SCALED = {
    "torque.optimal_gain": (1.0, 0.9, 1.1),
    "handover.pitch_gain": (1.0, 0.4, 2.0),
    "handover.torque_gain": (1.0, 0.4, 2.0),
}
_THRUST_FILTER_OVER_TOWER_PERIOD = 0.6  # so that the limiter does not feed the tower's mode


@dataclass(frozen=True)
class Lifetime:
    """Figures on seeds that the tuning did not see. The design is the first of the `options`."""

    winds: Array
    shares: Array
    baseline: Outcome
    options: dict[str, Outcome]

    def changes(self, option: str) -> dict[str, float]:
        """Lifetime DELs and energy against the baseline in percent, and the highest travel."""
        outcome = self.options[option]
        ours, theirs = outcome.over(self.shares), self.baseline.over(self.shares)
        keys = ("tower", "side", "blade", "power")
        changes = {key: 100 * (ours[key] / theirs[key] - 1) for key in keys}
        return changes | {"travel": float(outcome.by_wind["travel"].max())}


def _trials(turbine: Turbine, settings: DesignSettings, seeds: tuple[int, ...]) -> Trials:
    kind = settings.turbulence_class
    winds = [WindSettings(speed=speed, turbulence_class=kind) for speed in life_winds(turbine)]
    return Trials(turbine, winds, seeds, settings.slope)


class _Judge:
    """Holds outcomes at the low winds against the budgets. The high winds keep their first one."""

    def __init__(self, turbine: Turbine, settings: DesignSettings, first: Parameters) -> None:
        self._trials, self._settings = _trials(turbine, settings, TUNING_SEEDS), settings
        self._shares = time_shares(turbine, life_winds(turbine), settings.site)
        with baseline_controller(turbine, settings) as baseline:
            self._baseline = self._trials.outcome(baseline)
        self._first = self._trials.outcome(with_settings(first, {"ipc.enabled": 0}))
        rated = turbine.operation.rated_speed * 30 / math.pi
        self._fastest = max(_PEAK_SPEED * rated, self._first.by_wind["peak_speed"][LOW_WINDS].max())

    def __call__(self, parameters: Parameters, changes: Mapping[str, float]) -> tuple[float, Array]:
        """The cost, and excesses that must not be above zero."""
        controller = with_settings(parameters, {**changes, "ipc.enabled": 0})
        low = self._trials.outcome(controller, LOW_WINDS).by_wind
        rest = {key: values[LOW_WINDS.stop :] for key, values in self._first.by_wind.items()}
        whole = Outcome({key: np.r_[low[key], rest[key]] for key in low}, self._first.slope)
        ours, theirs = whole.over(self._shares), self._baseline.over(self._shares)
        cost = np.log([ours["tower"], ours["blade"], ours["travel"]]) @ [
            1,
            _BLADE_PRICE,
            _TRAVEL_PRICE,
        ]
        budget = self._settings
        lost = 100 * (1 - low["power"] / self._baseline.by_wind["power"][LOW_WINDS])
        excess = np.r_[
            (100 * (1 - ours["power"] / theirs["power"]) - budget.energy + _ENERGY_MARGIN) / 10,
            (lost - _WIND_ENERGY_SHARE * budget.wind_energy) / 30,
            low["travel"].max() / budget.travel - 1,
            low["peak_speed"].max() / self._fastest - 1,
            low["upset"].max() - 0.5,
        ]
        return float(cost), excess


def _merit(verdict: tuple[float, Array]) -> float:
    return verdict[0] + _EXCESS_PRICE * float(verdict[1].max(initial=0.0))


def tune_lifetime(turbine: Turbine, candidates: list[Controller], progress: Progress) -> Controller:
    """The best of the `candidates` on the simulator, with its settings for low wind tuned."""
    settings = candidates[0].design
    assert settings is not None
    progress("Choosing the operating points near rated on the simulator", 0.0)
    cores = [controller_parameters(turbine, each) for each in candidates]
    judge = _Judge(turbine, settings, cores[0])
    merits = [_merit(judge(core, {})) for core in cores]
    chosen, core = candidates[np.argmin(merits)], cores[np.argmin(merits)]
    scaled = {key: getattr(core, key.replace(".", "_")) * np.array(_SCALED[key]) for key in _SCALED}
    ranges: dict[str, Any] = _THRUST | scaled
    first, low, high = np.transpose(list(ranges.values()))
    fixed = {
        "thrust.filter_time": _THRUST_FILTER_OVER_TOWER_PERIOD * math.tau / turbine.tower.frequency
    }
    tried: dict[bytes, tuple[dict[str, float], tuple[float, Array]]] = {}

    def verdict(place: Array) -> tuple[float, Array]:
        if place.tobytes() not in tried:
            progress("Tuning for low winds on the simulator", len(tried) / settings.trials)
            values = low + np.clip(place, 0, 1) * (high - low)
            changes = fixed | dict(zip(ranges, values.tolist(), strict=True))
            tried[place.tobytes()] = changes, judge(core, changes)
        return tried[place.tobytes()][1]

    minimize(
        lambda place: verdict(place)[0],
        (first - low) / (high - low),
        method="COBYQA",
        bounds=[(0, 1)] * len(ranges),
        constraints={"type": "ineq", "fun": lambda place: -verdict(place)[1]},
        options={"maxfev": settings.trials, "initial_tr_radius": 0.25, "final_tr_radius": 0.02},
    )
    best, found = min(tried.values(), key=lambda each: _merit(each[1]))
    if _merit(found) >= min(merits):
        return chosen
    rounded = {key: float(f"{value:.4g}") for key, value in best.items()}
    return chosen.model_copy(update={"settings": chosen.settings | rounded})


def confirm_lifetime(
    turbine: Turbine, controller: Controller, settings: DesignSettings
) -> Lifetime:
    """The controller on fresh seeds, beside what other budgets for energy and travel would buy."""
    core, winds = controller_parameters(turbine, controller), life_winds(turbine)
    trials, gain = _trials(turbine, settings, CONFIRMING_SEEDS), core.thrust_gain
    options: dict[str, dict[str, float]] = {"This controller": {}}
    if gain:
        options["No thrust limiter"] = {"thrust.gain": 0}
    options["A stronger thrust limiter"] = {
        "thrust.gain": max(1.5 * gain, 0.3),
        "thrust.margin": core.thrust_margin - 0.04,
        "thrust.filter_time": max(core.thrust_filter_time, 3.0),
    }
    options["Individual pitch, half its limit"] = {
        "ipc.enabled": 1,
        "ipc.limit": core.ipc_limit / 2,
    }
    options["No individual pitch" if core.ipc_enabled else "Individual pitch"] = {
        "ipc.enabled": 1 - core.ipc_enabled
    }
    with baseline_controller(turbine, settings) as baseline:
        theirs = trials.outcome(baseline)
    outcomes = {name: trials.outcome(with_settings(core, each)) for name, each in options.items()}
    return Lifetime(winds, time_shares(turbine, winds, settings.site), theirs, outcomes)
