"""The file through which an operator changes a running server's demand."""

from rtctrl._errors import InputError
from rtctrl.files._settings import check_version
from rtctrl.files._yaml import load_yaml, save_yaml
from rtctrl.study.server._run import DEMAND_KEYS, FarmServer

DEMAND_FILE = "demand.yaml"

_VERSION = 1
_COMMENT = """The demand in force. Save a change, and the server follows it within a second.
power and limit are in W, reserve is a fraction, and ramps are in W/s; null clears a key."""


class DemandFile:
    """Writes the server's demand into its folder; `poll` then follows what is saved there."""

    def __init__(self, server: FarmServer) -> None:
        self._server, self.path = server, server.folder / DEMAND_FILE
        demand = server._dispatcher.settings.model_dump(mode="json")
        save_yaml(self.path, {"version": _VERSION} | {k: demand[k] for k in DEMAND_KEYS}, _COMMENT)
        self._seen = self._taken = self._stamp()

    def poll(self) -> None:
        """A change counts once it has stood for one poll, as an editor may be halfway through."""
        before, self._seen = self._seen, self._stamp()
        if self._seen != before or self._seen in (self._taken, None):
            return
        self._taken = self._seen
        try:
            data = load_yaml(self.path)
            check_version(data, _VERSION, self.path)
            data.pop("version", None)
            self._server._change_demand(
                dict.fromkeys(DEMAND_KEYS) | data, self.path.parent, self.path
            )
        except InputError as error:
            self._server._note(f"{error} The demand stays as it was.")

    def _stamp(self) -> tuple[int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size
