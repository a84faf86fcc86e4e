"""Farm control whole: reports in, set points out. Every engine and the server call this."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rtctrl._errors import InputError, RunError
from rtctrl.farm._belief import Belief
from rtctrl.farm._farm import Farm
from rtctrl.farm._power_controller import PowerController
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, Strategy
from rtctrl.farm._target import TargetPlanner
from rtctrl.farm.estimation._estimator import FarmEstimator
from rtctrl.farm.strategies._catalogue import load_strategy
from rtctrl.files._code import raised_at


@dataclass(frozen=True)
class Round:
    """One dispatch: what came in, what went out, and the farm's powers in W."""

    snapshot: Snapshot
    set_points: SetPoints
    target: float  # from now on
    uncontrolled: float
    taking_part: int
    belief: Belief


class Dispatcher:
    """Runs the power controller and a strategy. It has memory, so each run needs its own.

    `source` names the case in messages. Each of `observers` is called with every round.
    """

    def __init__(
        self,
        settings: FarmSettings,
        farm: Farm,
        source: object = "the case",
    ) -> None:
        self.settings = settings = settings.anchored(Path(), source)
        self.period = settings.period
        self.farm = replace(
            farm,
            period=settings.period,
            wake_expansion=settings.wake_expansion,
            wake_model=settings.fixed_model or farm.wake_model,
        )
        self.observers: list[Callable[[Round], None]] = []
        self._planner = TargetPlanner(settings, float(farm.rated_power.sum()))
        self._controller = PowerController(settings, self.farm)
        self._estimator = FarmEstimator(self.farm, settings.fixed_model)
        self._steered = np.zeros(len(farm), dtype=bool)
        strategy, options = load_strategy(settings.strategy, settings.options, source)
        try:
            self.strategy: Strategy = strategy(self.farm, **options)
        except (InputError, RunError):
            raise
        except Exception as error:
            raise RunError(self._blame("while starting", error)) from error

    def update(self, snapshot: Snapshot) -> SetPoints:
        """The set points that answer one period's reports."""
        made, available = float(snapshot.power.sum()), float(snapshot.available_power.sum())
        uncontrolled = self._estimator.update(snapshot, self._steered)
        if self.settings.estimator == "turbines":
            uncontrolled = available
        target = self._planner.update(snapshot.time, made, available, uncontrolled)
        demand = self._controller.update(snapshot, target)
        set_points = self._share(snapshot, demand)
        self._steered = set_points.yaw != 0.0
        assert self.farm.belief is not None
        for observer in self.observers:
            taking_part = int(demand.taking_part.sum())
            observer(
                Round(
                    snapshot, set_points, target.power, uncontrolled, taking_part, self.farm.belief
                )
            )
        return set_points

    def change_demand(self, settings: FarmSettings) -> None:
        """Follow the reserve, power, limit, ramps and frequency support of `settings` from now."""
        self._planner.configure(settings)
        self.settings = settings

    def _share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        try:
            answer = self.strategy.share(snapshot, demand)
        except (InputError, RunError):
            raise
        except Exception as error:
            raise RunError(self._blame(f"at {snapshot.time:g} s", error)) from error
        if not (
            isinstance(answer, SetPoints)
            and answer.power.shape == snapshot.power.shape
            and np.isfinite(answer.power).all()
            and np.shape(answer.yaw) == answer.power.shape
            and (np.abs(answer.yaw) <= math.pi / 2).all()
        ):
            raise RunError(
                f"The strategy {self.settings.strategy} must return SetPoints with "
                f"{len(self.farm)} finite powers, and yaw offsets in rad. At {snapshot.time:g} s "
                f"it gave {answer!r:.200}."
            )
        return answer

    def _blame(self, when: str, error: Exception) -> str:
        return (
            f"The strategy {self.settings.strategy} failed {when}{raised_at(error)}: "
            f"{type(error).__name__}: {error}"
        )
