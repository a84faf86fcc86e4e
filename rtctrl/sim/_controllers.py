"""Puts each site's controller behind its swap array."""

import copy
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from rtctrl.core._records import Parameters
from rtctrl.discon._forms import CompiledHost, InterpretedHost
from rtctrl.discon._host import Host, LibraryHost, Swap
from rtctrl.scenario._scenario import LibraryController, Scenario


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
            if isinstance(controller, LibraryController):
                folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory()))
                root = folder / f"controller.T{number}"
                host = LibraryHost(
                    row, controller.library, controller.infile, root, controller.procedure
                )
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
