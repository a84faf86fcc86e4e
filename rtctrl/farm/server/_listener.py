"""Where the server listens, and whom it lets in."""

import ipaddress
import socket
import sys
from collections.abc import Sequence

from rtctrl._errors import InputError, RunError
from rtctrl._peers import AllowList

_SPARE_FILES = 256


class Listener:
    """On loopback anyone may connect, unless `peers` are given. Anywhere else only they may."""

    def __init__(self, host: str, port: int, peers: Sequence[str], clients: int) -> None:
        try:
            address = ipaddress.ip_address("127.0.0.1" if host == "localhost" else host)
        except ValueError:
            raise InputError(f"--host: '{host}' is not an IP address such as 127.0.0.1.") from None
        self.peers = AllowList(peers)
        if not 0 <= port <= 65535:
            raise InputError(f"--port: give 1 to 65535, or 0 for any free port, not {port}.")
        if not (address.is_loopback or peers):
            raise InputError(
                f"--host: {host} can be reached from other computers, and the link has no "
                "authentication. List the turbines' addresses with --peer."
            )
        allow_open_files(clients + _SPARE_FILES)
        family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
        try:
            self.socket = socket.create_server((str(address), port), family=family, backlog=4096)
        except OSError as error:
            raise RunError(
                f"Cannot listen on {host}, port {port}: {error.strerror}. "
                "Choose another --host or --port."
            ) from None
        self.socket.setblocking(False)
        self.host, self.port = self.socket.getsockname()[:2]


def allow_open_files(count: int) -> None:
    """Raise the soft limit, which is often 1024, as far as the hard limit allows."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (min(count, hard) if hard > 0 else count, hard)
            )
