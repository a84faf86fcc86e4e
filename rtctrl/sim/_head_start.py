"""On a first run, a second process compiles the controller while this one compiles the plant."""

import functools
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rtctrl.discon.building._native import core_digest
from rtctrl.jit._digest import version_folder
from rtctrl.scenario._scenario import CoreController, Scenario

_COMPILE = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:];"
    "from rtctrl.discon.building._native import loaded_core; loaded_core()"
)

_core_digest = functools.cache(core_digest)  # it takes as long as a short run


@contextmanager
def compiling_core(scenario: Scenario, threads: int) -> Iterator[None]:
    """If that process fails, this one compiles the controller when it needs it, and says why."""
    controller = scenario.sites[0].controller
    is_needed = isinstance(controller, CoreController) and controller.form != "interpreted"
    if threads < 2 or not is_needed or any(version_folder("core", _core_digest()).iterdir()):
        yield
        return
    command = [sys.executable, "-c", _COMPILE, *sys.path]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as helper:
        try:
            yield
            helper.wait()
        finally:
            helper.kill()
