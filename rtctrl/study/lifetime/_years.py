"""A farm's years, step by step, beside a twin that is never balanced."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.farm.strategies.balance._balancer import Inflow
from rtctrl.farm.strategies.balance._exposure import ENERGY, POWER, integrate, steady_state
from rtctrl.farm.strategies.balance._ledger import Ledger
from rtctrl.farm.strategies.balance._strategy import Balance
from rtctrl.fatigue._lifetime import SECONDS_PER_YEAR
from rtctrl.files._settings import Settings, validate
from rtctrl.study.lifetime._settings import LifetimeSettings
from rtctrl.study.lifetime._wind import Climate
from rtctrl.wakes._catalogue import WakeParameters

_DIRECTIONS = 360  # wakes are laid out for each whole degree
_STEPS_PER_PROGRESS = 500
_WIDEST_INTENSITY = 0.1  # for choosing the pairs of turbines; each step has its own


class Year(Settings):
    """The farm at the end of a year, and its energy in that year (J)."""

    balanced: bool
    mean: float
    deviation: float
    conventional_mean: float
    conventional_deviation: float
    energy: float
    conventional_energy: float


class _Progress(Settings):
    """The `lifetime` entry of a fatigue file."""

    years: tuple[Year, ...]
    conventional: dict[str, Any]
    before: tuple[float, ...] | None


class LifetimeStudy:
    """Goes on from wherever the strategy's saved fatigue had come to."""

    def __init__(self, settings: LifetimeSettings, strategy: Balance, climate: Climate) -> None:
        self._settings, self._strategy, self._climate = settings, strategy, climate
        self._steps = round(SECONDS_PER_YEAR / settings.step)
        self._step = SECONDS_PER_YEAR / self._steps
        self.ledger = ledger = strategy.ledger
        farm = ledger.farm
        self._full = np.ones(len(farm))
        model = WakeParameters.usual(farm.wake_model, farm.wake_expansion)
        self._wakes = cache(
            lambda degrees: SteadyWakes(
                farm.positions, farm.curves, np.radians(degrees), model, _WIDEST_INTENSITY
            )
        )
        if ledger.scales is None:
            ledger.calibrate(self._typical_integrals())
        self.conventional = Ledger(farm, ledger.ratio, ledger.life)
        self.years: list[Year] = []
        self.before: tuple[float, ...] | None = None  # fatigue when balancing began
        twin, source = ledger.to_dict(), strategy.resumed_from
        if strategy.saved_study is not None:
            saved = validate(_Progress, strategy.saved_study, source, "lifetime")
            self.years, self.before, twin = list(saved.years), saved.before, saved.conventional
        self.conventional.restore(twin, source)

    def progress_to_dict(self) -> dict[str, Any]:
        """What a fatigue file needs beside the ledger, for the study to go on from it."""
        years = [year.model_dump() for year in self.years]
        return {"years": years, "conventional": self.conventional.to_dict(), "before": self.before}

    def run_year(self, balanced: bool, progress: Callable[[float], None]) -> None:
        ledgers = (self.ledger, self.conventional)
        start = [float(ledger.integrals[ENERGY].sum()) for ledger in ledgers]
        if balanced and self.before is None:
            self.before = tuple(self.ledger.coefficient().tolist())
        for index, row in enumerate(self._climate.year(len(self.years), self._steps).tolist()):
            inflow = Inflow(*row)
            free, state = self._balanced_step(inflow) if balanced else [self._free(inflow)] * 2
            self.ledger.add(state, self._step)
            self.conventional.add(free, self._step)
            if index % _STEPS_PER_PROGRESS == 0:
                progress(index / self._steps)
        ours, twin = (ledger.coefficient() for ledger in ledgers)
        self.years.append(
            Year(
                balanced=balanced,
                mean=ours.mean(),
                deviation=ours.std(),
                conventional_mean=twin.mean(),
                conventional_deviation=twin.std(),
                energy=self.ledger.integrals[ENERGY].sum() - start[0],
                conventional_energy=self.conventional.integrals[ENERGY].sum() - start[1],
            )
        )

    def _wakes_for(self, inflow: Inflow) -> SteadyWakes:
        return self._wakes(round(inflow.direction * _DIRECTIONS / (2 * np.pi)) % _DIRECTIONS)

    def _free(self, inflow: Inflow) -> Array:
        wakes = self._wakes_for(inflow)
        return steady_state(
            wakes.geometry, wakes.tables, inflow.speed, inflow.turbulence, self._full
        )

    def _balanced_step(self, inflow: Inflow) -> list[Array]:
        balancer = self._strategy.balancer
        decision = balancer.decide(self._wakes_for(inflow), inflow, self._step)
        state = decision.balanced
        if self._settings.hand_over == "ratios" and decision.handed is not None:
            # The paper's own bookkeeping: power moves, and the flow stays as it was.
            state = decision.free.copy()
            state[POWER] += decision.handed
        balancer.charge(decision.free, state, self._step)
        return [decision.free, state]

    def _typical_integrals(self) -> Array:
        """The first year under conventional control gives the three terms their ratio."""
        farm = self.ledger.farm
        integrals = np.zeros((4, len(farm)))
        for row in self._climate.year(0, self._steps).tolist():
            integrate(integrals, self._free(Inflow(*row)), farm.diameter, 1.0)
        return integrals
