"""The parameters of the core when it only wraps another controller."""

from collections.abc import Mapping
from typing import Any

from rtctrl._errors import InputError
from rtctrl.core._parameters import Parameters
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import Turbine

_ADDED = ("pac.", "link.", "yaw.", "estimator.", "rotor.", "wrap.")


def add_on_parameters(turbine: Turbine, library: str, settings: Mapping[str, Any]) -> Parameters:
    for key in settings:
        if not key.startswith(_ADDED):
            raise InputError(
                f"{key}: does not reach the library {library}. Remove it, and change the "
                "library's input file instead."
            )
    return controller_parameters(turbine, "pi", {**settings, "wrap.enabled": 1})
