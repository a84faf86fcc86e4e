"""A dispatcher behind a TCP port, served from one thread of its own."""

import selectors
import threading
import time
from collections.abc import Sequence
from typing import Self

from rtctrl._errors import RunError
from rtctrl.discon._frames import Kind, Mode, Refusal
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm.server._connection import Connection, RefusedError
from rtctrl.farm.server._conversation import Conversation, TurbineLostError
from rtctrl.farm.server._listener import Listener

_POLL = 0.02  # s; the precision of deadlines
_GREETING_TIME = 10.0  # s for a client to say which turbine it is
_SPARE_CONNECTIONS = 64


class Server:
    """Listens from construction, and serves inside a `with` block.

    Leaving the block raises whatever made the server fail. With no `mode`, it takes the first
    client's. Hold `lock` to touch the dispatcher from another thread.
    """

    def __init__(
        self,
        dispatcher: Dispatcher,
        host: str = "127.0.0.1",
        port: int = 0,
        peers: Sequence[str] = (),
        mode: Mode | None = None,
    ) -> None:
        self._listener = Listener(host, port, peers, len(dispatcher.farm))
        self.host, self.port = self._listener.host, self._listener.port
        self.conversation = Conversation(dispatcher, mode, self._close)
        self.lock = threading.Lock()
        self.failure: Exception | None = None
        self._strangers: dict[Connection, None] = {}  # oldest first
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener.socket, selectors.EVENT_READ)
        self._stopping, self._stopped = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._serve, name="rtctrl server", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, error_type: object, error: BaseException | None, _: object) -> None:
        self._stopping.set()
        self._thread.join()
        # Turbines fail because the dispatcher has; but a lost turbine knows its own cause best.
        follows = isinstance(error, RunError) and not isinstance(self.failure, TurbineLostError)
        if self.failure is not None and (error is None or follows):
            raise self.failure

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the server has ended: by a failure, or because a lockstep run is over."""
        return self._stopped.wait(timeout)

    def close(self) -> None:
        """Release the sockets of a server that is not serving."""
        for key in list(self._selector.get_map().values()):
            (key.data or self._listener.socket).close()
        self._selector.close()
        self._stopped.set()

    def _serve(self) -> None:
        try:
            while not (self._stopping.is_set() or self.conversation.finished):
                self._turn(_POLL)
            self._turn(0.0)  # the last reports and farewells may still be unread
        except Exception as error:
            self.failure = error
            self.conversation.refuse_all(Refusal.SERVER_FAILED)
        finally:
            self.close()

    def _turn(self, timeout: float) -> None:
        ready = self._selector.select(timeout)
        with self.lock:
            for key, _ in ready:
                if key.data is None:
                    self._accept()
                elif key.data.open:
                    self._read(key.data)
            now = time.monotonic()
            self.conversation.tick(now)
            self._dismiss_strangers(now)

    def _accept(self) -> None:
        try:
            link, address = self._listener.socket.accept()
            client = Connection(link, address[0])
        except OSError:  # the client has already given up, or we are out of files for now
            return
        self._selector.register(link, selectors.EVENT_READ, client)
        self._strangers[client] = None
        if not self._listener.peers.admits(client.peer):
            self._refuse(client, RefusedError(Refusal.PEER, "it is not a listed peer"))

    def _read(self, client: Connection) -> None:
        try:
            for frame in client.frames():
                self.conversation.hear(client, frame)
        except RefusedError as refusal:
            self._refuse(client, refusal)
        except EOFError as error:
            self.conversation.part(client, f"dropped out {error}".strip())
        if client.turbine:
            self._strangers.pop(client, None)

    def _dismiss_strangers(self, now: float) -> None:
        most = len(self.conversation.dispatcher.farm) + _SPARE_CONNECTIONS
        while self._strangers:
            oldest = next(iter(self._strangers))
            if now - oldest.heard < _GREETING_TIME and len(self._strangers) <= most:
                return
            self._refuse(oldest, RefusedError(Refusal.BAD_FRAME, "it sent no whole frame"))

    def _refuse(self, client: Connection, refusal: RefusedError) -> None:
        client.tell(Kind.REFUSED, code=refusal.code, detail=refusal.detail)
        self.conversation.part(client, f"was refused, as {refusal}")

    def _close(self, client: Connection) -> None:
        if client.open:
            self._selector.unregister(client.socket)
            self._strangers.pop(client, None)
            client.close()
