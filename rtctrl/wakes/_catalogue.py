"""The wake models by name. To add one, write its module and add its line to `MODELS`.

A model is a module of three plain functions, which numba must be able to compile. Lengths are in
m. `diameter` and `ct` belong to the turbine that casts the wake, and `distance` runs downwind.

- `growth(expansion, intensity)` gives the model's own rate of growth, from the setting
  `expansion` or the turbulence intensity of the free wind.
- `width(diameter, ct, distance, growth)` gives the diameter outside which there is no wake.
  `diameter` and `distance` may be arrays.
- `cover(diameter, ct, distance, growth, rotor, offset)` is for a rotor of diameter `rotor` whose
  hub is `offset` from the wake's centre. It gives the share of that rotor which the wake covers,
  and the mean share of the free wind that is missing there.
"""

from importlib import import_module
from types import ModuleType

MODELS = {
    "frandsen": "rtctrl.wakes._frandsen",
    "park": "rtctrl.wakes._park",
}
DEFAULT_MODEL = "frandsen"


def wake_model(name: str) -> ModuleType:
    return import_module(MODELS[name])


def model_number(name: str) -> int:
    """The number by which compiled code knows a model. It is never stored."""
    return list(MODELS).index(name)
