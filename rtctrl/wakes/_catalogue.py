"""The wake models by name. To add one, write its module and add its line to `MODELS`.

A model is a module of two plain functions that numba can compile, and three constants.
Lengths are in m. `source` belongs to the turbine that casts the wake: its diameter, its thrust
coefficient on the wind along its axis, its yaw from the wind (rad, anticlockwise), the turbulence
intensity that it meets, the intensity of the free wind, the model's `expansion`, and a factor on
the deflection by yaw.

- `reach(source, distance)` is how far from its axis the wake can matter, `distance` downwind.
- `wake(source, place)` is for `place`: the distance downwind, where the wake's axis passes to the
  left of a rotor's hub and above it, that rotor's diameter, and the deviation of any meandering
  that the caller adds itself. It gives an `Effect` on that rotor.
- `EXPANSION` is the usual value of that setting.
- `ADDS_UP` is true if deficits are shares of the source's own wind, and add up. Otherwise they are
  shares of the free wind, and merge as the root of the sum of their squares.
- `STIRS_WHOLE_ROTOR` is true if the added turbulence is as large in scale as the ambient. Otherwise
  it loads the blades, and leaves a rotor's mean wind alone.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple, Self

MODELS = {
    "gaussian": "rtctrl.wakes._gaussian",
    "frandsen": "rtctrl.wakes._frandsen",
    "park": "rtctrl.wakes._park",
    "gaussian-rss": "rtctrl.wakes._gaussian_rss",
}
DEFAULT_MODEL = "gaussian"
FLOW_MODEL = "navier-stokes"  # solves the whole flow, so only the simulator has it


def wake_model(name: str) -> ModuleType:
    return import_module(MODELS[name])


def model_number(name: str) -> int:
    """The number by which compiled code knows a model. It is never stored."""
    return list(MODELS).index(name)


class WakeParameters(NamedTuple):
    """A model as it is set or has been learned. The last two are factors on its own values."""

    model: str
    expansion: float
    depth: float = 1.0
    deflection: float = 1.0

    @classmethod
    def usual(cls, model: str, alpha: float | None = None) -> Self:
        """With its published constants, or for Frandsen's with `alpha`."""
        own = alpha if model == "frandsen" else None
        return cls(model, own or wake_model(model).EXPANSION)
