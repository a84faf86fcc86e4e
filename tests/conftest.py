import shutil
import signal

import pytest
from hypothesis import settings

from rtctrl.openfast._reference import rosco_library
from rtctrl.openfast._rosco_file import write_rosco_parameters
from rtctrl.sim._scenario import LibraryController

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_runtest_setup(item):
    if item.get_closest_marker("openfast"):
        for executable in ("openfast", "turbsim", "FAST.Farm"):
            if not shutil.which(executable):
                pytest.skip(f"{executable} is not on PATH")


@pytest.fixture
def rosco(tmp_path):
    return LibraryController(rosco_library(), write_rosco_parameters("nrel5mw", tmp_path / "R.IN"))
