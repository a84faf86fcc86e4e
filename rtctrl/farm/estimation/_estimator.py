"""Learns wind and wakes from the turbines' reports, and what the farm would make uncontrolled.

No farm says which wake model it obeys. So all models run side by side, each learns its own
parameters, and each counts by how well it has explained the reports.
"""

import math

import numpy as np

from rtctrl._arrays import Array, Mask
from rtctrl.core._codes import FLAG_ACTIVE
from rtctrl.farm._belief import Belief, Estimate
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import Snapshot
from rtctrl.farm.estimation import _shadow
from rtctrl.farm.estimation._free_wind import CLEAR, FreeWind
from rtctrl.farm.estimation._learning import (
    DEFLECTION,
    NUDGES,
    PRIORS,
    RECOVERY,
    TURN,
    Learner,
    weigh,
)
from rtctrl.farm.estimation._same_air import SameAir
from rtctrl.farm.estimation._shadow import ACTUAL, SHADOW, SLOWEST_WIND, Clock, Shadow
from rtctrl.farm.estimation._vanes import Vanes, wrapped
from rtctrl.turbine._description import YAW_LOSS
from rtctrl.wakes._catalogue import WakeParameters
from rtctrl.wakes._frame import wind_frame
from rtctrl.wakes._geometry import Geometry

_SLOT, _LESSON = 4.0, 20.0  # s between runs of the models, and between updates of their parameters
_MEAN_TIME = 60.0  # s, of the uncontrolled power in a belief
_WAKE_PACE = 0.9  # of the free wind
_RIPPLE = 0.06  # of the available power; a free turbine's dampers move its power this much
# Rotors, terrain and the model make each turbine differ for good by about this share of its wind.
_LASTING_ERROR, _LONGEST_EVIDENCE = 0.01, 3600.0  # and s


