"""Run the core on the built-in simulator."""

from itertools import groupby

from rtctrl.design._parameters import controller_parameters
from rtctrl.sim._engine import record
from rtctrl.sim._scenario import CoreController, Scenario, Site
from rtctrl.sim._settings import WindSettings
from rtctrl.turbine._catalogue import load_turbine


def fly(name, speed, settings=None, duration=660, start="steady", stops=(), law="pi", **wind):
    turbine = load_turbine(name)
    site = Site(turbine, CoreController(controller_parameters(turbine, law, settings)))
    wind = WindSettings(speed=speed, **wind)
    run = record(Scenario((site,), wind, duration=duration, seed=7, start=start, stops=stops))
    return {channel: values.ravel() for channel, values in run.items()}


def modes(run):
    return [int(mode) for mode, _ in groupby(run["CtrlMode"])]
