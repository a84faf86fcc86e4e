"""A case's farm control as a server for real or simulated turbines."""

import tempfile
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.discon._frames import DEFAULT_PORT, Mode
from rtctrl.farm._dispatcher import Dispatcher, Round
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm.server._server import Server
from rtctrl.files._atomic import check_output_folder, writing
from rtctrl.files._names import match_name
from rtctrl.files._settings import validate
from rtctrl.files._text import StrPath
from rtctrl.study.case._file import load_case
from rtctrl.study.case._idle import tell_idle_in_server
from rtctrl.study.case._keys import case_overrides
from rtctrl.study.case._setup import make_farm, make_scenario
from rtctrl.study.results._folder import RESULTS, reserve, slug, write_resolved_case
from rtctrl.study.server._log import ServerLog

DEMAND_KEYS = ("power", "reserve", "limit", "ramp_up", "ramp_down", "frequency")

_MODES = {"lockstep": Mode.LOCKSTEP, "real-time": Mode.REAL_TIME}
_EVENTS_KEPT = 1000


class FarmServer:
    """A running server: its `host` and `port`, and the `folder` of its logs."""

    def __init__(self, dispatcher: Dispatcher, server: Server, folder: Path) -> None:
        self.host: str = server.host
        self.port: int = server.port
        self.folder = folder
        self._dispatcher, self._server, self._log = dispatcher, server, ServerLog(folder)
        self._latest: Round | None = None
        self._rounds = 0
        self._unread: deque[str] = deque(maxlen=_EVENTS_KEPT)
        dispatcher.observers += [self._log.add_round, self._keep]
        server.conversation.note = self._note

    def wait(self, timeout: float | None = None) -> bool:
        """Whether it has ended, within `timeout` seconds: a lockstep run ends with its turbines."""
        return self._server.wait(timeout)

    def change_demand(self, **demand: Any) -> None:
        """Set `power`, `reserve`, `limit`, `ramp_up`, `ramp_down` or `frequency`; None clears one.

        A mistake raises `InputError`, and the demand stays as it was.
        """
        self._change_demand(demand, Path(), "change_demand")

    def status(self) -> dict[str, float]:
        """Counts of `turbines`, those `connected` and `rounds`; and once there is a round, its
        `time`, those `taking_part`, and the `target`, `power` and `available_power` in W."""
        status: dict[str, float] = {
            "turbines": len(self._dispatcher.farm),
            "connected": len(self._server.conversation.turbines),
            "rounds": self._rounds,
        }
        if latest := self._latest:
            status |= {
                "time": latest.snapshot.time,
                "taking_part": latest.taking_part,
                "target": latest.target,
                "power": float(latest.snapshot.power.sum()),
                "available_power": float(latest.snapshot.available_power.sum()),
            }
        return status

    def _change_demand(self, demand: Mapping[str, Any], folder: Path, source: object) -> None:
        changes = {match_name(str(key), DEMAND_KEYS, "key", source): demand[key] for key in demand}
        data = self._dispatcher.settings.model_dump() | changes
        settings = validate(FarmSettings, data, source).anchored(folder, source)
        with self._server.lock:
            self._dispatcher.change_demand(settings)
            self._note(f"The demand is changed: {changes!s:.200}.")

    def _new_events(self) -> Iterator[str]:
        while self._unread:
            yield self._unread.popleft()

    def _keep(self, latest: Round) -> None:
        self._latest, self._rounds = latest, self._rounds + 1

    def _note(self, text: str) -> None:
        self._log.add_event(text)
        self._unread.append(text)


@contextmanager
def serve(
    case: StrPath,
    out: StrPath | None = None,
    *,
    host: str = "127.0.0.1",
    port: int = DEFAULT_PORT,
    peers: Sequence[str] = (),
    mode: str | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Iterator[FarmServer]:
    """Serve a case's farm control for the length of a `with` block, logging to a new folder.

    Port 0 takes any free one. A `host` other than loopback needs `peers`: addresses or networks.
    `mode` is `lockstep` or `real-time`; left out, it is that of the first turbine.
    """
    loaded = load_case(case, case_overrides(settings))
    chosen = None if mode is None else _MODES[match_name(mode, _MODES, "mode", "--mode")]
    if (
        out is not None
        and Path(out).expanduser().is_dir()
        and any(Path(out).expanduser().iterdir())
    ):
        raise InputError(f"{out}: is not empty. Name a new folder for the server's logs.")
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
        farm = make_farm(loaded, make_scenario(loaded, Path(scratch)), progress)
    dispatcher = Dispatcher(loaded.farm, farm, loaded.name)
    tell_idle_in_server(settings or {}, loaded)
    server = Server(dispatcher, host, port, peers, chosen)
    try:
        folder = _new_folder(out, loaded.name)
        write_resolved_case(loaded, folder)
        running = FarmServer(dispatcher, server, folder)
    except BaseException:
        server.close()
        raise
    with server:
        yield running


def _new_folder(out: StrPath | None, name: str) -> Path:
    if out is None:
        return reserve(RESULTS / f"{slug(name)}-server")
    folder = Path(out).expanduser()
    check_output_folder(folder, overwrite=False)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    return folder
