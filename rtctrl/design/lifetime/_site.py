"""The winds of a life at a site, and the controller that a design is held against there."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl.design.synthesis._schedule import rosco_source
from rtctrl.discon._printing import output_diverted
from rtctrl.openfast._reference import rosco_library
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import copy_rosco_parameters, make_runnable
from rtctrl.scenario._scenario import Controller, CoreController, LibraryController
from rtctrl.tuning._design_settings import DesignSettings, DesignSite
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

_OVER_RATED = (0.55, 0.75, 0.95, 1.15, 1.4)
LOW_WINDS = slice(len(_OVER_RATED))  # where pitch meets its floor


def life_winds(turbine: Turbine) -> Array:
    """Mean winds that stand for all from cut-in to cut-out, closer where the loads peak."""
    low = SteadyRotor(turbine).rated_wind * np.array(_OVER_RATED)
    rest = max(turbine.operation.cut_out - low[-1], 2.0)
    return np.append(low, low[-1] + rest * np.array([0.4, 0.8])).round(1)


def time_shares(turbine: Turbine, winds: Array, site: DesignSite) -> Array:
    """The share of the year for which each wind is the nearest, while the turbine produces."""
    operation = turbine.operation
    edges = np.r_[operation.cut_in, (winds[1:] + winds[:-1]) / 2, max(operation.cut_out, winds[-1])]
    scale = site.mean_wind / math.gamma(1 + 1 / site.shape)
    return -np.diff(np.exp(-((edges / scale) ** site.shape)))


@contextmanager
def baseline_controller(turbine: Turbine, settings: DesignSettings) -> Iterator[Controller]:
    source = rosco_source(turbine, settings.baseline)
    if source is None:
        yield CoreController(controller_parameters(turbine, settings.baseline))
        return
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
        infile = copy_rosco_parameters(make_runnable(InputFile(source)), Path(scratch, "ROSCO.IN"))
        with output_diverted(rosco_library(), Path(scratch, "ROSCO.log")):
            yield LibraryController(rosco_library(), infile)
