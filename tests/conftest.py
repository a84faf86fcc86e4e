import signal

import pytest
from hypothesis import settings

from rtctrl._errors import InputError
from rtctrl.openfast._process import PROGRAMS
from rtctrl.openfast._reference import find_rosco, rosco_library
from rtctrl.openfast.decks._rosco_file import write_rosco_parameters
from rtctrl.scenario._scenario import LibraryController

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption(
        "--require-openfast", action="store_true", help="fail where OpenFAST or ROSCO is missing"
    )


@pytest.fixture(scope="session")
def missing(pytestconfig):
    """Ends a test that lacks something which `rtctrl setup` installs."""
    return pytest.fail if pytestconfig.getoption("--require-openfast") else pytest.skip


@pytest.fixture(autouse=True)
def _openfast_if_marked(request, missing):
    if request.node.get_closest_marker("openfast"):
        try:
            for program in PROGRAMS:
                program.find()
        except InputError as error:
            missing(str(error))


@pytest.fixture(scope="session")
def rosco_folder(missing):
    return find_rosco() or missing("ROSCO and the reference decks need `rtctrl setup`")


@pytest.fixture
def rosco(tmp_path, rosco_folder):
    return LibraryController(rosco_library(), write_rosco_parameters("nrel5mw", tmp_path / "R.IN"))
