import pytest

from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WakeSettings, WindSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine


@pytest.fixture(scope="session")
def turbine():
    return load_turbine("nrel5mw")


@pytest.fixture(scope="session")
def controller(turbine):
    return CoreController(controller_parameters(turbine, "pi"))


@pytest.fixture(scope="session")
def scenario(turbine, controller):
    """Makes a scenario from places in rotor diameters, downwind and to the left of a west wind."""

    def make(places=((0, 0),), wind=None, wakes=None, controller=controller, **settings):
        size = turbine.diameter
        sites = tuple(Site(turbine, controller, size * x, size * y) for x, y in places)
        wind = WindSettings(**{"direction": 270, **(wind or {})})
        return Scenario(sites, wind, WakeSettings(**(wakes or {})), **settings)

    return make
