"""Who may talk to a server of ours. No link has authentication, so the list is the only check."""

import ipaddress
from collections.abc import Sequence

from rtctrl._errors import InputError


class AllowList:
    """The listed addresses and networks, or only this computer if none is listed."""

    def __init__(self, peers: Sequence[str] = ()) -> None:
        self.listed = [peers] if isinstance(peers, str) else list(peers)
        try:
            self._networks = [ipaddress.ip_network(peer, strict=False) for peer in self.listed]
        except ValueError as error:
            raise InputError(f"--peer: {error}. Write it as 192.0.2.7 or 192.0.2.0/24.") from None

    def admits(self, host: str) -> bool:
        address = ipaddress.ip_address(host)
        if not self._networks:
            return address.is_loopback
        return any(address in network for network in self._networks)
