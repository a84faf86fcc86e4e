import pytest

from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine


@pytest.fixture(scope="session")
def nrel():
    return load_turbine("nrel5mw")


@pytest.fixture(scope="session")
def tuned(nrel):
    return controller_parameters(nrel, "pi")
