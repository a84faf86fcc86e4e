"""Where the plants of a design come from."""

from functools import lru_cache

import numpy as np

from rtctrl._errors import InputError
from rtctrl.design.plants._linear_plant import PlantSource
from rtctrl.design.plants._linearise import BuiltInPlants
from rtctrl.design.plants._openfast_plants import OpenFastPlants
from rtctrl.design.plants._uncertainty import LOWEST_OVER_RATED
from rtctrl.files._notices import tell
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._rules import schedule_winds
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_LINEARISATIONS = 6


def plant_source(turbine: Turbine, settings: DesignSettings) -> PlantSource:
    if settings.plants == "builtin" and turbine.platform is not None:
        raise InputError(
            f"{turbine.name}: floats, and the built-in model has no platform, so a design on it "
            "would not be safe. Add --set plants=openfast."
        )
    reach = settings.uncertainty.wind if settings.plants == "openfast" else None
    source = _source(turbine, reach, settings.waves is not None)
    if isinstance(source, OpenFastPlants):  # here, so that a design on cached plants is told too
        for warning in source.warnings:
            tell(warning)
    return source


@lru_cache(maxsize=2)
def _source(turbine: Turbine, reach: float | None, waves: bool) -> PlantSource:
    """`reach` is how far beyond the last operating point OpenFAST is to linearise, m/s."""
    if reach is None:
        return BuiltInPlants(turbine)
    steady = SteadyRotor(turbine)
    lowest, highest = LOWEST_OVER_RATED * steady.rated_wind, schedule_winds(steady)[-1] + reach
    # Closer near rated, where the plant changes fastest.
    winds = lowest + (highest - lowest) * np.linspace(0.0, 1.0, _LINEARISATIONS) ** 2
    return OpenFastPlants(turbine, winds.tolist(), waves)
