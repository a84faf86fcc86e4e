"""The controller's side of the bench: serving a link, and replaying a recording."""

import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from rtctrl._errors import InputError
from rtctrl._release import describe_maker, is_made_here, maker
from rtctrl.discon._parameter_file import PARAMETER_FILE
from rtctrl.files._names import match_name
from rtctrl.files._text import require_file
from rtctrl.hil._helper import Message, Ready, run_helper
from rtctrl.hil.bench._real_time import check_real_time, real_time
from rtctrl.hil.links._addresses import LOOPBACK, Address, Peers, udp_socket
from rtctrl.hil.links._controllers import Controllers, library_hosts, scenario_hosts
from rtctrl.hil.links._device import Device, serve_udp
from rtctrl.hil.links._frames import DEFAULT_PORT
from rtctrl.hil.links._recording import RECORDING_FILE
from rtctrl.hil.links._replay import Replay, replay
from rtctrl.hil.modbus._registers import DEFAULT_MODBUS_PORT, WordOrder, require_pymodbus
from rtctrl.scenario._scenario import LibraryController
from rtctrl.study.case._file import load_case
from rtctrl.study.case._schema import CASE_FILE
from rtctrl.study.case._setup import make_scenario
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, read_summary


@dataclass(frozen=True)
class ControllerChoice:
    """A case's controller with `settings`, or else any DISCON library."""

    case: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    library: Path | None = None
    infile: Path | None = None
    procedure: str = "DISCON"

    @contextmanager
    def opened(self) -> Iterator[Controllers]:
        if (self.case is None) == (self.library is None) or (self.infile and not self.library):
            raise InputError("Name the controller: either a CASE, or --library and its --infile.")
        if self.library and self.settings:
            raise InputError("--set does not reach a library. Change its input file instead.")
        with ExitStack() as stack:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rtctrl-")))
            if self.library:
                infile = require_file(self.infile or self.library.with_name(PARAMETER_FILE))
                chosen = LibraryController(self.library, infile.absolute(), self.procedure)
                hosts, turbines, step = library_hosts(chosen, scratch), 1, 0.01
            else:
                scenario = make_scenario(load_case(str(self.case), self.settings), scratch)
                hosts, turbines = scenario_hosts(scenario, scratch), len(scenario.sites)
                step = scenario.step
            controllers = stack.enter_context(Controllers(hosts))
            # The plant's first frame sets the real step. Loading now finds mistakes early.
            controllers.prepare(turbines, step, 0)
            yield controllers


@dataclass(frozen=True)
class ControllerLink:
    """On UDP `address` is where the controller listens; on Modbus it is the plant's server."""

    link: str
    address: Address
    peers: Peers
    word_order: str

    @classmethod
    def checked(
        cls, listen: str | None, modbus: str | None, peers: Peers, word_order: str
    ) -> "ControllerLink":
        order = match_name(word_order, get_args(WordOrder), "word order")
        if modbus is None:
            return cls(
                "udp", peers.local(listen or LOOPBACK, "--listen", DEFAULT_PORT), peers, order
            )
        if listen:
            raise InputError("--listen is for UDP, and --modbus polls the plant instead. Give one.")
        require_pymodbus()
        return cls("modbus", peers.remote(modbus, "--modbus", DEFAULT_MODBUS_PORT), peers, order)


def serve_controller(
    choice: ControllerChoice,
    link: ControllerLink,
    priority: int,
    cpu: int | None,
    ready: Callable[[Address, list[str]], None],
) -> None:
    """Serve until interrupted. `ready` is told the address, and how real the time is."""
    check_real_time(priority, cpu)
    with choice.opened() as controllers:
        if link.link == "modbus":
            from rtctrl.hil.modbus._client import serve_modbus

            with real_time(priority, cpu, spare=1) as notes:
                ready(link.address, notes)
                serve_modbus(Device(controllers), link.address, link.word_order)
        else:
            with udp_socket(link.address) as channel, real_time(priority, cpu, spare=1) as notes:
                ready(Address(*channel.getsockname()), notes)
                serve_udp(Device(controllers), channel, link.peers.admits)


def replay_run(run: Path, choice: ControllerChoice) -> Replay:
    """`run` is a results folder or a file of frames. By default the run's own case answers."""
    recording = require_file(run / RECORDING_FILE if run.is_dir() else run)
    case = recording.with_name(CASE_FILE)
    if choice.case is None and choice.library is None and case.is_file():
        choice = ControllerChoice(str(case), choice.settings)
    with choice.opened() as controllers:
        result = replay(recording, controllers)
    if choice.library is None:  # a library is the same whichever release calls it
        _warn_of_release(recording, result)
    return result


def _warn_of_release(recording: Path, result: Replay) -> None:
    """Frames carry no release, but the summary of the run that holds them does."""
    stored: Summary = {}
    for folder in recording.resolve().parents[:2]:  # the bridge records among OpenFAST's decks
        with suppress(InputError):
            stored = stored or read_summary(folder / SUMMARY_FILE)
    ours, effect = describe_maker(maker()), "Another release's controller may give other demands."
    if stored and not is_made_here(stored):
        warnings.warn(
            f"{recording}: the release differs. It was recorded by {describe_maker(stored)}, and "
            f"this is {ours}. {effect}",
            stacklevel=1,
        )
    elif not stored and result.different:
        warnings.warn(
            f"{recording}: has no {SUMMARY_FILE} to say which release recorded it. {effect}",
            stacklevel=1,
        )


def _demonstrate(job: Message, ready: Ready) -> None:
    serve_controller(
        ControllerChoice(job["case"], job["settings"]),
        ControllerLink(job["link"], Address(*job["address"]), Peers(), job["order"]),
        job["priority"],
        None,
        lambda address, notes: ready({"address": address, "notes": notes}),
    )


if __name__ == "__main__":
    run_helper(_demonstrate)
