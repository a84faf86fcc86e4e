"""The strategy `balance`: it keeps the ledger from turbine reports, and acts on it."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from rtctrl._arrays import Array
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, Strategy
from rtctrl.farm.strategies._running_mean import RunningMean
from rtctrl.farm.strategies.balance._balancer import Balancer, Inflow
from rtctrl.farm.strategies.balance._exposure import (
    WIND,
    effective_turbulence,
    integrate,
    steady_state,
)
from rtctrl.farm.strategies.balance._ledger import Ledger
from rtctrl.farm.strategies.balance._paper import PaperController
from rtctrl.fatigue._lifetime import SECONDS_PER_YEAR
from rtctrl.files._settings import NonNegative, Positive

Share = Annotated[float, Field(ge=0, le=1)]

_WIND_AVERAGING = 60.0  # s
_TYPICAL_MEAN_WIND = 9.6  # m/s, Zhao's site


class Balance(Strategy):
    """Evens out accumulated fatigue across the farm. docs/lifetime.md describes the options."""

    def __init__(
        self,
        farm: Farm,
        mode: Literal["wakes", "paper"] = "wakes",
        budget: Annotated[float, Field(ge=0, le=0.5)] = 0.03,
        horizon: Annotated[float, Field(gt=0, le=200)] = 8.0,
        deepest: Share = 0.5,
        threshold: NonNegative = 1e-4,
        ratio: tuple[NonNegative, NonNegative, Positive] = (0.3, 0.6, 1.0),
        service_life: Annotated[float, Field(ge=1, le=200)] = 25.0,
        recovery: Share = 0.0,
        start_from: Path | None = None,
        ledger: Path | None = None,
    ) -> None:
        super().__init__(farm)
        self.mode, self.file = mode, ledger
        self.ledger = Ledger(farm, ratio, service_life * (1.0 + recovery) * SECONDS_PER_YEAR)
        saved = self.resumed_from = ledger if ledger and ledger.exists() else start_from
        self.saved_study: dict[str, Any] | None = self.ledger.load(saved) if saved else None
        paper = PaperController(farm, threshold, deepest) if mode == "paper" else None
        self.balancer = Balancer(self.ledger, budget, horizon * SECONDS_PER_YEAR, deepest, paper)
        self._wind = RunningMean(farm, _WIND_AVERAGING)

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        if self.ledger.scales is None:
            self.ledger.calibrate(self._typical_integrals())
        self.ledger.add(self._reported_state(snapshot), self.farm.period)
        winds = self._wind.add(snapshot.wind_speed, snapshot.present)
        inflow = Inflow(
            self._free_wind(winds), self.farm.wind_direction, self.farm.turbulence_intensity
        )
        decision = self.balancer.decide(self.farm.wakes, inflow, self.farm.period)
        change = (decision.output - 1.0) * demand.available
        if demand.change < 0.0:
            # Power that must be shed anyway costs nothing, and the most worn shed most of it.
            fatigue = self.ledger.coefficient()
            excess = (fatigue - fatigue.mean()) / max(float(fatigue.std()), 1e-300)
            set_points = demand.share_change(demand.available * np.exp(excess.clip(-3, 3)), change)
        elif demand.change > 0.0:
            set_points = demand.share_change()  # frequency support comes first
        else:
            self.balancer.charge(decision.free, decision.balanced, self.farm.period)
            set_points = SetPoints(change)
        if self.file is not None:
            self.ledger.save(self.file)
        return set_points

    def _reported_state(self, snapshot: Snapshot) -> Array:
        farm, wind = self.farm, np.maximum(snapshot.wind_speed, 0.0)
        density = np.array([curves.air_density for curves in farm.curves])
        force = density * np.pi * farm.diameter**2 / 8 * np.maximum(wind, 1.0) ** 2
        cts = np.maximum(snapshot.thrust, 0.0) / force
        turbulence = effective_turbulence(farm.wakes.geometry, cts, farm.turbulence_intensity)
        return np.array([wind, np.maximum(snapshot.power, 0.0), cts, turbulence])

    def _free_wind(self, winds: Array) -> float:
        """The mean wind of the turbines that stand clearest, of those that have reported."""
        known = winds > 0.0
        if not known.any():
            return 0.0
        modelled = self._free_state(float(winds.max()))[WIND]
        clear = known & (modelled >= 0.99 * modelled[known].max())
        return float(winds[clear].mean() * winds.max() / max(modelled[clear].mean(), 1e-9))

    def _free_state(self, wind: float) -> Array:
        wakes, ambient = self.farm.wakes, self.farm.turbulence_intensity
        return steady_state(wakes.geometry, wakes.tables, wind, ambient, np.ones(len(self.farm)))

    def _typical_integrals(self) -> Array:
        """A run knows no climate, so the terms get their ratio in a Rayleigh wind."""
        integrals = np.zeros((4, len(self.farm)))
        for wind in np.arange(0.5, 35.0).tolist():
            likelihood = wind * np.exp(-np.pi / 4 * (wind / _TYPICAL_MEAN_WIND) ** 2)
            integrate(integrals, self._free_state(wind), self.farm.diameter, likelihood)
        return integrals
