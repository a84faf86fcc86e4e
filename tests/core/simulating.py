"""Run the core on the built-in simulator."""

from itertools import groupby

import numpy as np

from rtctrl.discon._forms import CompiledHost
from rtctrl.scenario._channels import CHANNELS
from rtctrl.scenario._faults import Fault
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.scenario._wind_file import wind_at_rotor
from rtctrl.sim._engine import record
from rtctrl.sim._plant import Plant
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine


def simulate_case(
    name, speed, settings=None, duration=660, start="steady", stops=(), law="pi", faults=(), **wind
):
    turbine = load_turbine(name)
    site = Site(turbine, CoreController(controller_parameters(turbine, law, settings)))
    wind = wind_at_rotor(WindSettings(speed=speed, **wind), turbine)
    events = {"start": start, "stops": stops, "faults": tuple(Fault(**each) for each in faults)}
    run = record(Scenario((site,), wind, duration=duration, seed=7, **events))
    return {channel: values.ravel() for channel, values in run.items()}


def modes(run):
    return [int(mode) for mode, _ in groupby(run["CtrlMode"])]


def simulate_with_errors(turbine, parameters, speed, errors, duration=300):
    """`errors` maps a swap record to what its sensor adds: a constant, or one value a call."""
    site = Site(turbine, CoreController(parameters))
    scenario = Scenario((site,), WindSettings(speed=speed), duration=duration, seed=7)
    plant, calls = Plant(scenario), scenario.step_count
    added = np.column_stack([np.broadcast_to(error, calls) for error in errors.values()])
    rows = np.empty((calls, len(CHANNELS)))
    with CompiledHost(plant.swap[0], parameters) as host:
        for call in range(calls):
            host.swap[list(errors)] += added[call]
            host.call()
            plant.advance()
            rows[call] = plant.outputs[0]
    return {channel.name: values for channel, values in zip(CHANNELS, rows.T, strict=True)}
