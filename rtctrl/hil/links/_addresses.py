"""Where the bench may listen and send. Its protocols carry no authentication."""

import ipaddress
import socket
from collections.abc import Sequence
from typing import NamedTuple

from rtctrl._errors import InputError, RunError
from rtctrl._peers import AllowList

LOOPBACK = "127.0.0.1"


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class Peers(AllowList):
    """The bench's partners. Its links use IPv4 only."""

    def __init__(self, peers: Sequence[str] = (), allow_remote: bool = False) -> None:
        super().__init__(peers)
        self._allow_remote = allow_remote
        for peer in self.listed:
            if ":" in peer:
                raise InputError(f"--peer: {peer} is not IPv4. Write it as 192.0.2.7.")

    def local(self, text: str, option: str, default_port: int) -> Address:
        """An address to listen on, from `HOST:PORT`, `HOST` or `PORT`. Port 0 takes a free one."""
        host, colon, port = text.strip().rpartition(":")
        if not colon and not port.isdecimal():
            host, port = port, str(default_port)
        try:
            address = ipaddress.IPv4Address(LOOPBACK if host in ("", "localhost") else host)
            valid = 0 <= int(port) <= 65535
        except ValueError:
            valid = False
        if not valid:
            raise InputError(
                f"{option}: '{text}' is no IPv4 address and port. "
                f"Write it as {LOOPBACK}:{default_port}."
            )
        if not address.is_loopback and not (self._allow_remote and self.listed):
            raise InputError(
                f"{option}: {address} is not loopback, and the link has no authentication. On a "
                "network that you trust, pass --allow-remote and name each partner with --peer."
            )
        return Address(str(address), int(port))

    def remote(self, text: str, option: str, default_port: int) -> Address:
        """An address to send to."""
        address = self.local(text, option, default_port)
        if address.port == 0:
            raise InputError(f"{option}: port 0 cannot be reached. Give the partner's port.")
        if not self.admits(address.host):
            raise InputError(f"{option}: {address.host} is not a peer. Add --peer {address.host}.")
        return address


def udp_socket(local: Address | None, remote: Address | None = None) -> socket.socket:
    """A socket that never blocks. With `remote`, the kernel lets no other sender through."""
    channel = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        channel.setblocking(False)
        if local:
            channel.bind(local)
        if remote:
            channel.connect(remote)
    except OSError as error:
        channel.close()
        places = " to ".join(str(address) for address in (local, remote) if address)
        raise RunError(f"Cannot use UDP {places}: {error.strerror}. Choose another.") from None
    return channel
