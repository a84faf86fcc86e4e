"""Puts each site's controller behind its swap array."""

import copy
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from rtctrl.core._records import Parameters
from rtctrl.discon._forms import CompiledHost, InterpretedHost
from rtctrl.discon._host import Host, LibraryHost, Swap
from rtctrl.discon._parameter_file import PARAMETER_FILE, write_parameter_file
from rtctrl.discon._settings import wrapping
from rtctrl.discon.building._build import library_path
from rtctrl.scenario._scenario import LibraryController, Scenario, library_of


@contextmanager
def hosted(
    scenario: Scenario, swap: Swap, report_period: float | None, folder: Path | None
) -> Iterator[list[Host]]:
    """One host for each turbine, closed afterwards. Libraries write their own files in `folder`."""
    with ExitStack() as stack:
        hosts: list[Host] = []
        compiled: dict[int, CompiledHost] = {}
        host: Host
        for number, (site, row) in enumerate(zip(scenario.sites, swap, strict=True), start=1):
            controller = site.controller
            if library_of(controller):
                folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory()))
                root = folder / f"controller.T{number}"
            if isinstance(controller, LibraryController):
                host = LibraryHost(
                    row, controller.library, controller.infile, root, controller.procedure
                )
            elif inner := controller.inner:
                scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                write_parameter_file(
                    scratch / PARAMETER_FILE,
                    _reporting(controller.parameters, report_period),
                    wrapping(inner.library.resolve(), inner.infile.resolve(), inner.procedure),
                )
                host = LibraryHost(row, library_path(), scratch / PARAMETER_FILE, root)
            else:
                parameters = _reporting(controller.parameters, report_period)
                if controller.form == "interpreted" or controller.law:
                    host = InterpretedHost(row, parameters, controller.law)
                else:
                    host = CompiledHost(row, parameters, compiled.get(id(controller.parameters)))
                    compiled[id(controller.parameters)] = host
            hosts.append(stack.enter_context(host))
        yield hosts


def _reporting(parameters: Parameters, period: float | None) -> Parameters:
    if period is None:
        return parameters
    changed = copy.copy(parameters)
    changed.link_period = period
    return changed
