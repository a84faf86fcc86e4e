"""The specifications of a turbine's two loops, and each loop's own view of them."""

from dataclasses import dataclass

import control
import numpy as np

from rtctrl._arrays import Array, Complexes
from rtctrl.design.qft._plant_set import PlantSet
from rtctrl.design.qft._response import Response
from rtctrl.design.qft._specification import Specification
from rtctrl.design.synthesis._schedule import Pair
from rtctrl.design.synthesis._turbine_loops import ACCELERATION, MOMENT, OMEGA, SPEED, TurbineLoops

# The largest sensitivity at the pitch actuator, where the two loops act as one.
SENSITIVITY_PEAK = 2.0
# Pitch may answer a gust this much more than it answers a lasting change of wind.
EFFORT_ALLOWANCE = 2.5


@dataclass(frozen=True)
class Limit:
    """Demands |(constant + by_speed C + by_damper D) / return difference| <= `most` on OMEGA."""

    name: str
    most: Array
    constant: Complexes | float = 0.0
    by_speed: Complexes | float = 0.0
    by_damper: Complexes | float = 0.0

    def ratio(self, speed: Complexes, damper: Complexes, difference: Array) -> Array:
        """Return the worst plant's share of the limit; `difference` is |return difference|."""
        top = self.constant + self.by_speed * speed + self.by_damper * damper
        return (np.abs(top) / (difference * self.most)).max(axis=0)


def stability_limits(loops: TurbineLoops, peak: float) -> list[Limit]:
    """Limit each loop's complementary sensitivity, and their joint sensitivity.

    Above 3P the first falls away, so that the modes which the model lacks meet too little gain
    to be driven, whatever their phase.
    """
    most = peak / np.sqrt(1 + (OMEGA / loops.three_p) ** 6)
    return [
        Limit("speed loop stability", most, by_speed=loops.from_pitch[SPEED]),
        Limit("damper loop stability", most, by_damper=loops.from_pitch[ACCELERATION]),
        Limit("joint stability", np.full(OMEGA.size, SENSITIVITY_PEAK), constant=1.0),
    ]


def speed_limit(loops: TurbineLoops, baseline: Pair, multiple: float) -> Limit:
    """Limit the wind's effect on speed to a multiple of the baseline's, level beyond its peak."""
    response = np.abs(loops.wind_responses(*baseline.responses)[0][SPEED])
    most = multiple * np.maximum.accumulate(response, axis=1)
    return _wind_limit("speed rejection", loops, SPEED, most)


def effort_limit(loops: TurbineLoops) -> Limit:
    """Limit the wind's effect on pitch, falling away above 3P."""
    steady = np.abs(loops.from_wind[SPEED, :, :1] / loops.from_pitch[SPEED, :, :1])
    most = EFFORT_ALLOWANCE * steady / (1 + (OMEGA / loops.three_p) ** 2)
    return Limit("control effort", most, 0.0, *loops.from_wind[:MOMENT])


def tower_limit(loops: TurbineLoops, baseline: Pair, change_db: Array) -> Limit:
    """Limit the wind's effect on the tower to each plant's baseline, changed by `change_db`."""
    response = np.abs(loops.wind_responses(*baseline.responses)[0][MOMENT])
    return _wind_limit("tower rejection", loops, MOMENT, response * 10 ** (change_db / 20))


def _wind_limit(name: str, loops: TurbineLoops, output: int, most: Array) -> Limit:
    # Eq. 5 of the paper with its products paired correctly, and with the damper added.
    wind, pitch = loops.from_wind, loops.from_pitch
    by_speed, by_damper = pitch[output] * wind[:MOMENT] - wind[output] * pitch[:MOMENT]
    return Limit(name, most, wind[output], by_speed, by_damper)


def one_loop(
    loops: TurbineLoops, limits: list[Limit], pair: Pair, loop: int
) -> list[Specification]:
    """Restate the limits for the SPEED or the ACCELERATION loop, with the other loop closed."""
    other = 1 - loop
    fixed = control.ss((pair.speed, pair.damper)[other]) * control.ss(
        [], [], [], np.eye(2)[[other]]
    )
    plants = PlantSet(-control.feedback(each, fixed, sign=1)[loop, 0] for each in loops.sensed)
    closed = 1 - pair.responses[other] * loops.from_pitch[other]
    specifications = []
    for limit in limits:
        terms = limit.by_speed, limit.by_damper
        direct = (limit.constant + terms[other] * pair.responses[other]) / closed
        parts = _on_grid(limit.most), _on_grid(direct), _on_grid(terms[loop] / closed)
        specifications.append(Specification(limit.name, plants, *parts))
    return specifications


def _on_grid(values: Complexes | Array) -> Response:
    return lambda omega: values[..., np.searchsorted(OMEGA, omega)]
