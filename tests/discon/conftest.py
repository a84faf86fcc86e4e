from contextlib import ExitStack
from itertools import count

import pytest

from rtctrl._errors import InputError
from rtctrl.discon._forms import InterpretedHost
from rtctrl.discon._host import LibraryHost, new_swap
from rtctrl.discon._parameter_file import write_parameter_file
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building._build import library_path
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from tests.core.driving import changed
from tests.discon.farming import PERIOD, STEP
from tests.discon.hosting import Replayer, Rotor, openfast_trace, replay


@pytest.fixture(scope="session")
def tuned():
    return controller_parameters(load_turbine("nrel5mw"))


@pytest.fixture(scope="session")
def native():
    return library_path()


@pytest.fixture(scope="session")
def embedded():
    try:
        return library_path(python=True)
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(params=["native", "embedded"])
def library(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def replayer(tmp_path_factory):
    return Replayer(tmp_path_factory.mktemp("replayer"))


@pytest.fixture(scope="session")
def expected(tuned):
    """The interpreted core's demands on the trace from OpenFAST."""
    trace = openfast_trace()
    return replay(InterpretedHost(new_swap(trace.values[0, 2]), tuned), trace)


@pytest.fixture
def write_infile(tmp_path, tuned):
    numbers = count()

    def write(parameters=tuned, **settings):
        path = tmp_path / f"DISCON {next(numbers)}.IN"
        write_parameter_file(path, parameters, ShellSettings(**settings))
        return path

    return write


@pytest.fixture
def open_host(native, tmp_path):
    with ExitStack() as hosts:

        def make(infile, root="run", step=0.05, library=native):
            return hosts.enter_context(
                LibraryHost(new_swap(step), library, infile, tmp_path / root)
            )

        yield make


@pytest.fixture(scope="session")
def linked(tuned):
    return changed(tuned, link_period=PERIOD, link_fallback_power=0.8)


@pytest.fixture
def join(open_host, write_infile, linked, native):
    """A turbine with a farm link, yet to be started. Its number is in its root name."""

    def make(port, number, library=native, period=PERIOD, **settings):
        settings = {"link_mode": "lockstep", "link_port": port, "link_wait": 10} | settings
        infile = write_infile(changed(linked, link_period=period), **settings)
        return Rotor(open_host(infile, f"farm.T{number}", STEP, library), linked)

    return make