class FarmEstimator:
    """Call `update` once a period. With a `fixed` model, wind and wakes stay those of `farm`."""

    def __init__(self, farm: Farm, fixed: str | None) -> None:
        self._farm, self._learns = farm, fixed is None
        self._names = list(PRIORS) if fixed is None else [fixed]
        self._slot = max(farm.period, _SLOT)
        self._restart()
        # Compile now, and not while the first round waits for its answer.
        for time in (farm.period, _LESSON + self._slot):
            nothing = np.zeros(len(farm))
            self._take(
                Snapshot(
                    time, nothing > 0, nothing, nothing, nothing, nothing, nothing.astype(np.int64)
                ),
                nothing > 0,
            )
        self._shadows[0].predict(farm.wakes.geometry, self._clock())
        self._restart()

    def _restart(self) -> None:
        farm, count = self._farm, len(self._farm)
        usual = [WakeParameters.usual(name, farm.wake_expansion) for name in self._names]
        if self._learns:
            usual = [each._replace(deflection=PRIORS[each.model].deflection) for each in usual]
        self._learners = [Learner(each, PRIORS[each.model]) for each in usual]
        self._shadows = [Shadow(farm.positions, farm.diameter, self._slot) for _ in usual]
        self._weights = weigh(self._learners)
        self._vanes = Vanes(count, farm.wind_direction)
        self._wind = FreeWind(farm.diameter, farm.turbulence_intensity)
        self._first: int | None = None
        self._same_air, self._has_steered = SameAir(), False
        self._latest = self._taught = 0
        self._uncontrolled = self._studied = 0.0
        # Sums over this slot: reports, wind, power, available power, and the PAC's activity.
        self._sums, self._vane_sum = np.zeros((5, count)), np.zeros(count, complex)
        # Sums over this lesson: slots, wind, and each model's shares.
        self._lesson = np.zeros((2 + len(usual), count))
        self._ratios, self._own = np.ones((len(usual), count)), np.ones(count)

    def update(self, snapshot: Snapshot, steered: Mask) -> float:
        """The uncontrolled power of the turbines that have reported, W."""
        power, has_run = self._take(snapshot, steered)
        seconds = min(self._farm.period / _MEAN_TIME, 1.0) if self._uncontrolled else 1.0
        self._uncontrolled += seconds * (power - self._uncontrolled)
        if has_run:
            self._farm.learn(self._belief())
        return power

    def _take(self, snapshot: Snapshot, steered: Mask) -> tuple[float, bool]:
        slot = math.floor(snapshot.time / self._slot + 1e-6)
        if slot < self._latest:  # the turbines have begun another run
            self._restart()
        active = (snapshot.flags & FLAG_ACTIVE) != 0
        self._sums += (
            snapshot.present,
            snapshot.wind_speed,
            snapshot.power,
            snapshot.available_power,
            active,
        )
        bearings = snapshot.wind_direction
        self._vane_sum += np.exp(1j * bearings, where=~np.isnan(bearings), out=0 * self._vane_sum)
        if is_due := self._first is None or slot > self._latest:
            self._run_models(slot, snapshot.heading, steered)
        reports = snapshot.wind_speed, snapshot.available_power
        tables = self._farm.wakes.tables
        return _shadow.shadow_power(
            tables, *reports, self._ratios, self._weights, self._own
        ), is_due

    def _run_models(self, slot: int, heading: Array, steered: Mask) -> None:
        seconds = self._farm.period if self._first is None else (slot - self._latest) * self._slot
        self._has_steered |= bool(steered.any())
        if self._learns:
            bearings = np.where(self._vane_sum != 0, np.angle(self._vane_sum), np.nan)
            self._vanes.update(bearings, seconds, self._in_steered_wakes(steered))
        turbines = self._turbines(heading, steered)
        self._sums[:], self._vane_sum[:] = 0.0, 0.0
        if self._first is None:
            self._first = self._latest = self._taught = slot
        for shadow in self._shadows:
            shadow.hold(self._latest, slot)
        self._latest, winds = slot, np.nan_to_num(turbines[_shadow.WIND])
        clock = self._clock(winds.max())
        for learner, shadow in zip(self._learners, self._shadows, strict=True):
            shadow.advance(self._geometry(learner), self._farm.wakes.tables, clock, turbines)
        shares = np.array([shadow.shares for shadow in self._shadows])
        self._own, shadow_own = 1 - YAW_LOSS * (1 - np.cos(turbines[_shadow.YAW :]))
        self._ratios = shares[:, SHADOW] / shares[:, ACTUAL] * shadow_own
        self._wind.update(winds, self._weights @ shares[:, ACTUAL], seconds)
        self._lesson += np.vstack([winds > 0, winds, shares[:, ACTUAL]]) * (winds > 0)
        if self._learns and (slot - self._taught) * self._slot >= _LESSON:
            self._learn(min((slot - self._taught) * self._slot, max(_LESSON, self._slot)))
            self._lesson[:], self._taught = 0.0, slot

    def _in_steered_wakes(self, steered: Mask) -> Mask:
        """The curl in such a wake turns a vane by 5 deg or so."""
        shares = self._weights @ [shadow.shares[SHADOW] for shadow in self._shadows]
        return (shares < CLEAR) & steered.any()

    def _turbines(self, heading: Array, steered: Mask) -> _shadow.Turbines:
        reports, wind, power, available, active = self._sums
        wind = np.where(reports > 0, wind * (available > 0) / np.maximum(reports, 1), np.nan)
        output = np.where(available > 0, power / np.maximum(available, 1.0), 1.0)
        output = np.where((active > 0) | (output < 1 - _RIPPLE), output, 1.0)
        # A rotor in a steered wake answers to the wind that its own vane shows.
        met = self._direction(self._likeliest) + self._vanes.cross_flow
        yaw = np.nan_to_num(wrapped(met - heading))
        return np.array([wind, output, yaw, yaw * ~steered])

    def _clock(self, first_wind: float = 0.0) -> Clock:
        wind = self._wind.speed.value or first_wind
        travel = max(_WAKE_PACE * wind, SLOWEST_WIND) * self._slot
        age = self._latest - (self._first or 0)
        return Clock(self._latest, age, float(travel), float(wind), self._intensity.value)

    @property
    def _intensity(self) -> Estimate:
        return (
            self._wind.intensity
            if self._learns
            else Estimate(float(self._farm.turbulence_intensity))
        )

    @property
    def _likeliest(self) -> Learner:
        return self._learners[int(self._weights.argmax())]

    def _direction(self, learner: Learner) -> float:
        return self._vanes.direction.value + float(learner.values[TURN])

    def _geometry(self, learner: Learner, nudge: Array | float = 0.0) -> Geometry:
        parameters, turn = learner.parameters(nudge)
        wakes = self._farm.wakes
        return wakes.geometry.under(
            parameters, self._vanes.direction.value + turn - wakes.laid_out_for
        )

    def _learn(self, seconds: float) -> None:
        downwind = wind_frame(self._farm.positions, self._vanes.direction.value)[0]
        way = max(self._wind.speed.value, SLOWEST_WIND) * seconds
        lesson = self._same_air.line_up(self._lesson_by_model(), (downwind.max() - downwind) / way)
        # All models are judged on the same turbines.
        lesson = lesson[np.isfinite(lesson).all(axis=(1, 2))]
        if len(lesson) < 2:
            return
        self._studied = min(self._studied + seconds, _LONGEST_EVIDENCE)
        # Gusts and lasting errors outlive a lesson, so each lesson counts as less than a new one.
        gusts = self._wind.rotor_intensity**2 * max(2 * self._wind.gust_time / seconds, 1.0)
        noise = math.sqrt(gusts + _LASTING_ERROR**2 * self._studied / seconds)
        for index, learner in enumerate(self._learners):
            learner.update(lesson[:, index, 0], lesson[:, index, 1:], noise, seconds)
        self._weights = weigh(self._learners)

    def _lesson_by_model(self) -> Array:
        """[turbine, model, :]: the model's error if its parameters were zero, then its slopes."""
        clock, (slots, winds), parts = self._clock(), self._lesson[:2], []
        whole = (slots == slots.max()) & (slots > 0)
        for learner, shadow, shares in zip(
            self._learners, self._shadows, self._lesson[2:], strict=True
        ):
            slopes = self._linearise(learner, shadow, clock)
            errors = np.log(np.where(whole, winds, np.nan) / np.where(whole, shares, 1.0))
            parts.append(np.column_stack([errors + slopes @ learner.values, slopes]))
        return np.stack(parts, axis=1)

    def _linearise(self, learner: Learner, shadow: Shadow, clock: Clock) -> Array:
        """[turbine, parameter]: slopes of the logarithm of each turbine's share of the wind."""
        now, nudges = shadow.shares[ACTUAL], np.diag(NUDGES)

        def slope(parameter: int, sign: int = 1) -> Array:
            nudged = shadow.predict(self._geometry(learner, sign * nudges[parameter]), clock)
            return np.asarray(sign * (nudged - now) / NUDGES[parameter])

        deflection = slope(DEFLECTION) if self._has_steered else 0.0 * now
        slopes = now - 1, slope(RECOVERY), deflection, (slope(TURN) + slope(TURN, -1)) / 2
        return np.transpose(slopes / now)

    def _belief(self) -> Belief:
        learner, vanes = self._likeliest, self._vanes.direction
        deviations, factors = learner.deviations * self._learns, np.exp(learner.values[:TURN])
        models = [each.parameters() for each in self._learners]
        straying = math.hypot(vanes.deviation, deviations[TURN])
        factors[DEFLECTION] = learner.parameters()[0].deflection
        depth, recovery, deflection = map(
            Estimate, factors.tolist(), (factors * deviations[:TURN]).tolist()
        )
        return Belief(
            speed=self._wind.speed,
            direction=Estimate(self._direction(learner) % math.tau, straying),
            lasting_direction=(self._vanes.lasting + float(learner.values[TURN])) % math.tau,
            intensity=self._intensity,
            parameters=learner.parameters()[0],
            depth=depth,
            recovery=recovery,
            deflection=deflection,
            probabilities=dict(zip(self._names, self._weights.tolist(), strict=True)),
            models=[(model, self._vanes.lasting + turn) for model, turn in models],
            vane_bias=self._vanes.bias.copy(),
            uncontrolled=self._uncontrolled,
        )
