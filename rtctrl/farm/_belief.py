"""What the dispatcher holds to be true of the wind and the wakes."""

from dataclasses import dataclass

from rtctrl._arrays import Array
from rtctrl.wakes._catalogue import WakeParameters


@dataclass(frozen=True)
class Estimate:
    value: float
    deviation: float = 0.0  # standard


@dataclass(frozen=True)
class Belief:
    """`depth`, `recovery` and `deflection` are factors on the likeliest model's own values."""

    speed: Estimate  # of the free wind, m/s
    direction: Estimate  # bearing that it comes from, rad
    lasting_direction: float  # the same without the turns that are likely to pass
    intensity: Estimate
    parameters: WakeParameters
    depth: Estimate
    recovery: Estimate
    deflection: Estimate
    probabilities: dict[str, float]  # of each model
    models: list[tuple[WakeParameters, float]]  # each as learned, with its own lasting direction
    vane_bias: Array  # of each turbine against the others, rad clockwise
    uncontrolled: float  # the farm's power without control, as a mean over a minute, W
