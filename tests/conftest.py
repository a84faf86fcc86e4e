import shutil
import signal

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_runtest_setup(item):
    if item.get_closest_marker("openfast"):
        for executable in ("openfast", "turbsim", "FAST.Farm"):
            if not shutil.which(executable):
                pytest.skip(f"{executable} is not on PATH")
